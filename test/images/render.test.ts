import test from 'ava';
import { Format, FORMATS } from '../../src/formats/table.js';
import { elementText, valueText } from '../../src/formats/text.js';
import { differenceImage } from '../../src/images/difference.js';
import { texelAt } from '../../src/images/inspect.js';
import { PATTERN_COLORS } from '../../src/images/pixels.js';
import { fitRange } from '../../src/images/range.js';
import { render } from '../../src/images/render.js';
import { frameOf, surfaceOf } from '../../src/images/surface.js';
import { bufferResource } from '../../src/ops/geometry.js';
import { markOf } from '../../src/ops/mark.js';
import { contentsOf, subresourceOf, textureResource, textureSurface } from '../support/contents.js';

const UNDEFINED = markOf('undefined', 3);
const UNKNOWN = markOf('unknown', 9);

const colors = ({ data }) => Array.from({ length: data.length / 4 }, (_, i) => [...data.subarray(i * 4, i * 4 + 3)]);
const greys = (image) => colors(image).map(([red]) => red);

test('colour shows as stored, in any memory order, and opaque', (t) => {
  for (const format of ['B8G8R8A8_UNORM', 'B8G8R8A8_UNORM_SRGB', 'B8G8R8A8_TYPELESS']) {
    t.deepEqual([...render(textureSurface(format, 1, 1, [10, 20, 30, 0])).data], [30, 20, 10, 255]);
  }
  t.deepEqual(colors(render(textureSurface('R8G8B8A8_UNORM', 1, 1, [1, 2, 3, 4]), { component: 3 })), [[4, 4, 4]]);
});

test('depth is fitted to the defined values, unless they are all one', (t) => {
  const depth = textureSurface('D32_FLOAT', 4, 1, Float32Array.of(0.96875, 0.9765625, 1, 0), [0, 0, 0, UNDEFINED]);
  t.deepEqual(greys(render(depth)).slice(0, 3), [0, 64, 255]);
  t.deepEqual(greys(render(textureSurface('D16_UNORM', 1, 1, [0x40, 0x40]))), [64]);
  t.deepEqual(fitRange([textureSurface('D24_UNORM_S8_UINT', 2, 1, Uint32Array.of(0, 0x555555))]), [
    0,
    Math.fround(1 / 3),
  ]);
});

test('HDR is fitted past 1, leaving out infinity and alpha', (t) => {
  t.deepEqual(fitRange([textureSurface('R32G32B32A32_FLOAT', 1, 1, Float32Array.of(0.5, 4, Infinity, 9))]), [0, 4]);
});

test('undefined, unknown and NaN each look different', (t) => {
  const surface = textureSurface('R32_FLOAT', 3, 1, Float32Array.of(1, 1, NaN), [UNDEFINED, UNKNOWN, 0]);
  t.deepEqual(colors(render(surface)), [PATTERN_COLORS.undefined[0], PATTERN_COLORS.unknown[0], PATTERN_COLORS.nan[0]]);
  t.deepEqual(greys(render(surface, { patterns: false })), [255, 255, 0]);
});

test('video shows in colour, packed or planar', (t) => {
  t.deepEqual(greys(render(textureSurface('YUY2', 2, 1, [16, 128, 235, 128]))), [0, 255]);
  // BT.709 red is (63, 102, 240).
  const planes = [
    [63, 63, 63, 63],
    [102, 240],
  ];
  const frame = frameOf(subresourceOf(textureResource('NV12', 2, 2)), (part) => contentsOf(part, planes[part.plane]));
  const [red, green, blue] = colors(render(frame))[3];
  t.true(red >= 254 && green <= 1 && blue <= 1);
  t.is(texelAt(frame, 1, 1).text, '(63, 102, 240)');
});

test('a compressed mip smaller than its block is cropped', (t) => {
  const image = render(textureSurface('BC1_UNORM', 2, 1, [0x00, 0xf8, 0x1f, 0x00, 0b0100, 0, 0, 0]));
  t.deepEqual(colors(image).flat(), [255, 0, 0, 0, 0, 255]);
});

test('a buffer folds into rows of words, and one marked byte marks its word', (t) => {
  const buffer = subresourceOf(bufferResource(1, 12, 'zero', 0));
  const surface = surfaceOf(buffer, contentsOf(buffer, Uint32Array.of(5, 10, 7), [...Array(11).fill(0), UNKNOWN]));
  t.like(surface, { width: 2, height: 2 });
  t.like(texelAt(surface, 1, 0), { state: 'defined', values: [10], bits: '0x0000000a' });
  t.is(texelAt(surface, 0, 1).text, 'unknown since event 9');
  t.is(texelAt(surface, 1, 1), null);
  t.is(render(surface).data.at(-1), 0);
});

test('every format renders, and a mark on its last element reaches its last texel', (t) => {
  for (const { name } of FORMATS) {
    const frame = frameOf(subresourceOf(textureResource(name, 10, 6)), (part) => {
      const { width, height, elementBytes } = contentsOf(part, []);
      const marks = new Uint32Array(width * height).fill(UNKNOWN, -1);
      return contentsOf(part, new Uint8Array(marks.length * elementBytes).fill(0x35), marks);
    });
    t.true(
      PATTERN_COLORS.unknown.some((color) => String(color) === String(colors(render(frame)).at(-1))),
      name,
    );
    t.is(texelAt(frame, 0, 0).state, 'defined', name);
    t.is(texelAt(frame, frame.width - 1, frame.height - 1).state, 'unknown', name);
  }
});

test('a format of another size is refused', (t) => {
  const texture = subresourceOf(textureResource('R8_UNORM', 1, 1));
  t.throws(() => surfaceOf(texture, contentsOf(texture, [0]), Format.R32_FLOAT), { name: 'InputError' });
});

test('a difference counts values and definedness, and never calls unknown the same', (t) => {
  const before = textureSurface('R8_UNORM', 6, 1, [5, 5, 5, 5, 5, 5], [0, 0, UNDEFINED, 0, UNDEFINED, UNKNOWN]);
  const after = textureSurface('R8_UNORM', 6, 1, [5, 6, 5, 5, 9, 5], [0, 0, 0, UNDEFINED, UNDEFINED, UNKNOWN]);
  const image = differenceImage(before, after);
  t.like(image, { changed: 3, unknown: 1 });
  t.deepEqual(greys(image), [2, 255, 255, 255, 0, 0]);
  t.is(differenceImage(before, after, { tolerance: 0.01 }).changed, 2);
});

test('values print in the fewest digits that are exact', (t) => {
  t.deepEqual([Math.fround(0.1), 1 - 2 ** -24, -0, 4294967295, NaN].map(valueText), [
    '0.1',
    '0.99999994',
    '-0',
    '4294967295',
    'NaN',
  ]);
  t.is(elementText(Format.R32G32_FLOAT, new Uint8Array(Float32Array.of(1, -2).buffer)), '(1, -2) 0xc0000000_3f800000');
});
