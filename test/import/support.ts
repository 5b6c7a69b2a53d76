import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { importTrace } from '../../src/import/import.js';
import { packageRoot } from '../../src/io/package-root.js';
import { dataToJson } from '../../src/json/data.js';
import { callToJson } from '../../src/json/to-json.js';
import { TraceReader } from '../../src/trace/reader.js';
import { clearcut, scratchFolder } from '../support/cli.js';

export function inputFile(contents, name = 'input') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, contents);
  return path;
}

/** Every call of a trace, in the JSON form with all bytes. */
export function callsIn(trace) {
  const reader = new TraceReader(trace);
  const calls = [...reader.calls()].map((call) => callToJson(call, dataToJson));
  reader.close();
  return calls;
}

export async function imported(contents, name) {
  const input = inputFile(contents, name);
  const trace = `${input}.cctrace`;
  return { result: await importTrace(input, trace), trace, calls: callsIn(trace) };
}

/** The bytes of a resource at the end of a trace. */
export function savedBytes(trace, resource) {
  const output = join(scratchFolder(), 'saved.bin');
  const { status, stderr } = clearcut(['save', trace, '--resource', resource, '-o', output]);
  if (status !== 0) throw new Error(stderr);
  return readFileSync(output);
}

export const floatBytes = (...values) => Buffer.from(Float32Array.from(values).buffer);

export function examplesIn(page, language) {
  const text = readFileSync(join(packageRoot, 'docs', page), 'utf8');
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);
}

/** The ten-line program in the manual. */
export const [REPRO] = examplesIn('import-export.md', 'jsonl');
