// The SIMD conversions against the scalar ones, which are themselves held against exact arithmetic.
import test from 'ava';
import fc from 'fast-check';
import { codecOf } from '../../../src/formats/codec.js';
import { float32BitsOf } from '../../../src/formats/floats.js';
import { SRGB_THRESHOLDS } from '../../../src/formats/srgb.js';
import { FORMATS } from '../../../src/formats/table.js';
import { Gpu } from '../../../src/gpu/gpu.js';
import { i32, i32x4 } from '../../../src/gpu/wasm/index.js';
import { loadElements, storeElements } from '../../../src/gpu/wasm/lanes.js';
import { packTexels, unpackTexels } from '../../../src/gpu/wasm/texels.js';

const gpu = new Gpu({ threads: 1 });
const { arena } = gpu.memory;
const random = fc.sample(fc.noBias(fc.integer()), { seed: 1, numRuns: 1 << 16 });

/** Runs an emitter over all elements of `input`. */
function convert(key, input, inputBytes, outputBytes, emit) {
  const count = Math.floor(input.byteLength / inputBytes / 4) * 4;
  const [from, to] = [arena.allocate(input.byteLength + 16), arena.allocate(count * outputBytes)];
  arena.u8.set(new Uint8Array(input.buffer), from);
  const kernel = gpu.kernel(key, (fn, source, target, end) =>
    fn.for(0, end, 4, (i) => {
      const lanes = (base, size) =>
        i32x4.add(i32x4.splat(i32.add(base, i32.mul(i, size))), i32x4.of(0, size, 2 * size, 3 * size));
      const words = emit(fn, loadElements(fn, inputBytes, lanes(source, inputBytes)));
      storeElements(fn, outputBytes, lanes(target, outputBytes), words, i32x4.const(-1));
    }),
  );
  kernel.call(from, to, count);
  const output = Uint8Array.from(arena.u8.subarray(to, to + count * outputBytes));
  [from, to].forEach((address) => arena.free(address));
  return output;
}

const around = (value) => [-1, 0, 1].map((step) => float32BitsOf(value) + step);

/** The floats next to each point where a channel's rounding changes, the specials, and random bits. */
function testValues({ channels, numeric }) {
  const halves = (scale) =>
    Array.from(
      { length: Math.min(scale, 1024) },
      (_, i) => ((scale > 1024 ? (random[i] >>> 0) % scale : i) + 0.5) / scale,
    );
  const scales = new Set(
    channels.flatMap(({ bits }) => (bits > 1 ? [2 ** bits - 1, 2 ** (bits - 1) - 1] : [1])).concat(510, 512),
  );
  const powers = Array.from({ length: 48 }, (_, i) => [2 ** (i - 30), 2 ** (i - 30) * (1023 / 1024)]);
  const points = [0, Infinity, 65504, ...powers.flat(), ...SRGB_THRESHOLDS, ...[...scales].flatMap(halves)];
  const words =
    numeric === 'float'
      ? points.flatMap((x) => [...around(x), ...around(-x)])
      : random.slice(0, 4096).map((n, i) => n >> (i % 32));
  const all = [...words, ...random.slice(0, 4096), ...random.slice(0, 8192).map((n) => (n & 0x8fffffff) + 0x38000000)];
  return Int32Array.from(all.flatMap((_, i) => [0, 1, 2, 7].map((ahead) => all[(i + ahead) % all.length])));
}

for (const info of FORMATS.filter(
  ({ kind, numeric, name }) => (kind === 'plain' || name === 'R24_UNORM_X8_TYPELESS') && numeric !== 'typeless',
)) {
  const codec = codecOf(info.id);
  const { bytes } = codec;
  const Components = { float: Float32Array, uint: Uint32Array, sint: Int32Array }[info.numeric];

  test(`${info.name} converts as the scalar codec does`, (t) => {
    const codes = new Uint8Array(Uint32Array.from(random, (n, i) => (n << 16) | i).buffer);
    const unpacked = new Components(
      convert(`unpack ${info.id}`, codes, bytes, 16, (fn, words) => unpackTexels(fn, info.id, words)).buffer,
    );
    const decoded = new Float64Array(unpacked.length);
    for (let i = 0; i < decoded.length / 4; i++) codec.decode(codes, i * bytes, decoded, i * 4);
    t.is(
      decoded.findIndex((value, i) => !Object.is(value, unpacked[i])),
      -1,
    );

    if (info.numeric === 'float' && info.channels[0].bits === 32) return;
    const values = new Components(testValues(info).buffer);
    const packed = convert(`pack ${info.id}`, values, 16, bytes, (fn, words) => packTexels(fn, info.id, words));
    const encoded = new Uint8Array(packed.length);
    for (let i = 0; i < encoded.length / bytes; i++) codec.encode(values, i * 4, encoded, i * bytes);
    const wrong = Math.floor(encoded.findIndex((byte, i) => byte !== packed[i]) / bytes);
    t.is(wrong, -1, String(values.slice(wrong * 4, wrong * 4 + 4)));
  });
}
