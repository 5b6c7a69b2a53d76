import test from 'ava';
import { codecOf } from '../../../src/formats/codec.js';
import { FORMATS } from '../../../src/formats/table.js';
import { Scene, blendState, pixelShader, rectangle, vertex } from './scene.js';

const SOURCE = [0.5, 0.25, 0.125, 0.75];
const SECOND = [0.75, 0.125, 0.25, 0.5];
const DESTINATION = [0.25, 1, 0.5, 0.875];
const CONSTANT = [0.125, 0.5, 1, 0.25];
const DUAL = pixelShader('dcl_output o1.xyzw; mov o0.xyzw, v1.xyzw; mov o1.xyzw, v1.wzyx');

function blended(
  target,
  { format = 'R32G32B32A32_FLOAT', source = SOURCE, destination = DESTINATION, pixel = DUAL } = {},
) {
  const scene = new Scene({ width: 2, format });
  scene.clear(scene.target, destination);
  return scene.fill({ color: source }, { blend: blendState(target), blendFactor: CONSTANT, pixel }).texels()[0];
}

test('every blend factor', (t) => {
  const alpha = (color) => Array(4).fill(color[3]);
  const factors = new Map([
    [1, [0, 0, 0, 0]],
    [2, [1, 1, 1, 1]],
    [11, [0.125, 0.125, 0.125, 1]],
  ]);
  const invertible = {
    3: SOURCE,
    5: alpha(SOURCE),
    7: alpha(DESTINATION),
    9: DESTINATION,
    14: CONSTANT,
    16: SECOND,
    18: alpha(SECOND),
    20: alpha(CONSTANT),
  };
  for (const [id, factor] of Object.entries(invertible))
    factors.set(+id, factor).set(
      +id + 1,
      factor.map((value) => 1 - value),
    );
  for (const [id, factor] of factors) {
    const target = { blend: true, source: id, sourceAlpha: id, destination: id, destinationAlpha: id };
    t.deepEqual(
      blended(target),
      factor.map((value, i) => value * (SOURCE[i] + DESTINATION[i])),
      `factor ${id}`,
    );
  }
});

test('every blend op, and min and max ignore the factors', (t) => {
  const ops = [(s, d) => s + d * s, (s, d) => s - d * s, (s, d) => d * s - s, Math.min, Math.max];
  ops.forEach((op, i) => {
    const expected = SOURCE.map((value, c) => (c < 3 ? op(value, DESTINATION[c]) : value));
    t.deepEqual(blended({ blend: true, destination: 3, op: i + 1 }), expected);
  });
});

test('inputs are clamped to the range of a fixed-point target', (t) => {
  const add = { blend: true, destination: 2, destinationAlpha: 2 };
  const source = [-3, NaN, 3, 0];
  t.deepEqual(blended(add, { format: 'R16G16B16A16_UNORM', source, destination: [1, 1, 0, 0] }), [1, 1, 1, 0]);
  t.deepEqual(blended(add, { format: 'R8G8B8A8_SNORM', source, destination: [1, 1, -1, 0] }), [0, 1, 0, 0]);
  t.deepEqual(blended(add, { format: 'R16G16B16A16_FLOAT', source, destination: [1, 1, -1, 0] }), [-2, NaN, 2, 0]);
});

test('an sRGB target blends in linear light', (t) => {
  const scene = new Scene({ width: 1, format: 'R8G8B8A8_UNORM_SRGB' });
  scene.fill({ color: [1, 1, 1, 0.5] }, { blend: blendState({ blend: true, source: 5, destination: 6 }) });
  t.deepEqual([...scene.memory.read(scene.target).bytes], [188, 188, 188, 128]);
});

test('every logic op', (t) => {
  // With the source 1100 and the destination 1010, the result is the op's truth table.
  const tables = [
    0b0000, 0b1111, 0b1100, 0b0011, 0b1010, 0b0101, 0b1000, 0b0111, 0b1110, 0b0001, 0b0110, 0b1001, 0b0100, 0b0010,
    0b1101, 0b1011,
  ];
  const options = { format: 'R8_UINT', destination: [0xaa], pixel: pixelShader('mov o0.xyzw, l(460)') };
  t.deepEqual(
    tables.map((_, logicOp) => blended({ logicOp }, options)[0]),
    tables.map((table) => table * 0x11),
  );
});

