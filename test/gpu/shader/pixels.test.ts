import test from 'ava';
import { bindStage, inputsRead } from '../../../src/gpu/shader/bind.js';
import { prepareShader } from '../../../src/gpu/shader/emit.js';
import { f32x4, i32, i32x4, v128 } from '../../../src/gpu/wasm/index.js';
import { shaderOf } from '../../support/dxbc/assemble.js';
import { floats, samplerOf, ShaderBench, stageOf, type Bound } from '../../support/shader-bench.js';

const bench = new ShaderBench();
const PRELUDE = 'ps_5_0; dcl_input_ps linear v0.xy; dcl_output o0.x';

/** Shades one quad, whose lanes have the given v0.x and v0.y. Gives o0.x of each lane, or null if it has none. */
function shade(code: string, inputs: number[][], bound: Bound = {}, covered = [1, 1, 1, 1]) {
  const { gpu } = bench.emulator;
  const stage = bindStage(gpu, stageOf(shaderOf(`${PRELUDE}; ${code}; ret`), bound));
  const kernel = gpu.kernel(JSON.stringify([stage.variant.key, inputs, covered]), (fn, results) => {
    const run = prepareShader(fn, stage.variant, { block: fn.let(i32.add(results, 32)), scratch: results });
    const { outputs, mask } = run({
      mask: i32x4.of(...covered.map((lane) => -lane)),
      input: (_, component) => ({ value: f32x4.of(...inputs[component]), mark: null }),
      special: () => ({ value: i32x4.const(0), mark: null }),
    });
    [outputs.register(0, 0).value, mask].forEach((lanes, i) => fn.emit(v128.store(results, lanes, 16 * i)));
  });
  const { arena } = gpu.memory;
  const address = arena.allocate(32 + stage.variant.blockBytes);
  stage.write(address + 32);
  kernel.call(address, 0, 0);
  const words = [...arena.u32.subarray(address / 4, address / 4 + 8)];
  return floats(words.slice(0, 4)).map((value, lane) => (words[4 + lane] ? value : null));
}

const UNEVEN = [
  [1, 3, 8, 20],
  [0, 0, 0, 0],
];

test('coarse derivatives are the same over a quad, and fine ones follow its rows and columns', (t) => {
  t.deepEqual(shade('deriv_rtx_coarse o0.x, v0.x', UNEVEN), [2, 2, 2, 2]);
  t.deepEqual(shade('deriv_rty o0.x, v0.x', UNEVEN), [7, 7, 7, 7]);
  t.deepEqual(shade('deriv_rtx_fine o0.x, v0.x', UNEVEN), [2, 2, 12, 12]);
  t.deepEqual(shade('deriv_rty_fine o0.x, v0.x', UNEVEN), [7, 17, 7, 17]);
});

const SQUARE_BY_LOOP =
  'loop; ge r0.z, r0.y, v0.x; breakc_nz r0.z; add r0.x, r0.x, v0.x; add r0.y, r0.y, l(1.0); endloop';

test('uncovered and discarded lanes go on as helpers, and write nothing', (t) => {
  const u1 = bench.zeros(1);
  const code = `dcl_uav_raw u1; eq r1.x, v0.x, l(8.0); discard_nz r1.x
    ${SQUARE_BY_LOOP}; atomic_iadd u1, l(0), l(1); deriv_rty_fine o0.x, r0.x`;
  t.deepEqual(shade(code, UNEVEN, { u1 }, [1, 0, 1, 1]), [64 - 1, null, null, 400 - 9]);
  t.deepEqual(bench.words(u1), [2]);
});

test('a discard ends a loop that has no other way out', (t) => {
  const code = 'lt r0.x, v0.x, l(5.0); if_nz r0.x; loop; discard_nz r0.x; endloop; endif; mov o0.x, v0.x';
  t.deepEqual(shade(code, UNEVEN), [null, null, 8, 20]);
});

test('helpers do not hold up a loop that waits for an atomic', (t) => {
  const code = `dcl_uav_raw u1; deriv_rtx r1.x, v0.x
    loop; imm_atomic_iadd r0.x, u1, l(0), l(1); breakc_nz r0.x; endloop; add o0.x, r1.x, l(1.0)`;
  t.deepEqual(shade(code, UNEVEN, { u1: bench.zeros(1) }, [1, 0, 0, 0]), [3, null, null, null]);
});

test('the level comes from the quad, and a bias from each lane', (t) => {
  const t0 = bench.texture({ width: 64, height: 32, mipLevels: 6 }, (mip) => new Float32Array(2048).fill(mip));
  const bound = { t0, s0: samplerOf({ mipLodBias: 0.5, maxLod: 4 }) };
  const declared = 'dcl_resource_texture2d (float,float,float,float) t0; dcl_sampler s0';
  // Two texels along u to the right, and four along v downwards.
  const inputs = [
    [0, 2 / 64, 0, 2 / 64],
    [0, 0, 4 / 32, 4 / 32],
  ];
  t.deepEqual(shade(`${declared}; sample o0.x, v0.xyxx, t0.xxxx, s0`, inputs, bound), [2.5, 2.5, 2.5, 2.5]);
  const biased = `${declared}; mul r0.x, v0.x, l(-32.0); sample_b o0.x, v0.xyxx, t0.xxxx, s0, r0.x`;
  t.deepEqual(shade(biased, inputs, bound), [2.5, 1.5, 2.5, 1.5]);
  const far = `${declared}; mul r0.xy, v0.xyxx, l(16.0)`;
  t.deepEqual(shade(`${far}; lod o0.x, r0.xyxx, t0.xxxx, s0`, inputs, bound), [4, 4, 4, 4]);
  t.deepEqual(shade(`${far}; lod o0.x, r0.xyxx, t0.yyyy, s0`, inputs, bound), [6.5, 6.5, 6.5, 6.5]);
});

test('inputs that only dead code reads are not asked for', (t) => {
  t.deepEqual(
    inputsRead(
      shaderOf(`${PRELUDE}; add r0.xy, v0.xyxx, l(1.0); if_nz r0.x; mov r1.x, r0.x; endif; mov o0.x, r0.y; ret`),
    ),
    [0b10],
  );
});
