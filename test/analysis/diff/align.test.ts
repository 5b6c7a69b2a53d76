import test from 'ava';
import { align } from '../../../src/analysis/diff/align.js';

const item = (key) => ({ key, parts: () => [key], method: key[0], target: '', place: '', movable: key[0] === 'c' });
const partners = (a, b) => [...align(a.map(item), b.map(item))];

test('a changed call is paired with its method, and of two the later is taken', (t) => {
  t.deepEqual(partners(['c1', 'd1'], ['c2', 'c3', 'd1']), [1, 2]);
});

test('where a clear and a draw swap places, it is the clear that moved', (t) => {
  t.deepEqual(partners(['c1', 'd1'], ['d1', 'c1']), [-1, 0]);
  t.deepEqual(partners(['d1', 'c1'], ['c1', 'd1']), [1, -1]);
});

test('frames too long for a table line up as well', (t) => {
  const frame = (constants) => Array.from({ length: 3000 }, (_, i) => [`s${constants + i}`, `d${i}`]).flat();
  const second = frame(10_000).toSpliced(4000, 0, 'c1');
  t.deepEqual(
    partners(frame(0), second),
    Array.from({ length: 6000 }, (_, i) => (i < 4000 ? i : i + 1)),
  );
});
