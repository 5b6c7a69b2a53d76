import test from 'ava';
import { bindStage } from '../../../src/gpu/shader/bind.js';
import { prepareShader } from '../../../src/gpu/shader/emit.js';
import { planOf } from '../../../src/gpu/shader/plan.js';
import { i32, i32x4, v128 } from '../../../src/gpu/wasm/index.js';
import { STAGING_BYTES, stagedLoop } from '../../../src/gpu/wasm/staged-loop.js';
import { fuzzOptions } from '../../support/cli.js';
import { shaderOf } from '../../support/dxbc/assemble.js';
import { bits, ShaderBench, stageOf } from '../../support/shader-bench.js';
import { DATA, randomFlow } from './random-flow.js';

const bench = new ShaderBench();
const range = (length: number) => Array.from({ length }, (_, i) => i);
const data = bench.buffer(DATA);
const INPUTS = { cb0: data, t0: data, t1: data };
const SEEDS = range(fuzzOptions(40).numRuns);

test('random branches, loops and loads in thread groups give what each thread would alone', (t) => {
  for (const seed of SEEDS) {
    const [size, axis] = [
      [[16, 1], 'x'],
      [[4, 4], 'x'],
      [[4, 4], 'y'],
      [[1, 16], 'y'],
      [[3, 5], 'y'],
    ][seed % 5] as [number[], string];
    const { declarations, code, routines, resultOf } = randomFlow(seed, true);
    const u0 = bench.zeros(4 * size[0] * size[1]);
    const text = `cs_5_0; ${declarations}; dcl_uav_structured u0, 4; dcl_thread_group ${size.join(', ')}, 1
      mov r6.x, vThreadID.${axis}; sync_g_t; ${code}; sync_g_t; imad r1.x, vThreadID.y, l(${2 * size[0]}), vThreadID.x
      store_structured u0.x, r1.x, l(0), r0.x; ret; ${routines}`;
    t.deepEqual(bench.dispatch(text, { ...INPUTS, u0 }, [2, 2, 1]), []);
    const idOf = (i) => (axis === 'x' ? i % (2 * size[0]) : Math.floor(i / (2 * size[0])));
    t.deepEqual(
      bench.words(u0),
      range(u0.size / 4)
        .map(idOf)
        .map(resultOf),
      `seed ${seed}`,
    );
  }
});

test('and so they do in a loop over quads that is cut into stages', (t) => {
  const count = 4 * 70;
  const { gpu } = bench.emulator;
  const { arena } = gpu.memory;
  const [staging, results] = [arena.allocate(STAGING_BYTES), arena.allocate(4 * count)];
  for (const seed of SEEDS) {
    const { declarations, code, routines, resultOf } = randomFlow(seed, false);
    const text = `ps_5_0; ${declarations}; dcl_input_ps constant v0.x; dcl_output o0.x
      mov r6.x, v0.x; ${code}; mov o0.x, r0.x; ret; ${routines}`;
    const stage = bindStage(gpu, stageOf(shaderOf(text), INPUTS));
    const kernel = gpu.kernel(`staged ${stage.variant.key}`, (fn, block, scratch, out) => {
      const run = prepareShader(fn, stage.variant, { block, scratch });
      stagedLoop(fn, { from: 0, to: i32.const(count), step: 4 }, scratch, (first) => {
        const lanes = { value: i32x4.add(i32x4.splat(first), i32x4.of(0, 1, 2, 3)), mark: null };
        const { outputs } = fn.pure(() => run({ mask: i32x4.const(-1), input: () => lanes, special: () => lanes }));
        fn.emit(v128.store(i32.add(out, i32.shl(first, 2)), outputs.register(0, 0).value));
      });
    });
    const block = arena.allocate(stage.variant.blockBytes);
    stage.write(block);
    kernel.call(block, staging, results);
    t.deepEqual([...arena.u32.subarray(results / 4, results / 4 + count)], range(count).map(resultOf), `seed ${seed}`);
  }
});

