import test from 'ava';
import { Gpu } from '../../../src/gpu/gpu.js';
import { atomic, i32 } from '../../../src/gpu/wasm/index.js';

function setUp(t, threads) {
  const gpu = new Gpu({ threads });
  t.teardown(() => gpu.close());
  const { arena } = gpu.memory;
  const address = arena.allocate(4096);
  arena.u8.fill(0, address, address + 4096);
  return { gpu, address, words: arena.u32.subarray(address / 4, address / 4 + 1024) };
}

/** Holds each item until `count` have begun, which only that many threads together can do. */
function meet(fn, address, count) {
  fn.emit(atomic.add(address, 1));
  fn.while(i32.lt_u(atomic.load(address), count), () => {});
}

test('every item of every job runs once', (t) => {
  const { gpu, address, words } = setUp(t, 4);
  const kernel = gpu.kernel('count', (fn, base, item) => fn.emit(atomic.add(i32.add(base, i32.shl(item, 2)), 1)));
  for (let items = 0; items <= 1024; items++) gpu.pool.run(kernel, address, items);
  t.true(words.every((count, item) => count === 1024 - item));
});

test('workers take part, with kernels and memory that came after they started', (t) => {
  const { gpu, address, words } = setUp(t, 3);
  gpu.pool.run(
    gpu.kernel('meet', (fn, base) => meet(fn, base, 3)),
    address,
    3,
  );
  const far = gpu.memory.arena.allocate(2 ** 28) + 2 ** 28 - 4;
  const later = gpu.kernel('later', (fn, base, _item, thread) => {
    meet(fn, base, 6);
    fn.emit(atomic.or(far, i32.shl(1, thread)));
  });
  gpu.pool.run(later, address, 3);
  t.deepEqual([words[0], gpu.memory.arena.u32[far / 4]], [6, 0b111]);
});

test('the second phase of a job waits for the first', (t) => {
  const { gpu, address, words } = setUp(t, 2);
  const kernel = gpu.kernel('phases', (fn, base, item) => {
    fn.if(i32.lt_u(item, 2), () => meet(fn, base, 2));
    fn.if(i32.eqz(item), () => fn.for(0, 1e6, 1, () => fn.emit(atomic.add(base, 1, 4))));
    fn.if(i32.eq(item, 2), () => fn.emit(i32.store(base, atomic.load(base, 4), 8)));
  });
  gpu.pool.start(kernel, address, 3, 2);
  gpu.pool.finish();
  t.is(words[2], 1e6);
});

test('a trap on a worker is thrown to the caller, and the pool goes on', (t) => {
  const { gpu, address } = setUp(t, 2);
  const kernel = gpu.kernel('trap', (fn, base, _item, thread) => {
    meet(fn, base, 2);
    fn.emit(i32.div_u(1, i32.eqz(thread)));
  });
  t.throws(() => gpu.pool.run(kernel, address, 2), { message: /divide by zero/ });
  t.notThrows(() =>
    gpu.pool.run(
      gpu.kernel('nothing', () => {}),
      address,
      2,
    ),
  );
});
