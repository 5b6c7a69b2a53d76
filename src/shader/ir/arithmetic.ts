// Comparisons give 0 or ~0. A double is two values, low word first. Shift counts are taken modulo 32.

/** They give a float32, with denormal operands and results flushed to zero. */
export const FLOAT_ARITHMETIC = [
  ...(['fadd', 'fmul', 'fdiv', 'fmin', 'fmax', 'saturate', 'sqrt', 'exp2', 'log2', 'sin', 'cos'] as const),
  ...(['ceil', 'floor', 'trunc', 'nearest', 'fraction', 'itof', 'utof'] as const),
  ...(['ddx-coarse', 'ddy-coarse', 'ddx-fine', 'ddy-fine'] as const),
];

export type FloatArithmetic = (typeof FLOAT_ARITHMETIC)[number];

/** They take float32 operands, and give other values. */
export type FloatTest = 'feq' | 'fne' | 'flt' | 'fge' | 'ftoi' | 'ftou' | 'f32tof16';

export type IntegerArithmetic =
  | ('iadd' | 'isub' | 'imul' | 'imulhi' | 'umulhi' | 'udiv' | 'imin' | 'imax' | 'umin' | 'umax')
  | ('and' | 'or' | 'xor' | 'shl' | 'ishr' | 'ushr' | 'popcount' | 'clz' | 'ctz' | 'f16tof32')
  | ('ieq' | 'ine' | 'ilt' | 'ige' | 'ult' | 'uge');

export type DoubleArithmetic =
  | ('dadd' | 'dmul' | 'ddiv' | 'dfma' | 'dmin' | 'dmax' | 'deq' | 'dne' | 'dlt' | 'dge')
  | ('dtof' | 'dtoi' | 'dtou' | 'ftod' | 'itod' | 'utod');

export type Arithmetic =
  | FloatArithmetic
  | FloatTest
  | IntegerArithmetic
  | DoubleArithmetic
  /** They touch only the sign bit. */
  | 'fneg'
  | 'fabs'
  /** (condition, yes, no) */
  | 'select'
  /** (count, index) gives x and y from the pixel's centre. */
  | 'sample-position';

export function isDerivative(name: Arithmetic): boolean {
  return name.startsWith('ddx') || name.startsWith('ddy');
}

/** What address and bit-field expressions need in order to come out as constants. */
export const FOLDS: Partial<Record<Arithmetic, (a: number, b: number) => number>> = {
  iadd: (a, b) => a + b,
  isub: (a, b) => a - b,
  imul: Math.imul,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  ushr: (a, b) => a >>> b,
  ishr: (a, b) => a >> b,
  ieq: (a, b) => -(a === b),
  ine: (a, b) => -(a !== b),
  ult: (a, b) => -(a < b),
  fneg: (a) => a ^ 0x80000000,
  fabs: (a) => a & 0x7fffffff,
};

const float = new Float32Array(1);
const word = new Uint32Array(float.buffer);

export function bitsOfFloat(value: number): number {
  float[0] = value;
  return word[0];
}

export function flushDenormal(bits: number): number {
  return (bits & 0x7f800000) === 0 ? (bits & 0x80000000) >>> 0 : bits;
}
