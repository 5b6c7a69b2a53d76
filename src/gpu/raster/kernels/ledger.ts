import { atomic, i32x4, i64, v128, type FunctionBuilder, type I32, type Local, type V128 } from '../../wasm/index.js';
import { i16x8, i8x16 } from '../../wasm/index.js';
import { LANES } from '../../wasm/lanes.js';
import { DRAW } from '../records.js';
import { raiseMark, type Marks } from './common.js';

type MarkField = 'taint' | 'doubt' | 'consumedDepth' | 'consumedStencil' | 'consumedBlend' | 'consumedShader';

/** Collects a pixel kernel's results in variables, which start as zero, and adds them to the DRAW at the end. */
export class Ledger {
  private readonly marks = new Map<MarkField, Local<'v128'>>();
  private samples: Local<'v128'> | null = null;

  constructor(private readonly fn: FunctionBuilder) {}

  note(field: MarkField, marks: Marks): void {
    if (!marks) return;
    const worst = this.marks.get(field) ?? this.fn.local('v128');
    this.marks.set(field, worst);
    this.fn.set(worst, i32x4.max_u(worst, marks));
  }

  count(coverage: V128, samples: number): void {
    this.samples ??= this.fn.local('v128');
    const bytes = i8x16.popcnt(coverage);
    const perLane = samples === 1 ? i32x4.neg(coverage) : v128.and(i16x8.add(bytes, i16x8.shr_u(bytes, 8)), 255);
    this.fn.set(this.samples, i32x4.add(this.samples, perLane));
  }

  settle(draw: I32): void {
    const { fn, samples } = this;
    for (const [field, marks] of this.marks) raiseMark(fn, draw, DRAW[field], marks);
    if (!samples) return;
    const total = LANES.map((lane) => i64.extend_i32_u(i32x4.extract_lane(samples, lane))).reduce((a, b) =>
      i64.add(a, b),
    );
    fn.emit(atomic.add64(draw, total, DRAW.samplesPassed));
  }
}
