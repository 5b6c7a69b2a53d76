import test from 'ava';
import fc from 'fast-check';
import { Gpu } from '../../../src/gpu/gpu.js';
import { i32, i32x4, v128 } from '../../../src/gpu/wasm/index.js';
import { STAGING_BYTES, stagedLoop } from '../../../src/gpu/wasm/staged-loop.js';
import { fuzzOptions } from '../../support/cli.js';

const ITEMS = 150;
const OPERATIONS = [
  [i32x4.add, (a, b) => (a + b) | 0],
  [i32x4.mul, Math.imul],
  [v128.xor, (a, b) => a ^ b],
];

// A step combines two earlier values into a new one, or changes one of them, always or only if the other is odd.
const step = fc.record({
  operation: fc.constantFrom(...OPERATIONS),
  a: fc.nat(),
  b: fc.nat(),
  kind: fc.constantFrom('new', 'new', 'set', 'if'),
});

function expected(steps, item) {
  if (item % 3 === 0) return 0;
  const values = [item, 0x9e3779b9 | 0];
  for (const { operation, a, b, kind } of steps) {
    const [i, j] = [a % values.length, b % values.length];
    const result = operation[1](values[i], values[j]);
    if (kind === 'new') values.push(result);
    else if (kind === 'set' || values[j] & 1) values[i] = result;
  }
  return values.filter((_, i) => i % 5 === 0).reduce((a, b) => a ^ b);
}

function emit(fn, steps, item) {
  const values = [fn.let(i32x4.splat(item)), fn.let(i32x4.const(0x9e3779b9))];
  for (const { operation, a, b, kind } of steps) {
    const [x, y] = [values[a % values.length], values[b % values.length]];
    if (kind === 'new') values.push(fn.let(operation[0](x, y)));
    else if (kind === 'set') fn.set(x, operation[0](x, y));
    else fn.if(i32.and(i32x4.extract_lane(y, 0), 1), () => fn.set(x, operation[0](x, y)));
  }
  return values.filter((_, i) => i % 5 === 0).reduce((a, b) => fn.let(v128.xor(a, b)));
}

test('a loop that is cut into stages computes what it would in one piece', (t) => {
  const gpu = new Gpu({ threads: 1 });
  const { arena } = gpu.memory;
  const [staging, results] = [arena.allocate(STAGING_BYTES), arena.allocate(4 * ITEMS)];
  const property = fc.property(fc.array(step, { maxLength: 700, size: 'max' }), (steps) => {
    const kernel = gpu.kernel(`random ${fc.stringify(steps)}`, (fn, scratch, out, count) =>
      stagedLoop(fn, { from: 0, to: count, step: 1 }, scratch, (item, next) => {
        fn.brIf(next, i32.eqz(i32.rem_u(item, 3)));
        const result = fn.pure(() => emit(fn, steps, item));
        fn.emit(v128.store32_lane(i32.add(out, i32.shl(item, 2)), result, 0));
      }),
    );
    arena.u8.fill(0, results, results + 4 * ITEMS);
    kernel.call(staging, results, ITEMS);
    return new Int32Array(arena.buffer, results, ITEMS).every((value, item) => value === expected(steps, item));
  });
  t.notThrows(() => fc.assert(property, fuzzOptions(60)));
  t.true(arena.u8.subarray(staging, staging + STAGING_BYTES).some(Boolean), 'no loop was cut');
});
