import test from 'ava';
import { Format } from '../../../src/formats/table.js';
import { ShaderBench } from '../../support/shader-bench.js';

const bench = new ShaderBench();
const range = (length: number) => Array.from({ length }, (_, i) => i);

test('each thread of each group gets its ids', (t) => {
  const u0 = bench.texture({ dimension: '3d', format: Format.R8G8B8A8_UINT, width: 6, height: 2, depth: 6 });
  const code = `cs_5_0; dcl_uav_typed_texture3d (uint,uint,uint,uint) u0; dcl_thread_group 3, 1, 3
    imad r0.xyz, vThreadGroupID.xyzx, l(16), vThreadIDInGroup.xyzx; mov r0.w, vThreadIDInGroupFlattened.x
    store_uav_typed u0.xyzw, vThreadID.xyzz, r0.xyzw; ret`;
  bench.dispatch(code, { u0 }, [2, 2, 2]);
  const expected = range(72).map((i) => {
    const [x, y, z] = [i % 6, Math.floor(i / 6) % 2, Math.floor(i / 12)];
    return Buffer.of(
      16 * Math.floor(x / 3) + (x % 3),
      16 * y,
      16 * Math.floor(z / 3) + (z % 3),
      (x % 3) + 3 * (z % 3),
    ).readUInt32LE();
  });
  t.deepEqual(bench.words(u0), expected);
});

test('barriers inside loops and branches order a prefix sum', (t) => {
  const u0 = bench.buffer(range(60).map((i) => i + 1));
  const code = `cs_5_0; dcl_uav_structured u0, 4; dcl_tgsm_structured g0, 4, 30; dcl_indexableTemp x0[1], 4; dcl_thread_group 30, 1, 1
    ld_structured x0[0].x, vThreadID.x, l(0), u0.xxxx; mov r0.y, l(1)
    loop
      uge r1.x, r0.y, l(30); breakc_nz r1.x
      store_structured g0.x, vThreadIDInGroup.x, l(0), x0[0].x
      if_nz vThreadGroupID.x; sync_g_t; iadd r0.z, r0.z, l(1000); else; iadd r0.z, r0.z, l(2000); sync_g_t; endif
      uge r1.x, vThreadIDInGroup.x, r0.y
      if_nz r1.x
        iadd r1.x, vThreadIDInGroup.x, -r0.y; ld_structured r1.x, r1.x, l(0), g0.xxxx; iadd x0[0].x, x0[0].x, r1.x
      endif
      sync_g_t
      ishl r0.y, r0.y, l(1)
    endloop
    iadd r0.x, x0[0].x, r0.z; store_structured u0.x, vThreadID.x, l(0), r0.x; ret`;
  t.deepEqual(bench.dispatch(code, { u0 }, [2, 1, 1]), []);
  const triangle = (n: number) => (n * (n + 1)) / 2;
  t.deepEqual(
    bench.words(u0),
    range(60).map((i) => (i < 30 ? triangle(i + 1) + 10_000 : triangle(i + 1) - triangle(30) + 5000)),
  );
});

test('shared memory starts as zeros in each group', (t) => {
  const u0 = bench.zeros(3);
  const code = `cs_5_0; dcl_uav_structured u0, 4; dcl_tgsm_raw g0, 4; dcl_thread_group 10, 1, 1
    atomic_iadd g0, l(0), vThreadID.x; sync_g_t; ld_raw r0.x, l(0), g0.xxxx; store_structured u0.x, vThreadGroupID.x, l(0), r0.x; ret`;
  bench.dispatch(code, { u0 }, [3, 1, 1]);
  t.deepEqual(bench.words(u0), [45, 145, 245]);
});
