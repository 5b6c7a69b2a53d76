import test from 'ava';
import { Format } from '../../../src/formats/table.js';
import type { BufferView } from '../../../src/ops/bindings.js';
import { boxAt, bufferRegion } from '../../../src/ops/geometry.js';
import { markOf } from '../../../src/ops/mark.js';
import { ShaderBench, type Bound } from '../../support/shader-bench.js';

const bench = new ShaderBench();
const [U, K] = [markOf('undefined', 3), markOf('unknown', 2)];

function marked(words: number[], marks: number[]): BufferView {
  const view = bench.buffer(words);
  marks.forEach((mark, i) => mark && bench.memory.mark(bufferRegion({ ...view, offset: 4 * i + 1, size: 1 }), mark));
  return view;
}

/** Thread n has word n of the input in r0.x, and stores r0.x to word n of five that were undefined. */
function marksAfter(code: string, marks: number[], bound: Bound = {}) {
  const u0 = bench.buffer(5);
  const text = `cs_5_0; dcl_resource_structured t0, 4; dcl_uav_structured u0, 4; dcl_thread_group 4, 1, 1
    ld_structured r0.x, vThreadID.x, l(0), t0.xxxx; ${code}; store_structured u0.x, vThreadID.x, l(0), r0.x; ret`;
  bench.dispatch(text, { t0: marked([1, 1, 1, 1], marks), u0, ...bound });
  return bench.marks(u0);
}

const UNWRITTEN = markOf('undefined', 1);

test('a write defines what it covers, and no more', (t) => {
  t.deepEqual(marksAfter('nop', []), [0, 0, 0, 0, UNWRITTEN]);
});

test('arithmetic passes on the worst mark of its own lane', (t) => {
  const code = 'dcl_constantbuffer cb0[1]; add r0.x, r0.x, cb0[0].y';
  t.deepEqual(marksAfter(code, [0, U, K, 0], { cb0: marked([1, 2, 3, 4], [K, 0, K, K]) }), [0, U, K, 0, UNWRITTEN]);
  t.deepEqual(marksAfter(code, [0, U, K, 0], { cb0: marked([1, 2, 3, 4], [0, U]) }), [U, U, K, U, UNWRITTEN]);
});

test('a value that is not chosen leaves no mark', (t) => {
  const odd = 'and r1.x, vThreadID.x, l(1)';
  for (const choice of [
    'movc r0.x, r1.x, r0.x, l(0)',
    'ine r1.x, r1.x, l(0); and r0.x, r0.x, r1.x',
    'if_z r1.x; mov r0.x, l(0); endif',
  ]) {
    t.deepEqual(marksAfter(`${odd}; ${choice}`, [U, U, K, K]), [0, U, 0, K, UNWRITTEN], choice);
  }
});

test('a branch on a marked value marks what either side assigns', (t) => {
  t.deepEqual(marksAfter('mov r1.x, l(1); if_z r0.x; mov r1.x, l(2); endif; mov r0.x, r1.x', [0, K]), [
    0,
    K,
    0,
    0,
    UNWRITTEN,
  ]);
});

test('a write that may or may not happen, or at an unknown place, marks the whole view', (t) => {
  t.deepEqual(marksAfter('retc_z r0.x', [0, K]), [K, K, K, K, K]);
  t.deepEqual(marksAfter('store_structured u0.x, r0.x, l(0), l(1)', [0, K]), [K, K, K, K, K]);
});

test('marks pass through indexable temps, shared memory and barriers', (t) => {
  const code = `dcl_indexableTemp x0[4], 4; dcl_tgsm_structured g0, 4, 4
    mov x0[vThreadID.x + 0].x, r0.x; store_structured g0.x, vThreadID.x, l(0), x0[vThreadID.x + 0].x
    mov r2.x, r0.x; sync_g_t
    xor r1.x, vThreadID.x, l(1); ld_structured r0.x, r1.x, l(0), g0.xxxx; iadd r0.x, r0.x, r2.x`;
  t.deepEqual(marksAfter(code, [K, 0, 0, U]), [K, K, U, U, UNWRITTEN]);
});

test('an atomic marks its word from then on', (t) => {
  const u1 = bench.zeros(2);
  t.deepEqual(marksAfter('dcl_uav_raw u1; imm_atomic_iadd r0.x, u1, l(4), r0.x', [0, K], { u1 }), [
    0,
    0,
    K,
    K,
    UNWRITTEN,
  ]);
  t.deepEqual(bench.marks(u1), [0, K]);
});

for (const format of [Format.R8_UNORM, Format.R8G8B8A8_UNORM, Format.R16G16B16A16_FLOAT, Format.R32G32B32_FLOAT]) {
  test(`only texels with a weight mark a sample of format ${format}`, (t) => {
    const t1 = bench.texture({ format, width: 4 }, () => new Uint8Array(64));
    bench.memory.mark({ ...t1, box: boxAt(2, 0, 0, { width: 1, height: 1, layers: 1 }) }, K);
    const at = (shift: number) => `dcl_resource_texture2d (float,float,float,float) t1; dcl_sampler s0
      utof r1.x, vThreadID.x; mad r1.x, r1.x, l(0.25), l(${shift}); sample_l r0.x, r1.xxxx, t1.xxxx, s0, l(0)`;
    t.deepEqual(marksAfter(at(0.125), [], { t1 }), [0, 0, K, 0, UNWRITTEN]);
    t.deepEqual(marksAfter(at(0.25), [], { t1 }), [0, K, K, 0, UNWRITTEN]);
  });
}

test('a component that the format lacks does not mark a texel', (t) => {
  const u1 = bench.texture({ width: 4 });
  marksAfter(
    'dcl_uav_typed_texture2d (float,float,float,float) u1; mov r1.x, l(0); mov r1.y, r0.x; store_uav_typed u1.xyzw, vThreadID.xyyy, r1.xyyy',
    [K],
    { u1 },
  );
  t.deepEqual(bench.marks(u1), [0, 0, 0, 0]);
});
