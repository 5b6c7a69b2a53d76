import test, { type ExecutionContext } from 'ava';
import { Format, formatName } from '../../../src/formats/table.js';
import type { Sampler, TextureView } from '../../../src/ops/bindings.js';
import type { Resource } from '../../../src/ops/resource.js';
import { bits, floats, samplerOf, ShaderBench } from '../../support/shader-bench.js';
import { BORDER, CLAMP, MIRROR, MIRROR_ONCE, ReferenceTexture, seededRandom, WRAP } from './reference.js';

const bench = new ShaderBench();
const [POINT, LINEAR, ANISOTROPIC] = [0, 0x15, 0x55];

function run(dimension: string, code: string, t0: TextureView, s0: Sampler, rows: number[][]) {
  const declarations = `dcl_resource_texture${dimension} (float,float,float,float) t0; dcl_sampler s0`;
  return bench
    .evaluate(
      `${declarations}; ${code}`,
      rows.map((row) => bits(...row)),
      { t0, s0 },
    )
    .map(floats);
}

function near(t: ExecutionContext, actual: number[][], expected: number[][], tolerance: number, message?: string) {
  const wrong = expected.findIndex((row, i) => row.some((value, c) => !(Math.abs(actual[i][c] - value) <= tolerance)));
  t.deepEqual(actual[wrong], expected[wrong], message ?? `row ${wrong}`);
}

/** Coordinates and levels are multiples of 1/256, so the fixed-point steps lose nothing. */
function compare(
  t: ExecutionContext,
  dimension: string,
  shape: Partial<Resource> & { format: number },
  state: Partial<Sampler>,
  offsets = [0, 0, 0],
) {
  const texture = new ReferenceTexture(bench, shape);
  const sampler = samplerOf({ borderColor: [0.25, 0.5, 0.75, 0.125], ...state });
  const random = seededRandom(5);
  const step = (low: number, high: number) => low + Math.floor(random() * (high - low) * 256) / 256;
  const axes = Number(dimension[0]);
  const rows = Array.from({ length: 400 }, (_, i) => {
    const coordinates = Array.from({ length: axes }, () => (i < 200 ? step(-3, 3) : step(0.25, 0.75)));
    return { coordinates, slice: step(-1, 4), lod: step(-1, i < 300 ? 4 : 1) };
  });
  const code = `sample_l_aoffimmi(${offsets.join()}) r0.xyzw, r0.xyzw, t0.xyzw, s0, r1.x`;
  const inputs = rows.map(({ coordinates, slice, lod }) => [
    ...[...coordinates, slice + 1 / 512, 0, 0].slice(0, 4),
    lod,
  ]);
  const expected = rows.map(({ coordinates, slice, lod }) => {
    const layer = Math.max(0, Math.min((shape.arraySize ?? 1) - 1, Math.round(slice)));
    return texture.sample(sampler, coordinates, lod, layer, offsets);
  });
  near(t, run(dimension, code, texture.view, sampler, inputs), expected, 1e-4, JSON.stringify({ state, offsets }));
}

const SHAPES: Record<string, Partial<Resource>> = {
  '1d': { dimension: '1d', width: 13, mipLevels: 4 },
  '1darray': { dimension: '1d', width: 8, arraySize: 3 },
  '2d': { width: 13, height: 10, mipLevels: 4 },
  '2darray': { width: 8, height: 7, arraySize: 3, mipLevels: 2 },
  '3d': { dimension: '3d', width: 7, height: 6, depth: 5, mipLevels: 3 },
};

for (const [dimension, shape] of Object.entries(SHAPES)) {
  test(`a ${dimension} texture is addressed as the spec says, in every mode`, (t) => {
    const modes = [WRAP, MIRROR, CLAMP, BORDER, MIRROR_ONCE];
    for (const [i, addressU] of modes.entries()) {
      const address = { addressU, addressV: modes[(i + 1) % 5], addressW: modes[(i + 2) % 5] };
      for (const filter of [POINT, LINEAR]) {
        for (const offsets of [
          [0, 0, 0],
          [-8, 7, 3],
        ])
          compare(t, dimension, { ...shape, format: Format.R8G8B8A8_UNORM }, { filter, ...address }, offsets);
      }
    }
  });
}

test('a filter that needs no test for edges gives what the spec says at each of them', (t) => {
  const sizes = [SHAPES['2d'], { width: 1, height: 1 }, { width: 4, height: 1, mipLevels: 3 }];
  for (const size of sizes) {
    for (const offsets of [
      [0, 0, 0],
      [-8, 7, 0],
    ])
      compare(t, '2d', { ...size, format: Format.R8G8B8A8_UNORM }, { addressU: CLAMP, addressV: CLAMP }, offsets);
  }
});

