export type ValueType = 'i32' | 'i64' | 'f32' | 'f64' | 'v128';
export type ResultType = ValueType | 'void';

/** The target of a branch: the end of a block, or the start of a loop. */
export interface Label {
  isUsed: boolean;
}

/** The parts of code that analyses look for, or whose bytes depend on where they end up. */
export type Reference =
  | { readonly kind: 'get' | 'set'; readonly local: number }
  | { readonly kind: 'branch'; readonly label: Label }
  | { readonly kind: 'scope'; readonly label: Label; readonly body: Code };

/** Bytes, nested so that building an expression copies nothing. */
export type Code = number | Uint8Array | Reference | readonly Code[];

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

const [LOCAL_GET, LOCAL_SET] = [0x20, 0x21];

export function isList(code: Code): code is readonly Code[] {
  return Array.isArray(code);
}

/** `slotOf` gives the index that each variable has in the function. */
export function flatten(root: Code, slotOf: readonly number[] = []): Uint8Array<ArrayBuffer> {
  let bytes = new Uint8Array(256);
  let length = 0;
  const reserve = (count: number): void => {
    if (length + count <= bytes.length) return;
    const larger = new Uint8Array(2 * (length + count));
    larger.set(bytes);
    bytes = larger;
  };
  const put = (byte: number): void => {
    if (length === bytes.length) reserve(1);
    bytes[length++] = byte;
  };
  const scopes: Label[] = [];
  const visit = (code: Code): void => {
    if (typeof code === 'number') put(code);
    else if (isList(code)) {
      for (let i = 0; i < code.length; i++) {
        const inner = code[i];
        if (typeof inner === 'number') put(inner);
        else visit(inner);
      }
    } else if (code instanceof Uint8Array) {
      reserve(code.length);
      bytes.set(code, length);
      length += code.length;
    } else if (code.kind === 'branch') visit(unsignedLeb(scopes.length - 1 - scopes.lastIndexOf(code.label)));
    else if (code.kind === 'scope') {
      scopes.push(code.label);
      visit(code.body);
      scopes.pop();
    } else {
      put(code.kind === 'get' ? LOCAL_GET : LOCAL_SET);
      visit(unsignedLeb(slotOf[code.local]));
    }
  };
  visit(root);
  return bytes.subarray(0, length);
}
