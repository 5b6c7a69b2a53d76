import test from 'ava';
import { Format } from '../../../src/formats/table.js';
import { boxAt } from '../../../src/ops/geometry.js';
import { bits, ShaderBench } from '../../support/shader-bench.js';

const bench = new ShaderBench();
const numbered = (mip: number, slice: number) =>
  Uint32Array.from({ length: 64 }, (_, i) => 1000 * slice + 100 * mip + i);
const array = bench.texture({ format: Format.R32_UINT, width: 8, height: 4, arraySize: 4, mipLevels: 4 }, numbered, {
  mip: 1,
  mipCount: 2,
  slice: 1,
  sliceCount: 2,
});
const declare = (dimension: string) => `dcl_resource_texture${dimension} (uint,uint,uint,uint) t0`;

test('a load is relative to the view, and outside it gives the format’s defaults', (t) => {
  const inside = [
    [2, 1, 0, 0],
    [0, 0, 1, 1],
    [-1, 0, 0, 0],
  ];
  const outside = [
    [3, 0, 0, 0],
    [0, 2, 0, 0],
    [0, 0, 2, 0],
    [0, 0, 0, 2],
    [-2, 0, 0, 0],
    [1, 0, 0, 1],
  ];
  const results = bench.evaluate(
    `${declare('2darray')}; ld_aoffimmi(1,0,0) r0.xyzw, r0.xyzw, t0.xyzw`,
    [...inside, ...outside],
    { t0: array },
  );
  t.deepEqual(
    results,
    [1107, 2201, 1100, ...outside.map(() => 0)].map((x) => [x, 0, 0, 1]),
  );
});

test('mips below the view’s minimum LOD read as zero', (t) => {
  const results = bench.evaluate(
    `${declare('2d')}; ld r0.x, r0.xxxy, t0.xxxx`,
    [
      [0, 0],
      [0, 1],
    ],
    { t0: { ...array, minLod: 2 } },
  );
  t.deepEqual(
    results.map(([x]) => x),
    [0, 1200],
  );
});

test('resinfo describes the view', (t) => {
  const info = (type: string) =>
    bench.evaluate(`${declare('2darray')}; resinfo${type} r0.xyzw, r0.x, t0.xyzw`, [[0], [1], [2]], { t0: array });
  t.deepEqual(info('_uint'), [
    [4, 2, 2, 2],
    [2, 1, 2, 2],
    [0, 0, 0, 2],
  ]);
  t.deepEqual(info('_rcpFloat'), [bits(0.25, 0.5, 2, 2), bits(0.5, 1, 2, 2), bits(Infinity, Infinity, 0, 2)]);
});

test('a multisampled texture gives each sample, its count and the standard positions', (t) => {
  const t0 = bench.texture({ format: Format.R32_UINT, width: 2, samples: 4 }, numbered);
  const code = `${declare('2dms')}; sampleinfo_uint r0.y, t0.xxxx; samplepos r0.zw, t0.xxxy, r0.x; ldms r0.x, l(1, 0, 0, 0), t0.xxxx, r0.x`;
  t.deepEqual(bench.evaluate(code, [[0], [3], [4]], { t0 }), [
    [1, 4, ...bits(-2 / 16, -6 / 16)],
    [7, 4, ...bits(2 / 16, 6 / 16)],
    [0, 4, 0, 0],
  ]);
});

test('a component mapping picks components and constants', (t) => {
  const swizzle = 1 | (5 << 3) | (4 << 6) | (0 << 9);
  const t0 = bench.texture({ format: Format.R8G8_UINT }, () => Uint8Array.of(7, 9), { swizzle });
  t.deepEqual(bench.evaluate(`${declare('2d')}; ld r0.xyzw, l(0), t0.xyzw`, [[]], { t0 }), [[9, 1, 0, 7]]);
});

test('stencil is read in the second component', (t) => {
  const t0 = bench.texture({ format: Format.R24G8_TYPELESS }, undefined, {
    format: Format.X24_TYPELESS_G8_UINT,
    plane: 1,
  });
  bench.memory.fill(t0, Uint8Array.of(42));
  t.deepEqual(bench.evaluate(`${declare('2d')}; ld r0.xyzw, l(0), t0.xyzw`, [[]], { t0 }), [[0, 42, 0, 1]]);
});

test('a store stays inside the depth slices of its view', (t) => {
  const whole = bench.texture({ dimension: '3d', format: Format.R32_UINT, depth: 4 }, numbered);
  const u0 = { ...whole, box: boxAt(0, 0, 1, { width: 1, height: 1, layers: 2 }) };
  bench.evaluate(
    'dcl_uav_typed_texture3d (uint,uint,uint,uint) u0; store_uav_typed u0.xyzw, r0.yyxx, l(9)',
    [[-1], [1], [2]],
    { u0 },
  );
  t.deepEqual(bench.words(whole), [0, 1, 9, 3]);
});

test('the two texels of a subsampled pair share red and blue', (t) => {
  const t0 = bench.texture({ format: Format.R8G8_B8G8_UNORM, width: 4, height: 2 }, () =>
    Uint32Array.of(0, 0, 0, 0xff3300ff),
  );
  const results = bench.evaluate(
    `${declare('2d')}; ld r0.xyzw, r0.xyzz, t0.xyzw`,
    [
      [2, 1],
      [3, 1],
    ],
    { t0 },
  );
  t.deepEqual(results, [bits(1, 0, 0.2, 1), bits(1, 1, 0.2, 1)]);
});
