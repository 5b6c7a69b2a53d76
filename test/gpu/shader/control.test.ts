import test from 'ava';
import { isUnknown } from '../../../src/ops/mark.js';
import { ShaderBench } from '../../support/shader-bench.js';

const bench = new ShaderBench();
const COUNTS = Array.from({ length: 23 }, (_, n) => n);

const each = (code: string) =>
  bench
    .evaluate(
      code,
      COUNTS.map((n) => [n]),
    )
    .map(([x]) => x);

test('lanes leave a loop at different times', (t) => {
  const steps = (n: number): number => (n <= 1 ? 0 : 1 + steps(n % 2 ? 3 * n + 1 : n / 2));
  const collatz = `loop
      uge r1.x, l(1), r0.x; breakc_nz r1.x
      and r1.x, r0.x, l(1)
      if_nz r1.x; imad r0.x, r0.x, l(3), l(1); else; ushr r0.x, r0.x, l(1); endif
      iadd r0.y, r0.y, l(1)
    endloop
    mov r0.x, r0.y`;
  t.deepEqual(each(collatz), COUNTS.map(steps));
});

test('continue and break act on the innermost loop', (t) => {
  const code = `loop
      breakc_z r0.x; iadd r0.x, r0.x, l(-1)
      and r1.x, r0.x, l(1); continuec_z r1.x
      mov r1.y, r0.x
      loop; if_z r1.y; break; endif; iadd r1.y, r1.y, l(-1); iadd r0.y, r0.y, l(1); continue; mov r0.y, l(0); endloop
    endloop
    mov r0.x, r0.y`;
  // The sum of the first k odd numbers is k squared.
  t.deepEqual(
    each(code),
    COUNTS.map((n) => Math.floor(n / 2) ** 2),
  );
});

test('a switch falls through, and its default may come first', (t) => {
  const code = `switch r0.x
      default; iadd r0.x, r0.x, l(100)
      case l(1); case l(2); iadd r0.x, r0.x, l(10); break
      case l(3); mov r0.x, l(4); switch r0.x; case l(4); mov r0.x, l(5); break; case l(6); break; endswitch; break
      case l(4); break
      case l(5); mov r0.x, l(77)
    endswitch`;
  t.deepEqual(
    each(code),
    COUNTS.map((n) => ({ 1: 11, 2: 12, 3: 5, 4: 4, 5: 77 })[n] ?? n + 110),
  );
});

test('a return leaves only its own subroutine', (t) => {
  const code = `and r1.x, r0.x, l(1); callc_nz r1.x, label0; call label1
    label label0; ult r1.x, r0.x, l(10); retc_nz r1.x; call label1; ret
    label label1; iadd r0.x, r0.x, l(100); ret`;
  t.deepEqual(
    each(code),
    COUNTS.map((n) => n + (n % 2 && n >= 10 ? 200 : 100)),
  );
});

test('a lane that has returned writes nothing more', (t) => {
  const code = 'iadd r0.x, r0.x, l(1); loop; and r1.x, r0.x, l(3); retc_z r1.x; break; endloop';
  t.deepEqual(
    each(code),
    COUNTS.map((n) => ((n + 1) % 4 ? n + 1 : 0)),
  );
});

test('indexable temps are indexed by each lane, and read 0 out of range', (t) => {
  const code = `dcl_indexableTemp x0[8], 4
    mov x0[2].y, l(5); iadd r1.x, r0.x, l(50); mov x0[r0.x + 1].y, r1.x
    ushr r1.x, r0.x, l(1); iadd r0.x, x0[r1.x + 1].y, x0[2].y`;
  const reference = (n: number) => {
    const array = [0, 0, 5, 0, 0, 0, 0, 0];
    if (n + 1 < 8) array[n + 1] = n + 50;
    return (array[(n >> 1) + 1] ?? 0) + array[2];
  };
  t.deepEqual(each(code), COUNTS.map(reference));
});

test('constant buffers read 0 past their end', (t) => {
  const words = [1, 2, 3, 4, 5, 6, 7, 8];
  const code = `dcl_immediateConstantBuffer { { 10, 20, 30, 40 }, { 50, 60, 70, 80 } }
    dcl_constantbuffer cb0[4], dynamicIndexed
    mov r0.y, cb0[r0.x + 0].w; mov r0.z, icb[r0.x + 0].y; iadd r0.w, cb0[1].x, cb0[2].x; iadd r0.x, icb[1].x, icb[2].x`;
  const expected = [
    [50, 4, 20, 5],
    [50, 8, 60, 5],
    [50, 0, 0, 5],
    [50, 0, 0, 5],
  ];
  const rows = [[0], [1], [2], [0x10000000]];
  t.deepEqual(
    bench.evaluate(code, rows, { cb0: bench.buffer([9, 9, 9, 9, ...words, 9], { offset: 16, size: 32 }) }),
    expected,
  );
  t.deepEqual(bench.evaluate(code, rows, { cb0: { kind: 'constants', words: Uint32Array.from(words) } }), expected);
});

// A branch that is never taken costs no time, but counts towards the budget.
const BALLAST = `ld_raw r1.x, l(0), u0.xxxx; if_nz r1.x; ${'atomic_iadd u0, l(0), l(1); '.repeat(50)} endif`;

for (const [name, body] of Object.entries({ loop: 'iadd r0.x, r0.x, l(1)', 'loop with a barrier': 'sync_g_t' })) {
  test(`an endless ${name} ends at the budget, and leaves its writes unknown`, (t) => {
    const u0 = bench.zeros(1);
    const code = `cs_5_0; dcl_uav_raw u0; dcl_thread_group 64, 1, 1; loop; ${body}; ${BALLAST}; endloop; store_raw u0.x, l(0), r0.x; ret`;
    t.deepEqual(bench.dispatch(code, { u0 }, [1000, 1000, 1]), [
      'a shader that did not end within its budget of 2^30 operations',
    ]);
    t.true(bench.marks(u0).every(isUnknown));
  });
}

test('a subroutine that calls itself is refused', (t) => {
  t.throws(() => each('call label0; label label0; call label0; ret'), { message: 'shader too large to compile' });
});
