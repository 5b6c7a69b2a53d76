import test from 'ava';
import fc from 'fast-check';
import { Runs } from '../../../src/analysis/verify/runs.js';

test('runs agree with an array, and equal neighbours merge', (t) => {
  const range = fc.tuple(fc.nat(24), fc.nat(24)).map((ends) => ends.sort((a, b) => a - b));
  fc.assert(
    fc.property(fc.array(fc.tuple(range, fc.integer({ min: 1, max: 3 }))), range, (paints, [from, to]) => {
      const runs = new Runs();
      const cells = Array(24).fill(0);
      for (const [[start, end], value] of paints) {
        runs.paint(start, end, value);
        cells.fill(value, start, end);
      }
      const found = runs.within(from, to, 0);
      t.deepEqual(
        found.flatMap(({ start, end, value }) => Array(end - start).fill(value)),
        cells.slice(from, to),
      );
      t.true(found.every(({ value }, i) => value !== found[i - 1]?.value));
    }),
    { seed: 1, numRuns: 500 },
  );
});