test('each format takes the covered pixels and the unmasked channels, and keeps the rest', (t) => {
  const drawable = ({ kind, numeric, depth, channels }) =>
    kind === 'plain' && numeric !== 'typeless' && !depth && channels[0].type !== 'mantissa';
  for (const { id, name, numeric } of FORMATS.filter(drawable)) {
    const [old, color] =
      numeric === 'float'
        ? [DESTINATION, SOURCE]
        : [
            [1, 2, 3, 1],
            [5, 6, 7, 2],
          ];
    const scene = new Scene({ width: 4, height: 2, format: name });
    scene.clear(scene.target, old);
    const pixel = pixelShader(`${numeric === 'float' ? 'mov' : 'ftou'} o0.xyzw, v1.xyzw`);
    scene.draw([...rectangle(1, 0, 2, 1, { color }), ...rectangle(2, 1, 4, 2, { color })], {
      pixel,
      blend: blendState({ writeMask: 0b1101 }),
    });
    const codec = codecOf(id);
    const expected = new Uint8Array(8 * codec.bytes);
    for (let i = 0; i < 8; i++)
      codec.encode([1, 6, 7].includes(i) ? color.with(1, old[1]) : old, 0, expected, i * codec.bytes);
    t.deepEqual(scene.memory.read(scene.target).bytes, expected, name);
  }
});

test('several targets each take their own output, at their own mip and slice', (t) => {
  const scene = new Scene({ width: 2 });
  const array = {
    ...scene.view('R16_FLOAT', 4, 4, { mipLevels: 2, arraySize: 2 }),
    mip: 1,
    mipCount: 1,
    slice: 1,
    sliceCount: 1,
  };
  const box = { left: 0, top: 0, front: 1, right: 2, bottom: 2, back: 2 };
  const volume = { ...scene.view('R32_FLOAT', 2, 2, { dimension: '3d', depth: 2 }), box };
  const pixel = pixelShader(
    'dcl_output o2.x; dcl_output o3.x; mov o0.xyzw, l(1.0); mov o2.x, l(2.0); mov o3.x, l(3.0)',
  );
  scene.fill({}, { pixel, targets: [scene.target, null, array, volume] });
  t.deepEqual(
    [scene.target, array, { ...array, slice: 0 }, volume].map((view) => scene.reds(view).join('')),
    ['1111', '2222', '0000', '00003333'],
  );
});

const pixelOf = (samples, vertices, options) =>
  new Scene({ width: 1, samples }).draw(vertices, options).reds().join('');
const WHOLE = [vertex(-1, -1), vertex(9, -1), vertex(-1, 9)];
const RIGHT_HALF = [vertex(0.5, -4), vertex(8, 0), vertex(0.5, 4)];
const COVERAGE = pixelShader('dcl_input vCoverage; utof o0.xyzw, vCoverage');

test('the sample mask, the coverage output and alpha to coverage each remove samples', (t) => {
  t.is(pixelOf(4, WHOLE, { sampleMask: 0b0110 }), '0110');
  t.is(pixelOf(1, WHOLE, { sampleMask: 0b0110 }), '0');
  t.is(
    pixelOf(4, WHOLE, {
      sampleMask: 0b0111,
      pixel: pixelShader('dcl_output oMask; mov oMask, l(13); mov o0.xyzw, v1.xyzw'),
    }),
    '1010',
  );
  const withAlpha = (alpha) =>
    pixelOf(
      4,
      WHOLE.map((corner) => ({ ...corner, color: [1, 0, 0, alpha] })),
      { blend: blendState({}, true) },
    );
  t.deepEqual([0, 0.5, 1].map(withAlpha), ['0000', '1100', '1111']);
});

test('the coverage input has the covered samples that the mask lets through', (t) => {
  t.is(pixelOf(4, RIGHT_HALF, { pixel: COVERAGE, sampleMask: 0b0111 }), '0200');
  t.is(pixelOf(1, WHOLE, { pixel: COVERAGE }), '1');
  t.is(pixelOf(1, RIGHT_HALF, { pixel: COVERAGE, rasterizer: { forcedSampleCount: 4 } }), String(0b1010));
});

test('a shader that reads the sample index runs for each sample', (t) => {
  const pixel = pixelShader('dcl_input_ps_sgv constant v2.x, sampleIndex; utof o0.xyzw, v2.xxxx');
  t.is(pixelOf(8, WHOLE, { pixel }), '01234567');
});