test('a compressed texture wraps to the texels of its other side, in every mip and slice', (t) => {
  const random = seededRandom(3);
  const shape = { format: Format.BC1_UNORM, width: 12, height: 8, mipLevels: 4, arraySize: 2 };
  const sizeOf = (mip) => [12, 8].map((size) => Math.max(1, size >> mip));
  const t0 = bench.texture(shape, (mip) => {
    const blocks = sizeOf(mip).reduce((count, size) => count * Math.ceil(size / 4), 1);
    return Uint8Array.from({ length: 8 * blocks }, () => random() * 256);
  });
  const code = 'sample_l r0.xyzw, r0.xyzw, t0.xyzw, s0, r0.w';
  const sampled = (filter, rows) =>
    run('2darray', code, t0, samplerOf({ filter, addressU: WRAP, addressV: WRAP }), rows);
  // A corner lies halfway between the four corner texels.
  const corners = [0, 1, 2, 3].flatMap((mip) => [0, 1].map((slice) => [0, 0, slice, mip]));
  const around = [0.01, 0.99].flatMap((u) => [0.01, 0.99].map((v) => corners.map(([, , ...rest]) => [u, v, ...rest])));
  const texels = around.map((rows) => sampled(POINT, rows));
  const means = texels[0].map((texel, i) => texel.map((_, c) => texels.reduce((sum, each) => sum + each[i][c], 0) / 4));
  near(t, sampled(LINEAR, corners), means, 1e-6);
});

test('min, mag and mip filters combine, after the bias and the clamps', (t) => {
  for (const filter of [0, 1, 4, 5, 0x10, 0x11, 0x14, 0x15]) {
    for (const limits of [{}, { mipLodBias: -0.75, minLod: 0.25, maxLod: 1.5 }, { minLod: 2, maxLod: 1 }]) {
      compare(t, '2d', { ...SHAPES['2d'], format: Format.R32_FLOAT }, { filter, addressU: WRAP, ...limits });
    }
  }
});

for (const name of [
  'R8_UNORM',
  'A8_UNORM',
  'R8G8_SNORM',
  'B5G6R5_UNORM',
  'B8G8R8X8_UNORM',
  'B8G8R8A8_UNORM_SRGB',
  'R10G10B10A2_UNORM',
  'R11G11B10_FLOAT',
  'R16G16B16A16_FLOAT',
  'R32G32B32_FLOAT',
  'R32G32B32A32_FLOAT',
] as const) {
  test(`${formatName(Format[name])} is filtered in linear space, with a border of only its own components`, (t) => {
    for (const addressU of [WRAP, BORDER]) compare(t, '2d', { ...SHAPES['2d'], format: Format[name] }, { addressU });
  });
}

test('filtering a constant colour gives exactly that colour', (t) => {
  const t0 = bench.texture(
    { format: Format.R8G8B8A8_UNORM, width: 4, height: 4, arraySize: 256, mipLevels: 2 },
    (_, slice) => new Uint8Array(64).fill(slice),
  );
  const rows = Array.from({ length: 256 }, (_, code) => [0.31, 0.57, code, 0.4]);
  const results = run('2darray', 'sample_l r0.xyzw, r0.xyzx, t0.xyzw, s0, r0.w', t0, samplerOf({}), rows);
  t.deepEqual(
    results,
    rows.map(([, , code]) => Array(4).fill(Math.fround(code / 255))),
  );
});

test('an infinite or NaN texel shows only where it has weight', (t) => {
  const t0 = bench.texture({ width: 8 }, () => Float32Array.of(1, Infinity, Infinity, 2, NaN, 3e38, -3e38, 0));
  const rows = [0.5, 1, 2, 3, 3.5, 4, 6].map((x) => [x / 8]);
  const results = run('2d', 'sample_l r0.x, r0.xyxx, t0.xxxx, s0, l(0)', t0, samplerOf({}), rows);
  t.deepEqual(
    results.map(([x]) => x),
    [1, Infinity, Infinity, Infinity, 2, NaN, 0],
  );
});

test('NaN and infinite coordinates stay inside the texture', (t) => {
  const t0 = bench.texture({ width: 3, height: 3, mipLevels: 2 }, () => new Float32Array(9).fill(2));
  const rows = [NaN, Infinity, -Infinity, 3e38].map((x) => Array(4).fill(x));
  for (const addressU of [WRAP, MIRROR, CLAMP, MIRROR_ONCE]) {
    for (const filter of [POINT, ANISOTROPIC]) {
      const results = run(
        '2d',
        'sample_d r0.x, r0.xyxx, t0.xxxx, s0, r0.xyxx, r0.xyxx',
        t0,
        samplerOf({ filter, addressU, maxAnisotropy: 4 }),
        rows,
      );
      t.deepEqual(
        results.map(([x]) => x),
        [2, 2, 2, 2],
      );
    }
  }
});

