/** A single-precision value, kept as bits so that a NaN survives. */
export class Single {
  constructor(readonly bits: number) {}
}

export class Struct {
  constructor(
    readonly names: readonly string[],
    readonly values: readonly Value[],
  ) {}
}

/** Enums, masks and pointers are integers. Narrow strings are bytes. A pointer to one value is an array of one. */
export type Value = null | boolean | number | bigint | string | Single | Buffer | Struct | readonly Value[];

export interface Signature {
  /** As "ID3D11DeviceContext4::Draw", or a function's name. */
  readonly name: string;
  /** A method's first is "this". */
  readonly argumentNames: readonly string[];
}

export interface ApitraceCall {
  /** As `apitrace dump` shows it. */
  readonly number: number;
  readonly thread: number;
  readonly signature: Signature;
  /** By position. The outputs of a call that failed are missing. */
  readonly values: (Value | undefined)[];
  result: Value;
  /** False if the file ends before the call returns. */
  returned: boolean;
}

export function isList(value: Value | undefined): value is readonly Value[] {
  return Array.isArray(value);
}

/** The value behind a pointer to one value. */
export function pointee(value: Value | undefined): Value {
  let inner = value;
  while (isList(inner)) inner = inner[0];
  return inner ?? null;
}

export function argumentOf(call: ApitraceCall, name: string): Value {
  return call.values[call.signature.argumentNames.indexOf(name)] ?? null;
}

/** Looks through anonymous unions, which apitrace writes as members without a name. */
export function memberOf(value: Value | undefined, name: string): Value | undefined {
  const struct = pointee(value);
  if (!(struct instanceof Struct)) return undefined;
  const index = struct.names.indexOf(name);
  if (index >= 0) return struct.values[index];
  const union = struct.names.indexOf('');
  return union >= 0 ? memberOf(struct.values[union], name) : undefined;
}

/** Zero for what is not an integer. User-mode addresses fit a number. */
export function numberOf(value: Value | undefined): number {
  const inner = pointee(value);
  return typeof inner === 'number' || typeof inner === 'bigint' || typeof inner === 'boolean' ? Number(inner) : 0;
}
