// The conversion rules in exact rational arithmetic. It shares no code with src/formats.

/** A float32's exact value is `scaled / ONE`. */
const ONE = 1n << 149n;

export function exactValue(bits: number) {
  const exponent = BigInt((bits >>> 23) & 0xff);
  const fraction = BigInt(bits & 0x7fffff);
  const negative = bits >>> 31 === 1;
  const size = exponent === 0n ? fraction : (fraction + (1n << 23n)) << (exponent - 1n);
  const special = exponent === 255n;
  return { negative, size, nan: special && fraction !== 0n, infinite: special && fraction === 0n };
}

const least = (a: bigint, b: bigint) => (a < b ? a : b);
const wrap = (value: bigint, width: number) => Number(BigInt.asUintN(width, value));

/** Every code within `tenths` / 10 of the scaled value, the nearest (halves away from zero) first. */
export function normalizedCodes(bits: number, width: number, signed: boolean, tenths = 6n) {
  const { negative, size, nan } = exactValue(bits);
  if (nan || (negative && !signed)) return [0];
  const scaled = least(size, ONE) * ((1n << BigInt(signed ? width - 1 : width)) - 1n);
  const nearest = (2n * scaled + ONE) / (2n * ONE);
  const near = (code: bigint) =>
    10n * (code * ONE - scaled) <= tenths * ONE && 10n * (scaled - code * ONE) <= tenths * ONE;
  return [nearest, nearest - 1n, nearest + 1n].filter(near).map((code) => wrap(negative ? -code : code, width));
}

/** Whether the sRGB curve of `size / ONE` is at least `tenths` / 10 codes. */
function reachesSrgb(size: bigint, tenths: bigint) {
  if (size * 10_000_000n <= 31_308n * ONE) return size * 1292n * 2550n >= tenths * 100n * ONE;
  // 1.055 c^(5/12) - 0.055 >= t  <=>  c^5 >= ((t + 0.055) / 1.055)^12
  const numerator = tenths * 1000n + 55n * 2550n;
  return size ** 5n * (1055n * 2550n) ** 12n >= numerator ** 12n * ONE ** 5n;
}

/** The greatest code in [0, top] that passes a test which holds up to some code and no further. */
function greatest(top: number, passes: (code: bigint) => boolean) {
  let [low, high] = [0, top];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (passes(BigInt(middle))) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function srgbCodes(bits: number) {
  const { negative, size, nan } = exactValue(bits);
  if (nan || negative) return [0];
  const clamped = least(size, ONE);
  const rounded = (slack: bigint) => greatest(255, (code) => reachesSrgb(clamped, 10n * code - slack));
  return [...new Set([rounded(5n), rounded(6n), rounded(4n)])];
}

const fractionWidth = (width: number) => BigInt(width === 16 ? 10 : width - 5);

/** The size of a finite float16, float11 or float10, over ONE. */
export function smallFloatSize(code: bigint, width: number) {
  const places = fractionWidth(width);
  const exponent = (code >> places) & 31n;
  const fraction = code & ((1n << places) - 1n);
  const units = exponent === 0n ? fraction : (fraction + (1n << places)) << (exponent - 1n);
  return (units * ONE) >> (14n + places);
}

/** Null for NaN, whose payload is free. */
export function smallFloatCode(bits: number, width: number) {
  const { negative, size, nan, infinite } = exactValue(bits);
  if (nan) return null;
  if (negative && width !== 16) return 0;
  const infinity = Number(31n << fractionWidth(width));
  const code = infinite ? infinity : greatest(infinity - 1, (code) => smallFloatSize(code, width) <= size);
  return code + (negative ? 0x8000 : 0);
}

export function integerCode(bits: number, width: number, signed: boolean) {
  const { negative, size, nan } = exactValue(bits);
  if (nan || (negative && !signed)) return 0;
  const limit = 1n << BigInt(signed ? width - 1 : width);
  return wrap(negative ? -least(size / ONE, limit) : least(size / ONE, limit - 1n), width);
}

/** Whether no float32 is closer to `numerator / denominator` than this one, which is positive or zero. */
export function isNearestFloat(bits: number, numerator: bigint, denominator: bigint) {
  const distance = (candidate: number) => {
    const difference = exactValue(candidate).size * denominator - numerator * ONE;
    return difference < 0n ? -difference : difference;
  };
  return distance(bits) <= distance(bits + 1) && (bits === 0 || distance(bits) <= distance(bits - 1));
}

export const bitsOf = (value: number) => new Uint32Array(Float32Array.of(value).buffer)[0];
export const valueOf = (bits: number) => new Float32Array(Uint32Array.of(bits).buffer)[0];

/** A little-endian element as one number. */
export const wordOf = (bytes: Uint8Array) => bytes.reduceRight((word, byte) => (word << 8n) | BigInt(byte), 0n);
