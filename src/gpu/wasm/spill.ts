// Keeps a value of any type in memory.
import { f32, f64, i32, i64 } from './scalar.js';
import type { Effect, I32, Value, ValueType } from './value.js';
import { v128 } from './vector.js';

interface Instructions {
  load(address: I32, offset: number): Value;
  store(address: I32, value: never, offset: number): Effect;
}

const BY_TYPE: Readonly<Record<ValueType, Instructions>> = { i32, i64, f32, f64, v128 };

export function loadValue(type: ValueType, address: I32, offset: number): Value {
  return BY_TYPE[type].load(address, offset);
}

export function storeValue(address: I32, value: Value, offset: number): Effect {
  return BY_TYPE[value.type].store(address, value as never, offset);
}
