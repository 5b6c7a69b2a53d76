import test from 'ava';
import fc from 'fast-check';
import { bits, ShaderBench } from '../../support/shader-bench.js';

const bench = new ShaderBench();
const EDGES = [-Infinity, -1e300, -2.5, -5e-324, 0, 1 / 3, 1, 3e9, Infinity, NaN];
const PAIRS = EDGES.flatMap((a) => EDGES.map((b) => [a, b]));

const wordsOf = (values: number[]) => [...new Uint32Array(Float64Array.from(values).buffer)];
const doublesOf = (words: number[]) => [...new Float64Array(Uint32Array.from(words).buffer)];

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  'dadd r0.xyzw, r0.xyzw, -r0.zwxy': (a, b) => a - b,
  'dmul r0.xyzw, |r0.xyzw|, r0.zwxy': (a, b) => Math.abs(a) * b,
  'ddiv r0.xyzw, r0.xyzw, r0.zwxy': (a, b) => a / b,
  'drcp r0.xyzw, r0.xyzw': (a) => 1 / a,
  'dmin r0.xyzw, r0.xyzw, r0.zwxy': (a, b) => (a < b || b !== b ? a : b),
  'dmax r0.xyzw, r0.xyzw, r0.zwxy': (a, b) => (a > b || b !== b ? a : b),
  'dmov_sat r0.xyzw, r0.xyzw': (a) => (a > 0 ? Math.min(a, 1) : 0),
  'dlt r1.xy, r0.xyzw, r0.zwxy; dmovc r0.xyzw, r1.xyxx, r0.xyzw, d(0, 0x40000000)': (a, b) => (a < b ? a : 2),
};

for (const [code, reference] of Object.entries(ARITHMETIC)) {
  test(`${code} follows IEEE 754`, (t) => {
    t.deepEqual(
      bench.evaluate(code, PAIRS.map(wordsOf)).map(doublesOf),
      PAIRS.map(([a, b]) => [reference(a, b), reference(b, a)]),
    );
  });
}

test('comparisons and conversions give one word for each double', (t) => {
  const compare =
    'deq r1.x, r0.xyxy, r0.zwzw; dne r1.y, r0.xyxy, r0.zwzw; dge r1.zw, r0.xyzw, r0.zwxy; mov r0.xyzw, r1.xyzw';
  t.deepEqual(
    bench.evaluate(compare, PAIRS.map(wordsOf)),
    PAIRS.map(([a, b]) => [a === b, a !== b, a >= b, b >= a].map((is) => -is >>> 0)),
  );
  const narrow = 'dtof r1.xw, r0.xyzw; dtoi r1.y, r0.xyxy; dtou r1.z, r0.zwzw; mov r0.xyzw, r1.xyzw';
  t.deepEqual(bench.evaluate(narrow, [wordsOf([-2.7, 3e9]), wordsOf([1e300, -1])]), [
    [...bits(-2.7), -2 >>> 0, 3e9, ...bits(3e9)],
    [...bits(Infinity), 0x7fffffff, 0, ...bits(-1)],
  ]);
  t.deepEqual(bench.evaluate('ftod r0.xyzw, r0.yxxx', [bits(0.5, -3)]).map(doublesOf), [[-3, 0.5]]);
  t.deepEqual(bench.evaluate('utod r0.zw, r0.xxxx; itod r0.xy, r0.xxxx', [[0xffffffff]]).map(doublesOf), [
    [-1, 2 ** 32 - 1],
  ]);
});

test('dfma rounds once', (t) => {
  // With whole numbers, BigInt gives the exact result, and its conversion rounds to nearest even.
  const whole = fc.bigInt(-(2n ** 53n), 2n ** 53n);
  const triples = fc.sample(fc.tuple(whole, whole, whole, fc.integer({ min: -1, max: 70 })), {
    seed: 1,
    numRuns: 2000,
  });
  const inputs = triples.map(([a, b, c, shift]) => [
    Number(a),
    Number(b),
    shift < 0 ? -Number(a * b) : Number(c) * 2 ** shift,
  ]);
  const results = bench.evaluate('dfma r0.xy, r0.xyxy, r0.zwzw, r1.xyxy', inputs.map(wordsOf));
  t.deepEqual(
    results.map((words) => doublesOf(words)[0] + 0),
    inputs.map(([a, b, c]) => Number(BigInt(a) * BigInt(b) + BigInt(c))),
  );
});
