import fc from 'fast-check';
import { schema } from '../../src/generated/schema.js';
import { dataOf } from '../../src/trace/data.js';

const uint32 = fc.oneof(fc.nat(8), fc.integer({ min: 0, max: 2 ** 32 - 1 }));

const SCALARS = {
  bool: fc.boolean(),
  int32: fc.integer(),
  uint32,
  fixed32: uint32,
  enum: uint32,
  float: fc.oneof(uint32, fc.constantFrom(0x7fa00001, 0xffc12345, 0x80000000, 1)),
  uint64: fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
  size: fc.maxSafeNat(),
  string: fc.string({ unit: 'grapheme' }),
  data: fc.oneof(fc.uint8Array(), fc.uint8Array({ minLength: 300, maxLength: 310 })).map(dataOf),
};

function field({ type, typeName, shape, length, count }) {
  const element = type === 'message' ? message(typeName) : SCALARS[type];
  if (shape === 'single') return element;
  if (shape === 'optional') return fc.option(element);
  const exact = length ?? (Number(count) || undefined);
  const array = fc.array(element, { minLength: exact, maxLength: exact ?? 3 });
  return shape === 'pointer' ? fc.option(array) : array;
}

function message(name) {
  return fc.record(Object.fromEntries(schema.messages[name].map((one) => [one.name, field(one)])), {
    noNullPrototype: true,
  });
}

/** Calls of one method, with every field free within its type. */
export const callsOf = (method) =>
  fc.record(
    {
      index: fc.constant(0),
      object: uint32,
      thread: uint32,
      result: uint32,
      method: fc.constant(method),
      args: message(method),
    },
    { noNullPrototype: true },
  );

/** With bulk data as its bytes, so that deepEqual can compare it. */
export function withBytes(value) {
  if (typeof value !== 'object' || value === null) return value;
  if (typeof value.bytes === 'function') return { bytes: [...value.bytes()] };
  return Array.isArray(value)
    ? value.map(withBytes)
    : Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, withBytes(inner)]));
}
