import { createHash } from 'node:crypto';
import test from 'ava';
import { decodeBlock, decodedFormat } from '../../src/formats/bc/decode.js';
import { codecOf } from '../../src/formats/codec.js';
import { Format } from '../../src/formats/table.js';

/** Packs [value, width] fields, low bits first. */
function block(...fields) {
  const word = fields.reduceRight(
    (rest, [value, bits]) => (rest << BigInt(bits)) | BigInt.asUintN(bits, BigInt(value)),
    0n,
  );
  return Uint8Array.from({ length: 16 }, (_, i) => Number((word >> BigInt(8 * i)) & 0xffn));
}

function texels(name, bytes, count) {
  const codec = codecOf(decodedFormat(Format[name]));
  const out = new Uint8Array(16 * codec.bytes);
  decodeBlock(Format[name], bytes, 0, out, 0, 4 * codec.bytes);
  return Array.from({ length: count }, (_, i) => {
    const values = [];
    codec.decode(out, i * codec.bytes, values);
    return values;
  });
}

const codes = (name, bytes, count) => texels(name, bytes, count).map((texel) => texel.map((v) => Math.round(v * 255)));
const ascending = (count, bits) => Array.from({ length: count }, (_, index) => [index, bits]);
const RED = [0xf800, 16];
const BLUE = [0x001f, 16];

// prettier-ignore
test('BC1 has four colours, or three and transparent black', (t) => {
  t.deepEqual(codes('BC1_UNORM', block(RED, BLUE, ...ascending(4, 2)), 4), [[255, 0, 0, 255], [0, 0, 255, 255], [170, 0, 85, 255], [85, 0, 170, 255]]);
  t.deepEqual(codes('BC1_UNORM', block(BLUE, RED, ...ascending(4, 2)), 4).slice(2), [[128, 0, 128, 255], [0, 0, 0, 0]]);
});

test('BC2 and BC3 always have four colours, and their own alpha', (t) => {
  const colors = [BLUE, RED, ...ascending(4, 2)];
  t.deepEqual(codes('BC2_UNORM', block([0x5000, 64], ...colors), 4)[3], [170, 0, 85, 85]);
  t.deepEqual(codes('BC3_UNORM', block([70, 8], [0, 8], [3 << 9, 48], ...colors), 4)[3], [170, 0, 85, 50]);
});

test('BC4 and BC5 interpolate finely, and keep signed endpoints exact', (t) => {
  const red = (name, first, second) =>
    texels(name, block([first, 8], [second, 8], ...ascending(8, 3)), 8).map(([r]) => r);
  t.deepEqual(
    red('BC4_UNORM', 1, 0).map((r) => Math.round(r * 65535)),
    [257, 0, 220, 184, 147, 110, 73, 37],
  );
  t.deepEqual(red('BC4_SNORM', -128, 127), [-1, 1, -0.6, -0.2, 0.2, 0.6, -1, 1].map(Math.fround));
  t.deepEqual(texels('BC5_SNORM', block([3, 64], [-5, 8]), 1), [[3 / 127, -5 / 127, 0, 1].map(Math.fround)]);
});

test('BC6H wraps deltas, and sign-extends them only when signed', (t) => {
  // An 11-bit first endpoint of 0 and a 9-bit red delta of -1. Texel 1 takes the second endpoint.
  const bytes = block([0b00111, 5], [0, 30], [-1, 9], [0, 21], [0, 3], [15, 4]);
  t.deepEqual(texels('BC6H_UF16', bytes, 2)[1], [65504, 0, 0, 1]);
  t.deepEqual(texels('BC6H_SF16', bytes, 2)[1], [-46 * 2 ** -24, 0, 0, 1]);
});

test('reserved modes give black', (t) => {
  t.deepEqual(texels('BC6H_UF16', block([0b10011, 5], [-1, 123]), 1), [[0, 0, 0, 1]]);
  t.deepEqual(texels('BC7_UNORM', block([0, 8], [-1, 120]), 1), [[0, 0, 0, 0]]);
});

test('subsampled formats share red and blue between two texels', (t) => {
  t.deepEqual(codes('R8G8_B8G8_UNORM', Uint8Array.of(1, 2, 3, 4), 2).flat(), [1, 2, 3, 255, 1, 4, 3, 255]);
  t.deepEqual(codes('G8R8_G8B8_UNORM', Uint8Array.of(1, 2, 3, 4), 2).flat(), [2, 1, 4, 255, 2, 3, 4, 255]);
});

test('BC7 agrees with an independent decoder in every mode and shape', (t) => {
  const digest = createHash('sha256');
  const out = new Uint8Array(64);
  for (let i = 0; i < 8000; i++) {
    const bytes = createHash('sha256').update(String(i)).digest();
    bytes[0] = ((bytes[0] << 1) | 1) << (i % 8);
    decodeBlock(Format.BC7_UNORM, bytes, 0, out, 0, 16);
    digest.update(out);
  }
  // Of what Pillow's "bcn" decoder gives for these blocks.
  t.is(digest.digest('hex'), 'ee535cdee174de64d7ebbbf23c5a835c38c91f42a87e3d6de1ad8c491f3d3207');
});
