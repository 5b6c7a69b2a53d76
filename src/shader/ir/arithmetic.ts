// The pure operations. Shift counts are taken modulo the width, and integer division by zero gives all ones.
import { float32Of } from '../../formats/floats.js';
import type { ValueType } from './types.js';

/** They give a float32, with denormal operands and results flushed to zero. */
export const FLOAT_ARITHMETIC = [
  ...(['fadd', 'fsub', 'fmul', 'fdiv', 'fmin', 'fmax', 'saturate', 'sqrt', 'exp2', 'log2', 'sin', 'cos'] as const),
  ...(['ceil', 'floor', 'trunc', 'nearest', 'fraction', 'itof', 'utof', 'nearest-half'] as const),
  ...(['ddx-coarse', 'ddy-coarse', 'ddx-fine', 'ddy-fine'] as const),
];

export type FloatArithmetic = (typeof FLOAT_ARITHMETIC)[number];

/** They take float32 operands, and give other values. 'f32tof16' rounds toward zero. */
export type FloatTest = 'feq' | 'fne' | 'flt' | 'fge' | 'ftoi' | 'ftou' | 'f32tof16';

export type IntegerArithmetic =
  | ('iadd' | 'isub' | 'imul' | 'imulhi' | 'umulhi' | 'udiv' | 'imin' | 'imax' | 'umin' | 'umax')
  | ('and' | 'or' | 'xor' | 'shl' | 'ishr' | 'ushr' | 'popcount' | 'clz' | 'ctz' | 'f16tof32')
  | ('ieq' | 'ine' | 'ilt' | 'ige' | 'ult' | 'uge');

/** Conversions between float32 and double flush the float's denormals, unless they are exact. */
export type DoubleArithmetic =
  | ('dadd' | 'dmul' | 'ddiv' | 'dfma' | 'dmin' | 'dmax' | 'deq' | 'dne' | 'dlt' | 'dge')
  | ('dtof' | 'dtoi' | 'dtou' | 'ftod' | 'itod' | 'utod' | 'dtof-exact' | 'ftod-exact');

/** On 64-bit integers, signed (l) or not (ul). */
export type LongArithmetic =
  'lshl' | 'lshr' | 'ulshr' | 'uldiv' | 'ltof' | 'ultof' | 'ltod' | 'ultod' | 'dtol' | 'dtoul';

export type Arithmetic =
  | FloatArithmetic
  | FloatTest
  | IntegerArithmetic
  | DoubleArithmetic
  | LongArithmetic
  /** They touch only the sign bit. */
  | 'fneg'
  | 'fabs'
  /** (condition, yes, no) */
  | 'select'
  /** (count, index) gives x and y from the pixel's centre. */
  | 'sample-position';

const typed = (types: readonly ValueType[], names: readonly Arithmetic[]): [Arithmetic, readonly ValueType[]][] =>
  names.map((name) => [name, types]);

const RESULTS = new Map([
  ...typed(['float'], [...FLOAT_ARITHMETIC, 'f16tof32', 'dtof', 'dtof-exact', 'ltof', 'ultof']),
  ...typed(['condition'], ['feq', 'fne', 'flt', 'fge', 'deq', 'dne', 'dlt', 'dge']),
  ...typed(['condition'], ['ieq', 'ine', 'ilt', 'ige', 'ult', 'uge']),
  ...typed(['double', 'high'], ['dadd', 'dmul', 'ddiv', 'dfma', 'dmin', 'dmax']),
  ...typed(['double', 'high'], ['ftod', 'ftod-exact', 'itod', 'utod', 'ltod', 'ultod']),
  ...typed(['long', 'high'], ['lshl', 'lshr', 'ulshr', 'uldiv', 'dtol', 'dtoul']),
  ...typed(['bits'], ['select', 'fneg', 'fabs', 'and', 'or', 'xor']),
  ...typed(['half'], ['f32tof16']),
  ...typed(['float', 'float'], ['sample-position']),
]);
const INTEGER: readonly ValueType[] = ['integer'];

export function arithmeticResults(name: Arithmetic): readonly ValueType[] {
  return RESULTS.get(name) ?? INTEGER;
}

const counted = (count: number, names: readonly Arithmetic[]): [Arithmetic, number][] =>
  names.map((name) => [name, count]);

const OPERAND_COUNTS = new Map([
  ...counted(1, FLOAT_ARITHMETIC),
  ...counted(1, ['ftoi', 'ftou', 'f32tof16', 'f16tof32', 'popcount', 'clz', 'ctz', 'fneg', 'fabs']),
  ...counted(1, ['ftod', 'ftod-exact', 'itod', 'utod']),
  ...counted(2, ['fadd', 'fsub', 'fmul', 'fdiv', 'fmin', 'fmax']),
  ...counted(3, ['select']),
  ...counted(4, ['dadd', 'dmul', 'ddiv', 'dmin', 'dmax', 'deq', 'dne', 'dlt', 'dge', 'lshl', 'lshr', 'ulshr', 'uldiv']),
  ...counted(6, ['dfma']),
]);

/** In words. */
export function operandCount(name: Arithmetic): number {
  return OPERAND_COUNTS.get(name) ?? 2;
}

export function isDerivative(name: Arithmetic): boolean {
  return name.startsWith('ddx') || name.startsWith('ddy');
}

const truncated = (bits: number, least: number, most: number): number =>
  Math.min(Math.max(Math.trunc(float32Of(bits)), least), most) || 0;

/** What addresses, bit fields and descriptor indices need in order to come out as constants. Operands are unsigned. */
export const FOLDS: Partial<Record<Arithmetic, (a: number, b: number, c: number) => number>> = {
  iadd: (a, b) => a + b,
  isub: (a, b) => a - b,
  imul: Math.imul,
  udiv: (a, b) => (b === 0 ? -1 : Math.floor(a / b)),
  umin: (a, b) => Math.min(a, b),
  umax: (a, b) => Math.max(a, b),
  imin: (a, b) => Math.min(a | 0, b | 0),
  imax: (a, b) => Math.max(a | 0, b | 0),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  ushr: (a, b) => a >>> b,
  ishr: (a, b) => a >> b,
  ieq: (a, b) => -(a === b),
  ine: (a, b) => -(a !== b),
  ult: (a, b) => -(a < b),
  uge: (a, b) => -(a >= b),
  ilt: (a, b) => -((a | 0) < (b | 0)),
  ige: (a, b) => -((a | 0) >= (b | 0)),
  fneg: (a) => a ^ 0x80000000,
  fabs: (a) => a & 0x7fffffff,
  ftou: (a) => truncated(a, 0, 2 ** 32 - 1),
  ftoi: (a) => truncated(a, -(2 ** 31), 2 ** 31 - 1),
  select: (condition, yes, no) => (condition & yes) | (~condition & no),
};
