// Whatever is done to an input, the import either refuses it by name or writes a trace that reads back.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { jsonLines } from '../../src/export/json-lines.js';
import { importTrace } from '../../src/import/import.js';
import { InputError } from '../../src/io/errors.js';
import { TraceReader } from '../../src/trace/reader.js';
import { fuzzOptions, scratchFolder } from '../support/cli.js';
import { CONTEXT, frame, TEXTURE } from './apitrace/program.js';
import { COMPRESSORS, snappyFile, varint } from './apitrace/writer.js';
import { callsIn, imported, REPRO } from './support.js';

const folder = scratchFolder();

async function survives(contents) {
  const [input, output] = [join(folder, 'input'), join(folder, 'output')];
  writeFileSync(input, contents);
  const result = await importTrace(input, output).catch((error) => {
    if (!(error instanceof InputError)) throw error;
  });
  return !result || callsIn(output).length === result.calls;
}

/** A few splices, and now and then a cut. */
function spliced(original, insertions) {
  const splice = fc.record({ at: fc.noBias(fc.nat(original.length)), removed: fc.nat(4), inserted: insertions });
  const cut = fc.oneof({ weight: 4, arbitrary: fc.constant(Infinity) }, fc.noBias(fc.nat(original.length)));
  return fc.tuple(fc.array(splice, { minLength: 1, maxLength: 3 }), cut).map(([splices, length]) => {
    let bytes = original;
    for (const { at, removed, inserted } of splices) {
      // Most keep the length, as a change of it spoils all that follows.
      const end = at + (removed === 4 ? 0 : removed === 3 ? 3 : inserted.length);
      bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(end)]);
    }
    return bytes.subarray(0, length);
  });
}

const holds = (t, inputs) => t.notThrowsAsync(fc.assert(fc.asyncProperty(inputs, survives), fuzzOptions(400)));

const program = frame().shader(Buffer.alloc(300, 1)).queryInterface(CONTEXT, 0x500).release(TEXTURE).backBuffer();
const noise = fc.oneof(
  fc.uint8Array({ maxLength: 3 }),
  fc.nat(16).map(varint),
  fc.bigInt({ min: 0n, max: 2n ** 70n }).map(varint),
);

test.serial('apitrace streams', async (t) => {
  const streams = spliced(program.stream, noise).map((stream) => snappyFile(stream, 700));
  const files = Object.values(COMPRESSORS).map((compress) => spliced(compress(program.stream), noise));
  await holds(t, fc.oneof({ weight: 9, arbitrary: streams }, ...files));
});

const exported = [
  ...jsonLines(
    { origin: null, truncated: false },
    new TraceReader((await imported(snappyFile(program.stream))).trace).calls(),
  ),
];
const lines = [...exported, ...REPRO.trim().split('\n')].map((line) => JSON.parse(line));

function pathsIn(value, path = []) {
  const children = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  return [path, ...children.flatMap(([key, child]) => pathsIn(child, [...path, key]))];
}

const AWKWARD = [
  -1,
  2 ** 32,
  2 ** 53,
  1e39,
  0.5,
  '',
  '|',
  'NaN(0x00000000)',
  '__proto__',
  'constructor',
  '\ud800',
  [],
  [[]],
  [null],
  {},
];
const KEYS = ['blob', 'offset', 'clearcut', 'id', 'bytes', 'base64', 'f32', '__proto__', 'toString'];
const values = fc.oneof(
  fc.constantFrom(...AWKWARD),
  fc.jsonValue({ maxDepth: 2 }),
  fc.dictionary(fc.constantFrom(...KEYS), fc.constantFrom(1, 'AA', ...AWKWARD), { maxKeys: 2 }),
);

test.serial('JSON Lines', async (t) => {
  const text = (json) => json.map((line) => JSON.stringify(line)).join('\n');
  const replaced = fc.tuple(fc.noBias(fc.constantFrom(...pathsIn(lines).slice(1))), values).map(([path, value]) => {
    const copy = structuredClone(lines);
    path.slice(0, -1).reduce((parent, key) => parent[key], copy)[path.at(-1)] = value;
    return text(copy);
  });
  const marks = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom(...'"{}[],:\\\n0-e').map((mark) => Buffer.from(mark)),
  );
  await holds(t, fc.oneof({ weight: 3, arbitrary: replaced }, spliced(Buffer.from(text(lines)), marks)));
});
