// Checksums stop a changed byte at the door, so these cases change what is inside a chunk and seal it again.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { trim } from '../../src/analysis/trim/trim.js';
import { schema } from '../../src/generated/schema.js';
import { Emulator } from '../../src/gpu/emulator.js';
import { InputError } from '../../src/io/errors.js';
import { callText } from '../../src/json/text.js';
import { Timeline } from '../../src/replay/timeline.js';
import { chunkContents, chunkPacket, END_PACKET, headerPacket } from '../../src/trace/container.js';
import { dataOf } from '../../src/trace/data.js';
import { emptyMessage } from '../../src/trace/decode-call.js';
import { PacketFile } from '../../src/trace/packet-file.js';
import { TraceReader } from '../../src/trace/reader.js';
import { writeTrace } from '../../src/trace/writer.js';
import { fuzzOptions, scratchFolder } from '../support/cli.js';
import { replayer, sampleCalls } from '../support/comparing.js';
import { callsOf } from '../support/random-calls.js';

const path = join(scratchFolder(), 'mutant.cctrace');
const emulator = new Emulator({ threads: 1 });
const EDGES = [
  0,
  1,
  2,
  3,
  7,
  64,
  255,
  256,
  16_384,
  65_535,
  2 ** 24,
  2 ** 31 - 1,
  2 ** 31,
  0x7fc00000,
  0x7f800000,
  2 ** 32 - 1,
];

/** Each sample, cut down to the first draws or clears of a frame. */
const seeds = ['shadow-good', 'bundle', 'mirror', 'clearview'].map((name) => {
  const calls = sampleCalls(name);
  const { id } = Timeline.of(calls).events.filter(({ kind }) => kind === (name === 'clearview' ? 'clear' : 'draw'))[1];
  return trim({ calls: () => calls }, replayer, { event: id }).calls;
});

/** Reads, prints and executes. Only an InputError may come of it. */
function survive(readCalls) {
  try {
    const calls = readCalls();
    calls.forEach((call) => callText(call));
    for (const { id, ops, bound } of Timeline.of(calls).events) {
      bound?.describe();
      emulator.run(id, ops);
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  } finally {
    emulator.flush();
    emulator.memory.releaseAll();
  }
}

function changedValue(field, value, [choice, ...rest]) {
  if (Array.isArray(value)) {
    if (value.length === 0 || (field.shape !== 'fixed' && choice % 8 === 0))
      return field.shape === 'pointer' && choice % 16 === 0 ? null : value.slice(1);
    return value.with(
      choice % value.length,
      changedValue({ ...field, shape: 'single' }, value[choice % value.length], rest),
    );
  }
  if (field.shape === 'pointer' || (field.shape === 'optional' && value !== null && choice % 8 === 0)) return null;
  if (field.type === 'message') return changedMessage(field.typeName, value ?? emptyMessage(field.typeName), rest);
  if (field.type === 'data')
    return dataOf(
      (value?.bytes() ?? new Uint8Array(64))
        .slice(0, choice % 2 ? undefined : rest[0] % 999)
        .map((byte, i) => (i === rest[1] % 99 ? ~byte : byte)),
    );
  if (field.type === 'string') return '\u001b[2J';
  if (field.type === 'bool') return !value;
  const number = field.object || choice % 3 === 0 ? rest[0] % 64 : EDGES[rest[0] % EDGES.length];
  return field.type === 'uint64'
    ? BigInt(number) << BigInt(choice % 5 ? 0 : 32)
    : field.type === 'int32'
      ? number | 0
      : number;
}

function changedMessage(name, message, [choice = 0, ...rest]) {
  const field = schema.messages[name][choice % schema.messages[name].length];
  return field ? { ...message, [field.name]: changedValue(field, message[field.name], [...rest, 1, 1, 1]) } : message;
}

const stranger = fc.constantFrom(...Object.keys(schema.methods)).chain(callsOf);
const edit = fc.tuple(fc.nat(9), fc.nat(9999), fc.array(fc.nat(9999), { minLength: 10, maxLength: 10 }), stranger);

function edited(calls, [kind, place, choices, other]) {
  const at = place % calls.length;
  const call = calls[at];
  if (kind === 0) return calls.toSpliced(at, 1);
  if (kind === 1) return calls.toSpliced(choices[0] % calls.length, 0, call);
  if (kind === 2) return calls.toSpliced(at, 0, { ...other, object: call.object, result: 0 });
  return calls.with(
    at,
    kind === 3
      ? { ...call, object: choices[0] % 64 }
      : { ...call, args: changedMessage(call.method, call.args, choices) },
  );
}

test.serial('changed, missing, repeated and foreign calls cause no crash', (t) => {
  const property = fc.property(
    fc.nat(seeds.length - 1),
    fc.array(edit, { minLength: 1, maxLength: 3 }),
    (seed, edits) => survive(() => edits.reduce(edited, seeds[seed]).map((call, index) => ({ ...call, index }))),
  );
  t.notThrows(() => fc.assert(property, { ...fuzzOptions(300), endOnFailure: true }));
});

test.serial('changed bytes inside a chunk cause no crash', (t) => {
  const files = seeds.map((calls) => {
    writeTrace(path, { source: 'trim', program: '', arguments: [] }, calls);
    return Array.from(new PacketFile(path).chunks(), (chunk) => ({
      ...chunk,
      deflated: false,
      body: chunkContents(chunk),
    }));
  });
  const flips = fc.array(fc.tuple(fc.nat(2 ** 20), fc.integer({ min: 1, max: 255 })), { minLength: 1, maxLength: 3 });
  const property = fc.property(fc.nat(files.length - 1), flips, (seed, changes) => {
    const body = Uint8Array.from(files[seed].at(-1).body);
    for (const [at, mask] of changes) body[at % body.length] ^= mask;
    const chunks = files[seed].with(-1, { ...files[seed].at(-1), body });
    writeFileSync(path, Buffer.concat([headerPacket(), ...chunks.map(chunkPacket), END_PACKET]));
    const reader = new TraceReader(path);
    survive(() => [...reader.calls()]);
    reader.close();
  });
  t.notThrows(() => fc.assert(property, { ...fuzzOptions(300), endOnFailure: true }));
});
