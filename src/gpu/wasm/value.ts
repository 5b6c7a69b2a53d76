export type ValueType = 'i32' | 'i64' | 'f32' | 'f64' | 'v128';
export type ResultType = ValueType | 'void';

/** Bytes, nested so that building an expression copies nothing. A string is a vector constant, in hexadecimal. */
export type Code = number | string | readonly Code[];

/**
 * An expression. It is evaluated at each place where it is used, and reads locals and memory there: bind it with
 * `FunctionBuilder.let` to evaluate it once.
 */
export interface Value<T extends ResultType = ValueType> {
  readonly type: T;
  readonly code: Code;
}

export type I32 = Value<'i32'>;
export type I64 = Value<'i64'>;
export type F32 = Value<'f32'>;
export type F64 = Value<'f64'>;
export type V128 = Value<'v128'>;
/** A store or a call, which happens once it is given to `FunctionBuilder.emit`. */
export type Effect = Value<'void'>;

export const TYPE_CODES: Readonly<Record<ResultType, number>> = {
  i32: 0x7f,
  i64: 0x7e,
  f32: 0x7d,
  f64: 0x7c,
  v128: 0x7b,
  void: 0x40,
};

export function unsignedLeb(value: number): Code {
  if (value < 0x80) return value;
  return [(value & 0x7f) | 0x80, unsignedLeb(value >>> 7)];
}

export function signedLeb(value: number): Code {
  if (value >= -0x40 && value < 0x40) return value & 0x7f;
  return [(value & 0x7f) | 0x80, signedLeb(value >> 7)];
}

export function signedLeb64(value: bigint): Code {
  const low = Number(value & 0x7fn);
  return value >= -0x40n && value < 0x40n ? low : [low | 0x80, signedLeb64(value >> 7n)];
}

export function inlineVector(hex: string): Code {
  return [0xfd, 0x0c, ...Buffer.from(hex, 'hex')];
}

export function flatten(code: Code, bytes: number[] = [], vector: (hex: string) => Code = inlineVector): number[] {
  if (typeof code === 'number') bytes.push(code);
  else if (typeof code === 'string') flatten(vector(code), bytes);
  else for (const part of code) flatten(part, bytes, vector);
  return bytes;
}
