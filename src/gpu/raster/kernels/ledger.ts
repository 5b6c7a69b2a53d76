import {
  atomic,
  i16x8,
  i32x4,
  i64,
  i8x16,
  v128,
  type FunctionBuilder,
  type I32,
  type Local,
  type V128,
} from '../../wasm/index.js';
import { LANES } from '../../wasm/lanes.js';
import { DRAW, MARK_FIELDS, type MarkField } from '../records.js';
import { raiseMark, type Marks } from './common.js';

/** Collects a pixel kernel's results in variables, which start as zero, and adds them to the DRAW at the end. */
export class Ledger {
  private readonly marks: Readonly<Record<MarkField, Local<'v128'>>>;
  private readonly samples: Local<'v128'>;
  private readonly noted = new Set<MarkField>();
  private hasCounted = false;

  constructor(private readonly fn: FunctionBuilder) {
    this.marks = Object.fromEntries(MARK_FIELDS.map((field) => [field, fn.local('v128')])) as Ledger['marks'];
    this.samples = fn.local('v128');
  }

  note(field: MarkField, marks: Marks): void {
    if (!marks) return;
    this.noted.add(field);
    this.fn.set(this.marks[field], i32x4.max_u(this.marks[field], marks));
  }

  count(coverage: V128, samples: number): void {
    this.hasCounted = true;
    const bytes = i8x16.popcnt(coverage);
    const perLane = samples === 1 ? i32x4.neg(coverage) : v128.and(i16x8.add(bytes, i16x8.shr_u(bytes, 8)), 255);
    this.fn.set(this.samples, i32x4.add(this.samples, perLane));
  }

  settle(draw: I32): void {
    const { fn, samples } = this;
    for (const field of this.noted) raiseMark(fn, draw, DRAW[field], this.marks[field]);
    if (!this.hasCounted) return;
    const total = LANES.map((lane) => i64.extend_i32_u(i32x4.extract_lane(samples, lane))).reduce((a, b) =>
      i64.add(a, b),
    );
    fn.emit(atomic.add64(draw, total, DRAW.samplesPassed));
  }
}