/** Each texel holds the number of its mip. */
const levels = (shape: Partial<Resource> = {}, view: Partial<TextureView> = {}) =>
  bench.texture({ width: 64, height: 64, mipLevels: 7, ...shape }, (mip) => new Float32Array(4096).fill(mip), view);
const WITH_GRADIENTS = 'sample_d r0.x, l(0.5, 0.5, 1.0, 0), t0.xxxx, s0, r0.xyxx, r0.zwzz';

test('the level is the log2 of the longer gradient, in texels of the view', (t) => {
  const rows = Array.from({ length: 200 }, (_, i) => [i / 400, i / 300, 0.01, 0]);
  const lods = rows.map(([u, v]) => Math.max(0, Math.log2(64 * Math.hypot(u, v))));
  near(
    t,
    run('2d', WITH_GRADIENTS, levels(), samplerOf({}), rows),
    lods.map((lod) => [lod]),
    1 / 256,
  );
  const view = levels({}, { mip: 1, mipCount: 3, minLod: 1.5 });
  near(
    t,
    run('2d', WITH_GRADIENTS, view, samplerOf({}), rows),
    lods.map((lod) => [Math.max(1.5, Math.min(3, lod))]),
    1 / 256,
  );
});

test('anisotropy takes the level from the short axis, and averages along the long one', (t) => {
  const sampler = samplerOf({ filter: ANISOTROPIC, maxAnisotropy: 4, addressU: WRAP });
  const rows = [
    [8, 0, 0, 4],
    [2, 0, 0, 8],
    [32, 0, 0, 1],
  ].map((row) => row.map((texels) => texels / 64));
  near(t, run('2d', WITH_GRADIENTS, levels(), sampler, rows), [[2], [1], [3]], 0);
  const ramp = bench.texture({ width: 8, height: 8 }, () => Float32Array.from({ length: 64 }, (_, i) => (i % 8) ** 2));
  near(
    t,
    run('2d', WITH_GRADIENTS, ramp, sampler, [
      [0.5, 0, 0, 0.125],
      [0, 0.5, 0.125, 0],
    ]),
    [[(4 + 9 + 16 + 25) / 4], [(9 + 16) / 2]],
    1e-5,
  );
});

test('the min and max reductions ignore texels without weight', (t) => {
  const t0 = bench.texture({ width: 2, height: 2 }, () => Float32Array.of(5, 2, 9, 7));
  const code = 'sample_l r0.x, r0.xyxx, t0.xxxx, s0, l(0)';
  near(
    t,
    run('2d', code, t0, samplerOf({ filter: 0x115 }), [
      [0.3, 0.3],
      [0.25, 0.3],
    ]),
    [[2], [5]],
    0,
  );
  near(
    t,
    run('2d', code, t0, samplerOf({ filter: 0x195 }), [
      [0.3, 0.3],
      [0.3, 0.25],
    ]),
    [[9], [5]],
    0,
  );
});

const COMPARISONS: ((a: number, b: number) => boolean)[] = [
  () => false,
  (a, b) => a < b,
  (a, b) => a === b,
  (a, b) => a <= b,
  (a, b) => a > b,
  (a, b) => a !== b,
  (a, b) => a >= b,
  () => true,
];

test('a comparison takes a denormal texel or reference as zero', (t) => {
  const values = [-(2 ** -126), -1e-40, -0, 0, 1e-40, 2 ** -126, 1, -1];
  const flushed = (value) => (Math.abs(value) < 2 ** -126 ? 0 : value);
  const t0 = bench.texture({ format: Format.R32_FLOAT, width: 8 }, () => Float32Array.from(values));
  const pairs = values.flatMap((reference) => values.map((texel, x) => ({ reference, texel, x })));
  const rows = pairs.map(({ reference, x }) => [(x + 0.5) / 8, 0.5, reference]);
  const code = 'sample_c_lz r0.x, r0.xyxx, t0.xxxx, s0, r0.z';
  COMPARISONS.forEach((passes, i) => {
    const expected = pairs.map(({ reference, texel }) => [+passes(flushed(reference), flushed(texel))]);
    near(t, run('2d', code, t0, samplerOf({ filter: 0x80, comparison: i + 1 }), rows), expected, 0);
  });
});

test('comparison comes before filtering, with the reference quantised like the texels', (t) => {
  const t0 = bench.texture({ format: Format.R16_UNORM, width: 2 }, () => Uint16Array.of(1000, 2000));
  const rows = [999, 1000.4, 1500, 2001].map((code) => [0.375, 0.5, code / 65535]);
  COMPARISONS.forEach((passes, i) => {
    const results = run(
      '2d',
      'sample_c_lz r0.x, r0.xyxx, t0.xxxx, s0, r0.z',
      t0,
      samplerOf({ filter: 0x95, comparison: i + 1 }),
      rows,
    );
    near(
      t,
      results,
      [999, 1000, 1500, 2001].map((code) => [0.75 * +passes(code, 1000) + 0.25 * +passes(code, 2000)]),
      0,
    );
  });
});

