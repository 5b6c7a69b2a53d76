import test from 'ava';
import { decodeChannel, encodeChannel } from '../../src/formats/channel.js';
import { codecOf } from '../../src/formats/codec.js';
import { rowDecoderOf } from '../../src/formats/decode-row.js';
import { Format, FORMATS } from '../../src/formats/table.js';
import * as reference from './reference.js';

const { bitsOf, valueOf } = reference;

const codes = (bits) => Array.from({ length: 2 ** bits }, (_, code) => code);
const widthsOf = (wanted) =>
  new Set(
    FORMATS.flatMap(({ channels }) =>
      channels.filter(({ type, bits }) => type === wanted && bits <= 16).map(({ bits }) => bits),
    ),
  );

/** The float32 nearest to a value, and its two neighbours. */
const around = (value) => [-1, 0, 1].map((step) => (bitsOf(value) + step) >>> 0);

for (const type of ['unorm', 'snorm']) {
  for (const bits of widthsOf(type)) {
    const signed = type === 'snorm';
    const scale = 2 ** (signed ? bits - 1 : bits) - 1;
    const integerOf = (code) => (signed ? Math.max(-scale, Number(BigInt.asIntN(bits, BigInt(code)))) : code);

    test(`every ${type}${bits} code decodes to the nearest float`, (t) => {
      const wrong = codes(bits).filter((code) => {
        const value = decodeChannel({ type, bits }, code);
        const integer = integerOf(code);
        const nearest = reference.isNearestFloat(bitsOf(Math.abs(value)), BigInt(Math.abs(integer)), BigInt(scale));
        return !nearest || Math.sign(value) !== Math.sign(integer);
      });
      t.deepEqual(wrong, []);
    });

    test(`${type}${bits} encodes exactly at every code and on both sides of every step`, (t) => {
      const wrong = codes(bits)
        .flatMap((code) => [bitsOf(integerOf(code) / scale), ...around((integerOf(code) + 0.5) / scale)])
        .filter(
          (input) =>
            encodeChannel({ type, bits }, valueOf(input)) !== reference.normalizedCodes(input, bits, signed)[0],
        );
      t.deepEqual(wrong, []);
    });
  }
}

test('every sRGB code decodes to a value that encodes only to it, and each step is exact', (t) => {
  const srgb = { type: 'srgb', bits: 8 };
  const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
  for (const code of codes(8)) {
    t.deepEqual(reference.srgbCodes(bitsOf(decodeChannel(srgb, code))), [code]);
    for (const input of around(linear((code + 0.5) / 255))) {
      t.is(encodeChannel(srgb, valueOf(input)), reference.srgbCodes(input)[0]);
    }
  }
  t.is(decodeChannel(srgb, 0), 0);
  t.is(decodeChannel(srgb, 255), 1);
});

for (const bits of widthsOf('float')) {
  test(`every float${bits} code decodes exactly, and its neighbours round toward zero`, (t) => {
    const encoding = { type: 'float', bits };
    const infinity = reference.smallFloatCode(bitsOf(Infinity), bits);
    const wrong = codes(bits).filter((code) => {
      const value = decodeChannel(encoding, code);
      if ((code & 0x7fff) > infinity) return !Number.isNaN(value);
      const { size, negative, infinite } = reference.exactValue(bitsOf(value));
      const exact = (code & 0x7fff) === infinity ? infinite : size === reference.smallFloatSize(BigInt(code), bits);
      const rounds = around(value).every((input) => {
        const expected = reference.smallFloatCode(input, bits);
        const actual = encodeChannel(encoding, valueOf(input));
        return expected === null ? (actual & 0x7fff) > infinity : actual === expected;
      });
      return !exact || !rounds || negative !== code >= 0x8000;
    });
    t.deepEqual(wrong, []);
  });
}

for (const type of ['uint', 'sint']) {
  test(`every 8- and 16-bit ${type} code is its own value`, (t) => {
    for (const bits of [8, 16]) {
      const wrong = codes(bits).filter((code) => {
        const value = type === 'sint' ? Number(BigInt.asIntN(bits, BigInt(code))) : code;
        return decodeChannel({ type, bits }, code) !== value || encodeChannel({ type, bits }, value) !== code;
      });
      t.deepEqual(wrong, []);
    }
  });
}

function decoded(format, bytes) {
  const values = [];
  codecOf(format).decode(Uint8Array.from([0xee, ...bytes]), 1, values);
  return values;
}

test('elements decode in R, G, B, A order, with 0, 0, 0, 1 for what is missing', (t) => {
  t.deepEqual(decoded(Format.B8G8R8A8_UNORM, [0, 0, 255, 0]), [1, 0, 0, 0]);
  t.deepEqual(decoded(Format.B8G8R8X8_UNORM, [255, 0, 0, 0]), [0, 0, 1, 1]);
  t.deepEqual(decoded(Format.B5G6R5_UNORM, [0xe0, 0x07]), [0, 1, 0, 1]);
  t.deepEqual(decoded(Format.A8_UNORM, [0]), [0, 0, 0, 0]);
  t.deepEqual(decoded(Format.R32_UINT, [255, 255, 255, 255]), [0xffffffff, 0, 0, 1]);
  t.deepEqual(decoded(Format.R32_SINT, [0, 0, 0, 0x80]), [-0x80000000, 0, 0, 1]);
  t.deepEqual(decoded(Format.R11G11B10_FLOAT, [0x80, 0x03, 0x1e, 0x80]), [0.5, 1, 2, 1]);
  t.deepEqual(decoded(Format.R24_UNORM_X8_TYPELESS, [255, 255, 255, 7]), [1, 0, 0, 1]);
});

test('a row decodes as its elements do, in every format', (t) => {
  const bytes = Uint8Array.from({ length: 1 + 64 * 16 }, (_, i) => Math.imul(i, 0x9e3779b1) >>> 24);
  for (const { id, name } of FORMATS.filter(({ kind }) => kind === 'plain' || kind === 'depth-stencil')) {
    const [row, elements] = [0, 1].map(() => new Float64Array(64 * 4).fill(7));
    rowDecoderOf(id)(bytes, 1, 64, row);
    for (let i = 0; i < 64; i++) codecOf(id).decode(bytes, 1 + i * codecOf(id).bytes, elements, i * 4);
    t.deepEqual([...row], [...elements], name);
  }
});

test("R9G9B9E5 converts the spec's example both ways", (t) => {
  const bytes = [0xc8, 0x20, 0x93, 0x99];
  t.deepEqual(decoded(Format.R9G9B9E5_SHAREDEXP, bytes), [6.25, 12.5, 3.125, 1]);
  const encoded = new Uint8Array(4);
  codecOf(Format.R9G9B9E5_SHAREDEXP).encode([6.25, 12.5, 3.125, 1], 0, encoded, 0);
  t.deepEqual([...encoded], bytes);
});
