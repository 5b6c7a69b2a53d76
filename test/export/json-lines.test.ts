import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { exportTrace } from '../../src/export/export.js';
import { schema } from '../../src/generated/schema.js';
import { importTrace } from '../../src/import/import.js';
import { D3D12Recorder } from '../../src/record/d3d12.js';
import { TraceReader } from '../../src/trace/reader.js';
import { writeTrace } from '../../src/trace/writer.js';
import { inputFile } from '../import/support.js';
import { clearcut, sampleTrace, scratchFolder } from '../support/cli.js';
import { callsOf, withBytes } from '../support/random-calls.js';

async function roundTrip(trace) {
  const [lines, copy] = ['t.jsonl', 'copy.cctrace'].map((name) => join(scratchFolder(), name));
  exportTrace(trace, lines);
  await importTrace(lines, copy);
  return { text: readFileSync(lines, 'utf8'), copy };
}

/** A pointer with a constant count, such as a blend factor, has that many elements in any real call. */
function isPossible(message, value) {
  return schema.messages[message].every(({ name, type, typeName, count }) => {
    if (value[name] === null) return true;
    if (/^\d+$/.test(count) && value[name].length !== Number(count)) return false;
    return type !== 'message' || [value[name]].flat().every((inner) => isPossible(typeName, inner));
  });
}

test('random calls come back with the same bits', async (t) => {
  const calls = Object.keys(schema.methods)
    .flatMap((method) => fc.sample(callsOf(method), { seed: 7, numRuns: 8 }))
    .filter((call) => isPossible(call.method, call.args));
  const trace = join(scratchFolder(), 't.cctrace');
  const origin = { source: 'capture', program: 'pr\u00f6gram\ufffd\u001b', arguments: ['a b', ''] };
  writeTrace(trace, origin, calls);
  const reader = new TraceReader((await roundTrip(trace)).copy);
  const copies = [...reader.calls()];
  t.is(copies.length, calls.length);
  for (const copy of copies) t.deepEqual(withBytes({ ...copy, index: 0 }), withBytes(calls[copy.index]));
  t.deepEqual(reader.origin, origin);
});

for (const name of ['shadow-good', 'mirror']) {
  test(`the ${name} capture comes back with the same calls and bytes`, async (t) => {
    const reader = new TraceReader(sampleTrace(name));
    const rewritten = join(scratchFolder(), 't.cctrace');
    writeTrace(rewritten, reader.origin, reader.calls());
    t.true(readFileSync((await roundTrip(sampleTrace(name))).copy).equals(readFileSync(rewritten)));
  });
}

test('bulk data is written once, in lines of bounded length', async (t) => {
  const recorder = new D3D12Recorder();
  const bytes = randomBytes(2 ** 21);
  for (let i = 0; i < 3; i++) recorder.upload(recorder.device, bytes);
  const { text, copy } = await roundTrip(recorder.write(join(scratchFolder(), 't.cctrace')));
  t.true(text.length < 1.34 * bytes.length + 2000);
  t.true(text.split('\n').every((line) => line.length < 2 ** 20 + 100));
  t.true(bytes.equals([...new TraceReader(copy).calls()].at(-1).args.data.bytes()));
});

test('a truncated trace stays truncated', async (t) => {
  const cut = inputFile(readFileSync(sampleTrace('mirror')).subarray(0, -3));
  t.true(new TraceReader((await roundTrip(cut)).copy).truncated);
});

test('a damaged trace leaves the old export, and nothing else', (t) => {
  const bytes = readFileSync(sampleTrace('mirror'));
  bytes[bytes.length >> 1] ^= 1;
  const trace = inputFile(bytes);
  const output = join(dirname(trace), 'old.jsonl');
  writeFileSync(output, 'old');
  t.is(clearcut(['export', trace, '-o', output]).status, 2);
  t.is(readFileSync(output, 'utf8'), 'old');
  t.is(readdirSync(dirname(trace)).length, 2);
});

test('an unknown extension needs --format', (t) => {
  const args = ['export', sampleTrace('clearview'), '-o', join(scratchFolder(), 'calls.txt'), '--json'];
  t.regex(clearcut(args).json.error.message, /--format/);
  t.like(clearcut([...args, '--format', 'jsonl']).json, { format: 'jsonl', truncated: false });
});
