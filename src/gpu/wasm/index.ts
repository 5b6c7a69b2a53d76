export { FunctionBuilder, type Local } from './function.js';
export { ModuleBuilder, type Callable } from './module.js';
export type { Operand } from './operands.js';
export { atomic, f32, f64, i32, i64, memory, select } from './scalar.js';
export type { Effect, F32, F64, I32, I64, Label, V128, Value, ValueType } from './value.js';
export { f32x4, f64x2, i16x8, i32x4, i64x2, i8x16, v128 } from './vector.js';