test('a gather goes counter-clockwise from the lower left', (t) => {
  const texture = new ReferenceTexture(bench, { format: Format.R16G16_FLOAT, width: 4, height: 4 });
  const sampler = samplerOf({ filter: POINT, addressU: WRAP, addressV: WRAP, comparison: 2 });
  const green = (x: number, y: number) =>
    [
      [0, 1],
      [1, 1],
      [1, 0],
      [0, 0],
    ].map(([i, j]) => texture.texel([(x + i) & 3, (y + j) & 3])[1]);
  t.deepEqual(
    run('2d', 'gather4 r0.xyzw, r0.xyxx, t0.xyzw, s0.y', texture.view, sampler, [
      [0.5, 0.25],
      [0, 0],
    ]),
    [green(1, 0), green(-1, -1)],
  );
  t.deepEqual(
    run('2d', 'gather4_po r0.xyzw, r0.xyxx, l(-31, 66, 0, 0), t0.xyzw, s0.y', texture.view, sampler, [[0.5, 0.25]]),
    [green(1 - 31, 2)],
  );
  const depths = bench.texture({ width: 2, height: 2 }, () => Float32Array.of(1, 2, 3, 4));
  t.deepEqual(run('2d', 'gather4_c r0.xyzw, l(0.5), t0.xyzw, s0.x, l(2.5)', depths, sampler, [[]]), [[1, 1, 0, 0]]);
});

/** The direction of a point on each face, by the spec's table of face coordinates. */
const FACES = [
  (u, v) => [1, -v, -u],
  (u, v) => [-1, -v, u],
  (u, v) => [u, 1, v],
  (u, v) => [u, -1, -v],
  (u, v) => [u, -v, 1],
  (u, v) => [-u, -v, -1],
] as ((u: number, v: number) => number[])[];

test('a cube is seamless at its edges and corners', (t) => {
  // Each texel holds the direction of its own centre, and the number of its cube.
  const centre = (i: number) => (i + 0.5) / 2 - 1;
  const t0 = bench.texture({ format: Format.R32G32B32A32_FLOAT, width: 4, height: 4, arraySize: 12 }, (_, slice) =>
    Float32Array.from(
      Array.from({ length: 16 }, (_, i) => [
        ...FACES[slice % 6](centre(i % 4), centre(i >> 2)),
        Math.floor(slice / 6),
      ]).flat(),
    ),
  );
  const code = 'sample_l r0.xyzw, r0.xyzw, t0.xyzw, s0, l(0)';
  const at = (points: number[][]) => FACES.flatMap((face) => points.map(([u, v]) => [...face(u, v), 1]));
  const scaled = (rows: number[][], by: number) =>
    rows.map((row) => row.map((x, i) => (i < 3 && Math.abs(x) === 1 ? x * by : x)));
  const [inside, edges, corners] = [
    [
      [0.5, -0.125],
      [-0.75, 0.25],
    ],
    [
      [1, 0.5],
      [-1, 0.25],
      [0, 1],
      [-0.5, -1],
    ],
    [
      [1, 1],
      [-1, 1],
      [1, -1],
      [-1, -1],
    ],
  ].map(at);
  near(t, run('cubearray', code, t0, samplerOf({}), inside), inside, 1e-6);
  near(t, run('cubearray', code, t0, samplerOf({}), edges), scaled(edges, (1 + 0.75) / 2), 1e-6);
  near(t, run('cubearray', code, t0, samplerOf({}), corners), scaled(corners, (1 + 0.75 + 0.75) / 3), 1e-6);
});

test('gradients on a cube are those of the face', (t) => {
  const code = 'sample_d r0.x, l(0, 0, -2.0, 0), t0.xxxx, s0, r0.xyzx, l(0)';
  near(
    t,
    run('cube', code, levels({ arraySize: 6 }), samplerOf({}), [
      [0.5, 0, 0],
      [0, 0.25, 0],
      [0, 0, 1],
    ]),
    [[3], [2], [0]],
    0,
  );
});

test('block-compressed texels are decoded before filtering', (t) => {
  // Red and blue endpoints; the first two texels of the top row take one each.
  const t0 = bench.texture({ format: Format.BC1_UNORM, width: 4, height: 4 }, () =>
    Uint16Array.of(0xf800, 0x001f, 0b0100, 0),
  );
  near(
    t,
    run('2d', 'sample_l r0.xyzw, r0.xyxx, t0.xyzw, s0, l(0)', t0, samplerOf({}), [[0.25, 0.125]]),
    [[0.5, 0, 0.5, 1]],
    1e-6,
  );
});
