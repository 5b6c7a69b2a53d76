import test from 'ava';
import { Format } from '../../../src/formats/table.js';
import { DispatchCounts } from '../../../src/gpu/compute/dispatch.js';
import { ShaderBench } from '../../support/shader-bench.js';

const COUNT = 2 ** 16;
const SIDE = 256;
const STRUCTURED = 'dcl_uav_structured u0, 4';
const RAW = 'dcl_uav_raw u0';
const TEXTURE = 'dcl_uav_typed_texture2d (uint,uint,uint,uint) u0';
/** It makes the groups long enough to be worth sharing out, and leaves the thread's id in r7.x. */
const BUSY = `mov r7.xy, l(0); loop; uge r7.z, r7.y, l(100); breakc_nz r7.z
  iadd r7.y, r7.y, l(1); umax r7.x, r7.x, vThreadID.x; endloop`;

const benches = [1, 2, 4].map((threads) => new ShaderBench(threads));
test.after(() => benches.forEach((bench) => bench.emulator.close()));

const zeros = (bench) => ({ u0: bench.zeros(COUNT, { counter: bench.zeros(1) }) });
const blank = (bench) => ({
  u0: bench.texture({ format: Format.R32_UINT, width: SIDE, height: SIDE }, () => new Uint32Array(COUNT)),
});

/** `ways` are those in which the dispatch may run on several threads. Whether two of them meet is a matter of timing. */
function dispatches(title, ways, declaration, code, expected, bind = zeros) {
  test.serial(title, (t) => {
    for (const bench of benches) {
      const { gpu } = bench.emulator;
      const [before, bound] = [{ ...gpu.unit(DispatchCounts) }, bind(bench)];
      const text = `cs_5_0; ${declaration}; dcl_thread_group 64, 1, 1; ${BUSY}; ${code}; ret`;
      t.deepEqual(bench.dispatch(text, bound, [COUNT / 64, 1, 1]), []);
      t.is(
        bench.words(bound.u0).findIndex((word, i) => word !== expected(i)),
        -1,
      );
      const way = ['undone', 'checked', 'proven', 'inOrder'].find((way) => gpu.unit(DispatchCounts)[way] > before[way]);
      t.true((gpu.pool.threads > 1 ? ways : ['inOrder']).includes(way), `${way} with ${gpu.pool.threads} threads`);
    }
  });
}

const RACING = ['checked', 'undone'];

dispatches(
  'threads that write where their id says need no check, even after a barrier',
  ['proven'],
  STRUCTURED,
  'mov r0.x, vThreadID.x; sync_g_t; imul null, r0.y, r7.x, r7.x; store_structured u0.x, r0.x, l(0), r0.y',
  (i) => Math.imul(i, i) >>> 0,
);

dispatches(
  'nor do groups that write where their id says',
  ['proven'],
  STRUCTURED,
  'store_structured u0.x, vThreadGroupID.x, l(0), r7.x',
  (i) => (i < COUNT / 64 ? 64 * i + 63 : 0),
);

dispatches(
  'nor do sums whose old values are not used',
  ['proven'],
  RAW,
  'and r0.x, r7.x, l(12); atomic_iadd u0, r0.x, l(3)',
  (i) => (i < 4 ? (3 * COUNT) / 4 : 0),
);

dispatches(
  'nor do maxima',
  ['proven'],
  RAW,
  'and r0.x, r7.x, l(4); atomic_umax u0, r0.x, r7.x',
  (i) => [COUNT - 5, COUNT - 1][i] ?? 0,
);

dispatches(
  'a scatter to different words passes its check, whatever lies out of range',
  ['checked'],
  RAW,
  `imul null, r0.x, r7.x, l(1237); and r0.x, r0.x, l(${COUNT - 1}); ishl r0.y, r0.x, l(2)
    ld_raw r0.z, r0.y, u0.xxxx; iadd r0.z, r0.z, r0.x; store_raw u0.x, r0.y, r0.z; store_raw u0.x, l(${4 * COUNT}), r7.x`,
  (i) => i,
);

dispatches(
  'and so does a transposition',
  ['checked'],
  TEXTURE,
  `ushr r0.x, r7.x, l(8); and r0.y, r7.x, l(255); store_uav_typed u0.xyzw, r0.xyyy, r7.xxxx`,
  (i) => SIDE * (i % SIDE) + Math.floor(i / SIDE),
  blank,
);

dispatches(
  'of overlapping writes the last one stays',
  RACING,
  TEXTURE,
  'and r0.x, r7.x, l(255); mov r0.y, l(0); store_uav_typed u0.xyzw, r0.xyyy, r7.xxxx',
  (i) => (i < SIDE ? COUNT - SIDE + i : 0),
  blank,
);

dispatches(
  'a group reads what the one before it wrote',
  RACING,
  STRUCTURED,
  `iadd r0.x, r7.x, l(-64); ld_structured r0.x, r0.x, l(0), u0.xxxx; ld_structured r0.y, r7.x, l(0), u0.xxxx
    iadd r0.x, r0.x, r0.y; iadd r0.x, r0.x, l(1); store_structured u0.x, r7.x, l(0), r0.x`,
  (i) => Math.floor(i / 64) + 1,
);

dispatches(
  'an atomic gives its old values in order',
  RACING,
  RAW,
  'imm_atomic_iadd r0.x, u0, l(0), l(4); iadd r0.x, r0.x, l(4); store_raw u0.x, r0.x, r7.x',
  (i) => (i === 0 ? 4 * COUNT : i - 1),
);

dispatches(
  'two kinds of atomic keep their order',
  RACING,
  RAW,
  'atomic_iadd u0, l(0), l(1); ieq r0.x, r7.x, l(40003); not r0.x, r0.x; atomic_and u0, l(0), r0.x',
  (i) => (i === 0 ? COUNT - 40004 : 0),
);

dispatches(
  'a counter is stepped in order',
  ['inOrder'],
  STRUCTURED,
  'imm_atomic_alloc r0.x, u0; store_structured u0.x, r0.x, l(0), r7.x',
  (i) => i,
);

dispatches(
  'a buffer that is bound twice keeps the groups in order',
  ['inOrder'],
  `${STRUCTURED}; dcl_resource_structured t0, 4`,
  `iadd r0.x, r7.x, l(-64); ld_structured r0.x, r0.x, l(0), t0.xxxx; iadd r0.x, r0.x, l(1)
    store_structured u0.x, vThreadID.x, l(0), r0.x`,
  (i) => Math.floor(i / 64) + 1,
  (bench) => {
    const { u0 } = zeros(bench);
    return { u0, t0: u0 };
  },
);

test.serial('a run that is undone leaves no marks behind', (t) => {
  // Each group branches on what the one before wrote. Out of order that is still undefined, which marks the whole UAV.
  const code = `cs_5_0; ${STRUCTURED}; dcl_thread_group 64, 1, 1; ${BUSY}; iadd r0.x, r7.x, l(-64)
    ld_structured r0.x, r0.x, l(0), u0.xxxx; if_nz r0.x; iadd r7.x, r7.x, r0.x; endif
    store_structured u0.x, r7.x, l(0), l(0); ret`;
  for (const bench of benches) {
    const u0 = bench.buffer(COUNT);
    bench.dispatch(code, { u0 }, [COUNT / 64, 1, 1]);
    t.is(Math.max(...bench.marks(u0)), 0);
  }
});
