import test from 'ava';
import { bits, floats, ShaderBench } from '../../support/shader-bench.js';

const bench = new ShaderBench();
const QUIET_NAN = 0x7fc00000;
const EDGES = floats(bits(-Infinity, -3e38, -2.5, -1.5, -1, -0.3, -0, 0, 0.5, 1, 1.5, 2.5, 7.1, 3e38, Infinity, NaN));
const PAIRS = EDGES.flatMap((a) => EDGES.map((b) => [a, b]));

const run = (code: string, rows: number[][]) =>
  bench
    .evaluate(
      code,
      rows.map((row) => bits(...row)),
    )
    .map(([x]) => x);
const flush = (x: number) => (Math.abs(x) < 2 ** -126 ? x * 0 : x);
const result = (x: number) => (Number.isNaN(x) ? QUIET_NAN : bits(flush(Math.fround(x)))[0]);
const other = (pick: (a: number, b: number) => number) => (a: number, b: number) =>
  a !== a ? b : b !== b ? a : pick(a, b);
const toEven = (x: number) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

const EXACT: Record<string, (a: number, b: number) => number> = {
  'add r0.x, r0.x, -|r0.y|': (a, b) => a - Math.abs(b),
  'mul r0.x, r0.x, r0.y': (a, b) => a * b,
  'div r0.x, r0.x, r0.y': (a, b) => a / b,
  'mad r0.x, r0.x, r0.y, r0.x': (a, b) => Math.fround(a * b) + a,
  'dp2 r0.x, r0.xy, r0.yy': (a, b) => Math.fround(a * b) + Math.fround(b * b),
  'min r0.x, r0.x, r0.y; add r0.x, r0.x, l(0)': (a, b) => other(Math.min)(a, b) + 0,
  'max r0.x, r0.x, r0.y; add r0.x, r0.x, l(0)': (a, b) => other(Math.max)(a, b) + 0,
  'max r0.x, r0.x, l(0.75)': (a) => other(Math.max)(a, 0.75),
  'mov_sat r0.x, r0.x': (a) => (a > 0 ? Math.min(a, 1) : 0),
  'sqrt r0.x, r0.x': Math.sqrt,
  'rcp r0.x, r0.x': (a) => 1 / a,
  'rsq r0.x, r0.x': (a) => 1 / Math.fround(Math.sqrt(a)),
  'frc r0.x, r0.x': (a) => a - Math.floor(a),
  'round_ne r0.x, r0.x': toEven,
  'round_ni r0.x, r0.x': Math.floor,
  'round_pi r0.x, r0.x': Math.ceil,
  'round_z r0.x, r0.x': Math.trunc,
};

for (const [code, reference] of Object.entries(EXACT)) {
  test(`${code} is correctly rounded`, (t) => {
    t.deepEqual(
      run(code, PAIRS),
      PAIRS.map(([a, b]) => result(reference(a, b))),
    );
  });
}

const TO_WORDS: Record<string, (a: number, b: number) => number> = {
  'eq r0.x, r0.x, r0.y': (a, b) => -(a === b),
  'ne r0.x, r0.x, r0.y': (a, b) => -(a !== b),
  'lt r0.x, r0.x, r0.y': (a, b) => -(a < b),
  'ge r0.x, r0.x, r0.y': (a, b) => -(a >= b),
  'ftoi r0.x, r0.x': (a) => Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, a)),
  'ftou r0.x, r0.x': (a) => Math.max(0, Math.min(2 ** 32 - 1, a)),
};

for (const [code, reference] of Object.entries(TO_WORDS)) {
  test(`${code} handles NaN and the infinities`, (t) => {
    t.deepEqual(
      run(code, PAIRS),
      PAIRS.map(([a, b]) => reference(a, b) >>> 0),
    );
  });
}

test('integers convert to the nearest float', (t) => {
  const words = [0, 1, 0x01000001, 0x01000003, 0x7fffffff, 0x80000081, 0xffffffff];
  const results = bench.evaluate(
    'utof r0.y, r0.x; itof r0.x, r0.x',
    words.map((word) => [word]),
  );
  t.deepEqual(
    results,
    words.map((word) => bits(word | 0, word, 0, 0)),
  );
});

