import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { randomBytes } from 'node:crypto';
import { inflateRawSync } from 'node:zlib';
import test from 'ava';
import fc from 'fast-check';
import { loadProto } from '../../src/codegen/proto-root.js';
import { schema } from '../../src/generated/schema.js';
import { dataOf } from '../../src/trace/data.js';
import { emptyMessage } from '../../src/trace/decode-call.js';
import { toFloat32 } from '../../src/trace/float32.js';
import { TraceReader } from '../../src/trace/reader.js';
import { writeTrace } from '../../src/trace/writer.js';
import { scratchFolder } from '../support/cli.js';
import { callsOf, withBytes } from '../support/random-calls.js';

const ORIGIN = { source: 'recorder', program: 'pr\u00f6gram', arguments: ['a b', ''] };
const call = (method, args) => ({
  index: 0,
  object: 3,
  thread: 0,
  result: 0,
  method,
  args: { ...emptyMessage(method), ...args },
});

function written(calls) {
  const path = join(scratchFolder(), 't.cctrace');
  writeTrace(path, ORIGIN, calls);
  return path;
}

test('every method comes back as it was written', (t) => {
  const calls = Object.keys(schema.methods)
    .flatMap((method) => fc.sample(callsOf(method), { seed: 7, numRuns: 4 }))
    .map((one, index) => ({ ...one, index }));
  const reader = new TraceReader(written(calls));
  t.deepEqual(withBytes([...reader.calls()]), withBytes(calls));
  t.deepEqual(reader.origin, ORIGIN);
  t.false(reader.truncated);
});

test('a stock protobuf decoder reads the file and its calls', (t) => {
  const rect = { left: -1, top: 2, right: 3, bottom: 4 };
  const path = written([
    call('ID3D12GraphicsCommandList.ClearDepthStencilView', {
      ClearFlags: 3,
      Depth: toFloat32(0.25),
      NumRects: 1,
      pRects: [rect],
    }),
  ]);
  const Trace = loadProto().lookupType('clearcut.Trace');
  const [{ header }, { chunk }, { end }] = Trace.decode(readFileSync(path)).packet;
  t.like(header, { magic: 'clearcut', version: 1 });
  t.truthy(end);
  const inner = chunk.body === 'stored' ? chunk.stored : Trace.decode(inflateRawSync(chunk.deflated));
  const clear = Trace.toObject(inner).packet[1].call.ID3D12GraphicsCommandList_ClearDepthStencilView;
  t.like(clear, { ClearFlags: 3, Depth: 0.25, pRects: [rect] });
});

test('a null array differs from an empty one', (t) => {
  const path = written([null, []].map((pRects) => call('ID3D12GraphicsCommandList.ClearRenderTargetView', { pRects })));
  t.deepEqual(
    [...new TraceReader(path).calls()].map(({ args }) => args.pRects),
    [null, []],
  );
});

test('equal bulk data is stored once', (t) => {
  const noise = randomBytes(100_000);
  const path = written(Array.from({ length: 50 }, () => call('Capture.Upload', { data: dataOf(noise) })));
  t.true(statSync(path).size < 101_000);
  t.deepEqual(Buffer.from([...new TraceReader(path).calls()][49].args.data.bytes()), noise);
});

test('calls stream over many chunks, and are compressed', (t) => {
  function* draws() {
    for (let i = 0; i < 300_000; i++) yield call('ID3D11DeviceContext.Draw', { VertexCount: i % 100 });
  }
  const path = written(draws());
  let sum = 0;
  for (const { args } of new TraceReader(path).calls()) sum += args.VertexCount;
  t.is(sum, 3000 * 4950);
  t.true(statSync(path).size < 300_000);
});
