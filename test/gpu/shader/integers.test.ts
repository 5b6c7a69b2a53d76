import test from 'ava';
import { ShaderBench } from '../../support/shader-bench.js';

const bench = new ShaderBench();
const EDGES = [
  0, 1, 2, 5, 16, 31, 32, 33, 0xff, 0x12345678, 0x7fffffff, 0x80000000, 0xdeadbeef, 0xfffffffe, 0xffffffff,
];
const PAIRS = EDGES.flatMap((a) => EDGES.map((b) => [a, b]));

const signed = (word: number) => BigInt(word | 0);
const high = (product: bigint) => Number(BigInt.asUintN(32, product >> 32n));
const binary = (word: number) => word.toString(2).padStart(32, '0');

const ONE_RESULT: Record<string, (a: number, b: number) => number> = {
  iadd: (a, b) => a + b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  ishl: (a, b) => a << b,
  ishr: (a, b) => a >> b,
  ushr: (a, b) => a >>> b,
  imin: (a, b) => Math.min(a | 0, b | 0),
  imax: (a, b) => Math.max(a | 0, b | 0),
  umin: Math.min,
  umax: Math.max,
  ieq: (a, b) => -(a === b),
  ine: (a, b) => -(a !== b),
  ilt: (a, b) => -((a | 0) < (b | 0)),
  ige: (a, b) => -((a | 0) >= (b | 0)),
  ult: (a, b) => -(a < b),
  uge: (a, b) => -(a >= b),
};

for (const [name, reference] of Object.entries(ONE_RESULT)) {
  test(`${name} agrees with arithmetic, on registers and on literals`, (t) => {
    const code = `${name} r0.z, r0.x, l(33); ${name} r0.w, l(0xdeadbeef), l(5); ${name} r0.x, r0.x, r0.y`;
    const expected = PAIRS.map(([a, b]) =>
      [reference(a, b), b, reference(a, 33), reference(0xdeadbeef, 5)].map((n) => n >>> 0),
    );
    t.deepEqual(bench.evaluate(code, PAIRS), expected);
  });
}

const TWO_RESULTS: Record<string, (a: number, b: number) => number[]> = {
  imul: (a, b) => [high(signed(a) * signed(b)), Math.imul(a, b)],
  umul: (a, b) => [high(BigInt(a) * BigInt(b)), Math.imul(a, b)],
  udiv: (a, b) => (b === 0 ? [-1, -1] : [Math.floor(a / b), a % b]),
  uaddc: (a, b) => [a + b, Number(a + b > 0xffffffff)],
  usubb: (a, b) => [a - b, Number(a < b)],
};

for (const [name, reference] of Object.entries(TWO_RESULTS)) {
  test(`${name} gives both results, even into its own sources`, (t) => {
    const expected = PAIRS.map(([a, b]) => [...reference(a, b).map((n) => n >>> 0), 0, 0]);
    t.deepEqual(bench.evaluate(`${name} r0.x, r0.y, r0.x, r0.y`, PAIRS), expected);
  });
}

const UNARY: Record<string, (a: number) => number> = {
  not: (a) => ~a,
  ineg: (a) => -a,
  countbits: (a) => binary(a).replaceAll('0', '').length,
  bfrev: (a) => parseInt([...binary(a)].reverse().join(''), 2),
  firstbit_hi: (a) => binary(a).indexOf('1'),
  firstbit_lo: (a) => [...binary(a)].reverse().indexOf('1'),
  firstbit_shi: (a) => binary(a).indexOf(a >>> 31 ? '0' : '1'),
};

for (const [name, reference] of Object.entries(UNARY)) {
  test(`${name} agrees with the bits written out`, (t) => {
    const results = bench.evaluate(
      `${name} r0.x, r0.x`,
      EDGES.map((a) => [a]),
    );
    t.deepEqual(
      results.map(([x]) => x),
      EDGES.map((a) => reference(a) >>> 0),
    );
  });
}

test('bit fields are cut at the top of the word, and a width of 0 gives nothing', (t) => {
  const [value, base] = [0xdeadbeef, 0x13572468];
  const code = `ubfe r1.x, r0.x, r0.y, l(${value}); ibfe r1.y, r0.x, r0.y, l(${value})
    bfi r1.z, r0.x, r0.y, l(${value}), l(${base}); mov r0.xyzw, r1.xyzw`;
  const expected = PAIRS.map(([a, b]) => {
    const [width, offset] = [Math.min(a & 31, 32 - (b & 31)), BigInt(b & 31)];
    const mask = ((1n << BigInt(width)) - 1n) << offset;
    const inserted = ((BigInt(value) << offset) & mask) | (BigInt(base) & ~mask);
    const field = BigInt(value) >> offset;
    return [BigInt.asUintN(width, field), BigInt.asIntN(width, field), inserted, 0n].map((n) => Number(n) >>> 0);
  });
  t.deepEqual(bench.evaluate(code, PAIRS), expected);
});

test('msad skips zero reference bytes, and saturates', (t) => {
  const results = bench.evaluate('msad r0.x, r0.x, r0.y, r0.z', [
    [0x0a00ff01, 0x14630005, 100],
    [0xff, 0, 0xffffff80],
  ]);
  t.deepEqual([results[0][0], results[1][0]], [100 + 10 + 255 + 4, 0xffffffff]);
});

test('a minus on an integer source is the two’s complement', (t) => {
  t.deepEqual(bench.evaluate('imad r0.x, -r0.x, r0.y, r0.z', [[3, 5, 100]]), [[85, 5, 100, 0]]);
});

test('swapc and movc test every bit of their condition', (t) => {
  const code = 'movc r0.w, r0.x, l(7), l(9); swapc r0.y, r0.z, r0.x, r0.y, r0.z';
  const results = bench.evaluate(code, [
    [0, 1, 2],
    [0x80000000, 1, 2],
  ]);
  t.deepEqual(results, [
    [0, 1, 2, 9],
    [0x80000000, 2, 1, 7],
  ]);
});
