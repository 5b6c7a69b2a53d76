import test from 'ava';
import { generateMips } from '../../../src/gpu/filter/generate-mips.js';
import { resolve } from '../../../src/gpu/filter/resolve.js';
import { Memory } from '../../../src/gpu/memory/memory.js';
import { markOf } from '../../../src/ops/mark.js';
import { contentsOf, subresourceOf, textureResource } from '../../support/contents.js';

const UNDEFINED = markOf('undefined', 3);
const UNKNOWN = markOf('unknown', 2);

function holding(resource, data, marks) {
  const memory = new Memory();
  memory.write(subresourceOf(resource), 0, 0, 0, contentsOf(subresourceOf(resource), data, marks));
  return memory;
}

/** `data` holds sample 0 of every pixel, then sample 1, and so on. */
function resolved(format, width, samples, data, { mode = 'average', marks } = {}) {
  const [source, destination] = [samples, 1].map((count) => ({
    ...subresourceOf(textureResource(format, width, 1, { samples: count })),
    ...{ kind: 'texture', x: 0, y: 0, z: 0 },
  }));
  const memory = holding(source.resource, data, marks);
  resolve(memory, { source, destination, width, height: 1, format: source.resource.format, mode });
  return memory.read(destination);
}

function mips(resource, data, marks) {
  const memory = holding(resource, data, marks);
  const view = subresourceOf(resource, { mipCount: resource.mipLevels, sliceCount: 1, format: resource.format });
  generateMips(memory, { view });
  return (mip) => memory.read(subresourceOf(resource, { mip }));
}

test('a resolve averages the samples of each pixel', (t) => {
  t.deepEqual([...resolved('R8_UNORM', 2, 4, [7, 0, 7, 10, 7, 20, 7, 254]).bytes], [7, 71]);
});

test('sRGB resolves as linear light, and its alpha as it is', (t) => {
  t.deepEqual([...resolved('R8G8B8A8_UNORM_SRGB', 1, 2, [0, 0, 255, 0, 255, 0, 255, 100]).bytes], [188, 0, 255, 50]);
});

test('min and max go by value, and pass over NaN', (t) => {
  const result = (mode) =>
    new Float32Array(resolved('R32_FLOAT', 1, 4, Float32Array.of(NaN, -2, 5, 1), { mode }).bytes.buffer)[0];
  t.is(result('min'), -2);
  t.is(result('max'), 5);
  t.deepEqual([...resolved('R8_SINT', 1, 2, [0xff, 1], { mode: 'min' }).bytes], [0xff]);
});

test('a resolved pixel takes the worst mark of its samples', (t) => {
  const { marks } = resolved('R8_UNORM', 3, 2, new Uint8Array(6), { marks: [0, 0, UNKNOWN, 0, UNDEFINED, UNDEFINED] });
  t.deepEqual([...marks], [0, UNDEFINED, UNKNOWN]);
});

test('each mip is a box filter of the one above, with its marks', (t) => {
  const resource = textureResource('R8_UNORM', 4, 2, { mipLevels: 3 });
  const mip = mips(resource, [0, 4, 100, 100, 8, 12, 100, 100], [0, 0, 0, 0, 0, 0, 0, UNDEFINED]);
  t.deepEqual([...mip(1).bytes], [6, 100]);
  t.deepEqual([...mip(1).marks], [0, UNDEFINED]);
  t.deepEqual([...mip(2).bytes], [53]);
});

test('channels are filtered apart, and sRGB as linear light', (t) => {
  const texels = [0, 1, 2, 0, 255, 1, 2, 0, 0, 2, 2, 100, 255, 2, 2, 100];
  const halved = (format) => [...mips(textureResource(format, 2, 2, { mipLevels: 2 }), texels)(1).bytes];
  t.deepEqual(halved('R8G8B8A8_UNORM'), [128, 2, 2, 50]);
  t.deepEqual(halved('R8G8B8A8_UNORM_SRGB').toSpliced(1, 1), [188, 2, 50]);
});

test('an odd size takes one linear sample at the centre', (t) => {
  const mip = mips(textureResource('R8_UNORM', 5, 1, { mipLevels: 2 }), [0, 40, 255, 80, 0]);
  t.deepEqual([...mip(1).bytes], [30, 60]);
});

test('a volume is filtered across its depth too', (t) => {
  const resource = textureResource('R8_UNORM', 2, 1, { dimension: '3d', depth: 2, mipLevels: 2 });
  t.deepEqual([...mips(resource, [10, 20, 30, 40])(1).bytes], [25]);
});