test('evenly spaced stores write just their words that are in range and whose threads run', (t) => {
  for (const [spacing, words] of [
    [1, 1],
    [2, 1],
    [3, 3],
    [4, 4],
    [5, 4],
  ]) {
    const length = 13 * spacing + 2;
    const u0 = bench.zeros(length);
    const code = `cs_5_0; dcl_uav_raw u0; dcl_thread_group 24, 1, 1; ieq r0.x, vThreadID.x, l(9); retc_nz r0.x
      imad r0.x, vThreadID.x, l(${4 * spacing}), l(${-8 * spacing}); imad r1.xyzw, vThreadID.x, l(10), l(1, 2, 3, 4)
      store_raw u0.${'xyzw'.slice(0, words)}, r0.x, r1.xyzw; ret`;
    bench.dispatch(code, { u0 });
    const expected = range(length).map((i) => {
      const [thread, word] = [2 + Math.floor(i / spacing), i % spacing];
      return thread === 9 || word >= words ? 0 : 10 * thread + word + 1;
    });
    t.deepEqual(bench.words(u0), expected);
  }
});

test('structures in shared memory keep their fields apart, and give zeros past either end', (t) => {
  const forms = {
    structured: [
      'dcl_tgsm_structured g0, 12, 10',
      'store_structured g0.xyz, r0.x, l(0), r1.xyzx',
      'ld_structured r0.xy, r0.y, l(4), g0.xyxx',
    ],
    raw: [
      'dcl_tgsm_raw g0, 120',
      'imul null, r0.x, r0.x, l(12); store_raw g0.xyz, r0.x, r1.xyzx',
      'imad r0.y, r0.y, l(12), l(4); ld_raw r0.xy, r0.y, g0.xyxx',
    ],
  };
  for (const [form, [declaration, store, load]] of Object.entries(forms)) {
    for (const [neighbour, code] of [
      [(id) => id - 2, 'iadd r0.y, vThreadID.x, l(-2)'],
      [(id) => (id ^ 5) - 2, 'xor r0.y, vThreadID.x, l(5); iadd r0.y, r0.y, l(-2)'],
    ] as const) {
      const text = `${declaration}; mov r0.x, vThreadID.x; imad r1.xyz, r0.xxxx, l(10), l(1, 2, 3, 0); ${store}
        sync_g_t; ${code}; ${load}; mov r0.zw, l(0)`;
      const expected = range(16)
        .map(neighbour)
        .map((other) => (other >= 0 && other < 10 ? [10 * other + 2, 10 * other + 3, 0, 0] : [0, 0, 0, 0]));
      t.deepEqual(bench.evaluate(text, Array(16).fill([0])), expected, form);
    }
  }
});

test('a denormal in shared memory is zero to arithmetic, and itself to anything else', (t) => {
  const passing = (use) =>
    bench.evaluate(
      `dcl_tgsm_raw g0, 4; store_raw g0.x, l(0), r0.x; sync_g_t; ld_raw r1.x, l(0), g0.xxxx; mul r0.x, r1.x, r0.y; ${use}`,
      [[0x400000, ...bits(2 ** 100)]],
    )[0];
  t.deepEqual(passing('mov r0.y, l(0)'), [0, 0, 0, 0]);
  t.deepEqual(passing('mov r0.y, r1.x'), [0, 0x400000, 0, 0]);
});

test('only a loop that constants do not end soon needs a budget', (t) => {
  const needsBudget = (start, limit, step = 'iadd r0.x, r0.x, l(1)') =>
    planOf(
      shaderOf(`cs_5_0; dcl_uav_raw u0; dcl_thread_group 4, 1, 1; mov r0.x, ${start}
        loop; ieq r0.y, r0.x, ${limit}; breakc_nz r0.y; store_raw u0.x, l(0), r0.x; ${step}; endloop; ret`),
    ).needsBudget;
  t.false(needsBudget('l(0)', 'l(16)'));
  t.true(needsBudget('l(17)', 'l(16)'));
  t.true(needsBudget('l(0)', 'vThreadID.x'));
  t.true(needsBudget('vThreadID.x', 'l(16)'));
  t.true(needsBudget('l(0)', 'l(16)', 'if_nz vThreadID.x; iadd r0.x, r0.x, l(1); endif'));
});
