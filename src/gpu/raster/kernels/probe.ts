import type { Outputs } from '../../shader/host.js';
import { LANES, canonicalNans, forEachLane } from '../../wasm/lanes.js';
import { i32, i32x4, v128, type FunctionBuilder, type I32, type Local, type V128 } from '../../wasm/index.js';
import type { PixelKey } from '../keys.js';
import { DRAW, FRAGMENT, PROBE, SHAPE, VERDICTS } from '../records.js';
import { ZERO, worst, type Marks } from './common.js';
import { pixelCoordinates } from './interpolation.js';
import { sampleMask, type Quad, type Sample } from './quad.js';

/** Follows the sample that a probe watches through the tests of one invocation. */
export class FragmentProbe {
  private readonly probe: I32;
  readonly watched: V128;
  private readonly verdict: Local<'v128'>;
  readonly sample: Sample;

  constructor(
    private readonly fn: FunctionBuilder,
    private readonly key: PixelKey,
    draw: I32,
    private readonly quad: Quad,
    coverage: V128,
  ) {
    this.probe = fn.let(i32.load(draw, DRAW.probe));
    this.sample = key.outputSamples > 1 ? i32.load(this.probe, PROBE.sample) : null;
    const place = [...pixelCoordinates(quad), v128.load32_splat(quad.shape, SHAPE.layer)];
    const matches = [PROBE.x, PROBE.y, PROBE.layer].map((field, i) =>
      i32x4.eq(place[i], v128.load32_splat(this.probe, field)),
    );
    this.watched = fn.let(matches.reduce((a, b) => v128.and(a, b), sampleMask(coverage, this.sample)));
    this.verdict = fn.let(ZERO);
  }

  /** The first test after which the sample is gone rejected it. */
  after(test: (typeof VERDICTS)[number], coverage: V128): void {
    const rejected = v128.andnot(i32x4.eq(this.verdict, 0), sampleMask(coverage, this.sample));
    this.fn.set(this.verdict, v128.bitselect(VERDICTS.indexOf(test), this.verdict, rejected));
  }

  record(depth: V128, outputs: Outputs | null, doubt: Marks): void {
    const { fn, probe } = this;
    const colors = this.key.probedOutputs.flatMap((register) =>
      LANES.flatMap((component) =>
        outputs
          ? [{ offset: FRAGMENT.outputs + register * 16 + component * 4, ...outputs.register(register, component) }]
          : [],
      ),
    );
    const words = [
      { offset: FRAGMENT.primitive, value: v128.load32_splat(this.quad.shape, SHAPE.primitive) },
      { offset: FRAGMENT.front, value: v128.load32_splat(this.quad.shape, SHAPE.front) },
      { offset: FRAGMENT.verdict, value: this.verdict },
      { offset: FRAGMENT.depth, value: canonicalNans(fn, depth) },
      { offset: FRAGMENT.mark, value: worst(doubt, ...colors.map(({ mark }) => mark)) ?? ZERO },
      ...colors,
    ].map(({ offset, value }) => ({ offset, value: fn.let(value) }));
    forEachLane(fn, this.watched, (lane) => {
      const fragment = fn.let(i32.load(probe, PROBE.next));
      for (const { offset, value } of words) fn.emit(v128.store32_lane(fragment, value, lane, offset));
      fn.emit(i32.store(probe, i32.add(fragment, FRAGMENT.size), PROBE.next));
    });
  }
}
