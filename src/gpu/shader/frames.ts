// An access as a function of its own, which takes its operands and gives its results in a frame of scratch memory.
import type { Value } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import type { KernelBody } from '../gpu.js';
import { v128, type FunctionBuilder, type I32, type V128 } from '../wasm/index.js';
import { emitAccess, type Access, type AccessShape } from './access.js';
import { open, type Traits } from './descriptors.js';
import { factsOf } from './facts.js';
import { handlesOf, type AccessStatement, type Plan } from './plan.js';
import { VECTOR_BYTES } from './scratch.js';
import { bitsOf, constantDatum, type Datum } from './values.js';

/** Each operand, and afterwards each result, is a value and its marks. */
const FRAME = { effective: 0, doubt: VECTOR_BYTES, data: 2 * VECTOR_BYTES } as const;
const offsetOf = (nth: number): number => FRAME.data + 2 * VECTOR_BYTES * nth;

export function shapeOf(plan: Plan, statement: AccessStatement, tracking: boolean): AccessShape {
  const { args, results: _results, place: _place, ...operation } = statement;
  const { fixed, shader } = plan;
  const handles = handlesOf(statement).length;
  const { shape = null, stride = 0 } = shader.bindings[fixed.bindingOf(args[0]) ?? -1] ?? {};
  const isUniform = (value: Value): boolean => fixed.isInvariant(value) || factsOf(plan).divergence.stepOf(value) === 0;
  const levels = statement.op === 'sample' ? operandsOf(statement, args) : null;
  return {
    operation,
    constants: args.map((value, i) => (i < handles ? 0 : (fixed.constantOf(value) ?? null))),
    wanted: plan.wantedOf(statement),
    shape,
    stride,
    tracking,
    uniformLevel: levels !== null && isUniform(levels.lod) && isUniform(levels.minLod),
  };
}

function loadDatum(fn: FunctionBuilder, frame: I32, nth: number, tracking: boolean): Datum {
  const [value, mark] = [0, VECTOR_BYTES].map((offset) => v128.load(frame, offsetOf(nth) + offset));
  return { value: fn.let(value), mark: tracking ? fn.let(mark) : null, kind: 'raw' };
}

function storeDatum(fn: FunctionBuilder, frame: I32, nth: number, datum: Datum, tracking: boolean): void {
  fn.emit(v128.store(frame, bitsOf(fn, datum), offsetOf(nth)));
  if (tracking) fn.emit(v128.store(frame, datum.mark ?? 0, offsetOf(nth) + VECTOR_BYTES));
}

/** Its parameters are the frame, and the records of the view and the sampler. */
export function accessFunction(shape: AccessShape, view: Traits, sampler: Traits): KernelBody {
  const { constants, wanted, tracking } = shape;
  return (fn, frame, viewRecord, samplerRecord) => {
    const access = {
      ...shape,
      fn,
      args: constants.map((bits, i) => (bits === null ? loadDatum(fn, frame, i, tracking) : constantDatum(bits))),
      effective: fn.let(v128.load(frame, FRAME.effective)),
      doubt: tracking ? fn.let(v128.load(frame, FRAME.doubt)) : null,
    };
    const results = emitAccess(access, open(fn, view, viewRecord), open(fn, sampler, samplerRecord));
    for (const nth of wanted) storeDatum(fn, frame, nth, results[nth], tracking);
  };
}

/** Fills the frame, emits `call`, and gives the wanted results by their index. */
export function callWithFrame(access: Access, frame: I32, effective: V128, call: () => void): Datum[] {
  const { fn, args, constants, wanted, doubt, tracking } = access;
  fn.emit(v128.store(frame, effective, FRAME.effective));
  if (doubt) fn.emit(v128.store(frame, doubt, FRAME.doubt));
  args.forEach((datum, i) => constants[i] === null && storeDatum(fn, frame, i, datum, tracking));
  call();
  const results: Datum[] = [];
  for (const nth of wanted) results[nth] = loadDatum(fn, frame, nth, tracking);
  return results;
}