test('halves keep their denormals, and are rounded toward zero', (t) => {
  t.deepEqual(
    run('f32tof16 r0.x, r0.x', [[1], [-2], [1e9], [2 ** -24], [1.0009], [Infinity]]),
    [0x3c00, 0xc000, 0x7bff, 1, 0x3c00, 0x7c00],
  );
  t.deepEqual(bench.evaluate('f16tof32 r0.xyzw, r0.xyzw', [[0xabcd3c00, 1, 0xfc00, 0x7bff]]), [
    bits(1, 2 ** -24, -Infinity, 65504),
  ]);
});

test('moves keep denormals and NaN payloads, and arithmetic does not', (t) => {
  const words = [1, 0x80000001, 0x7f800123, 0xffc00456];
  t.deepEqual(bench.evaluate('mov r1.xyzw, r0.xyzw; movc r0.xyzw, r0.xxxx, r1.xyzw, l(0)', [words]), [words]);
  t.deepEqual(bench.evaluate('mul r0.xyzw, r0.xyzw, l(1e38)', [words]), [[0, 0x80000000, QUIET_NAN, QUIET_NAN]]);
  const underflow = 'mul r0.x, r0.x, r0.x; eq r0.y, r0.x, l(0); log r0.z, r0.x; iadd r0.w, r0.x, l(0x10)';
  t.deepEqual(bench.evaluate(underflow, [bits(1e-20)]), [[0, 0xffffffff, ...bits(-Infinity), 0x10]]);
});

test('bits that a loop passes from variable to variable are kept', (t) => {
  const code = `mul r1.xyz, r0.yyyy, r0.yyyy
    loop; mov r1.x, r1.y; mov r1.y, r1.z; mov r1.z, r0.x; iadd r0.z, r0.z, l(-1); breakc_z r0.z; endloop; mov r0.x, r1.x`;
  const results = bench.evaluate(
    code,
    [2, 3].map((passes) => [0x7f800123, ...bits(1e-20), passes]),
  );
  t.deepEqual(
    results.map(([x]) => x),
    [0, 0x7f800123],
  );
});

const sweep = (from: number, to: number) =>
  floats(bits(...Array.from({ length: 4001 }, (_, i) => from + ((to - from) * i) / 4000)));

// The spec allows exp a relative error of 2^-21, log that error too, and sincos an absolute error of 0.0008.
const APPROXIMATIONS: [string, (x: number) => number, number[], (exact: number) => number][] = [
  ['exp r0.x, r0.x', (x) => 2 ** x, sweep(-125, 127.9), (exact) => exact * 2 ** -21],
  ['log r0.x, r0.x', Math.log2, [...sweep(0.4, 2.1), ...sweep(1e-37, 1e38)], (exact) => Math.abs(exact) * 2 ** -21],
  ['sincos r0.x, null, r0.x', Math.sin, [...sweep(-7, 7), ...sweep(-1e4, 1e4)], () => 2 ** -22],
  ['sincos null, r0.x, r0.x', Math.cos, [...sweep(-7, 7), ...sweep(-1e4, 1e4)], () => 2 ** -22],
];

for (const [code, reference, inputs, tolerance] of APPROXIMATIONS) {
  test(`${code} is within its stated error`, (t) => {
    const results = floats(
      run(
        code,
        inputs.map((x) => [x]),
      ),
    );
    t.deepEqual(
      inputs.filter((x, i) => !(Math.abs(results[i] - reference(x)) <= tolerance(reference(x)))),
      [],
    );
  });
}

test('exp, log and sincos give the special values of the spec’s tables', (t) => {
  const cases: [string, number[], number[]][] = [
    ['exp r0.x, r0.x', [-Infinity, -200, -0, 3, 128, Infinity, NaN], [0, 0, 1, 8, Infinity, Infinity, NaN]],
    [
      'log r0.x, r0.x',
      [-Infinity, -1, -0, 1e-40, 1, 1024, Infinity, NaN],
      [NaN, NaN, -Infinity, -Infinity, 0, 10, Infinity, NaN],
    ],
    ['sincos r0.x, null, r0.x', [-Infinity, -0, 0, NaN], [NaN, -0, 0, NaN]],
    ['sincos null, r0.x, r0.x', [Infinity, -0, 0], [NaN, 1, 1]],
  ];
  for (const [code, inputs, expected] of cases)
    t.deepEqual(
      run(
        code,
        inputs.map((x) => [x]),
      ),
      expected.map(result),
      code,
    );
});
