import test from 'ava';
import { pairOutputs } from '../../../src/analysis/regression/pairing.js';

const unnamed = (...widths) =>
  widths.map((width, i) => ({
    key: `resource unnamed${i > 0 ? ` ${i + 1}` : ''}, subresource 0`,
    texels: [width, 1, 1],
    format: 28,
  }));

function partners(stored, outputs) {
  const pairs = pairOutputs(stored, outputs);
  return outputs.map((output) => stored.indexOf(pairs.get(output)));
}

test('resources without a name are paired by their shape, and then by their order', (t) => {
  t.deepEqual(partners(unnamed(4, 8, 8), unnamed(8, 8, 4)), [1, 2, 0]);
  t.deepEqual(partners(unnamed(4, 8), unnamed(16, 4, 8)), [-1, 0, 1]);
  t.deepEqual(partners(unnamed(4, 8), unnamed(4, 16)), [0, 1]);
});
