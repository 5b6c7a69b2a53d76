// Takes queued quads through the pixel shader and the output merger. A coverage has a bit for each sample of each
// lane, or with one sample is a lane mask.
import { D3D12_COMPARISON_FUNC_NOT_EQUAL } from '../../../generated/enums.js';
import type { KernelBody } from '../../gpu.js';
import type { Variant } from '../../shader/bind.js';
import type { OutputLanes, Outputs, ShaderResult } from '../../shader/host.js';
import { roundToInt } from '../../wasm/conversions.js';
import { clampLanes } from '../../wasm/lanes.js';
import { f32x4, i32, i32x4, v128, type FunctionBuilder, type I32, type Label, type V128 } from '../../wasm/index.js';
import { stagedLoop } from '../../wasm/staged-loop.js';
import type { PixelKey } from '../keys.js';
import { DRAW, QUAD, SCRATCH } from '../records.js';
import { ColorTarget } from './color.js';
import { ZERO, bindMarks, emitShader, isSet, marksIn, worst, type Marks } from './common.js';
import { testOutline } from './conservative.js';
import { DepthStencil, writesStencil } from './depth-stencil.js';
import { Point, attribute, offsetOfSample } from './interpolation.js';
import { Ledger } from './ledger.js';
import { pixelInputs, type Invocation } from './pixel-inputs.js';
import { FragmentProbe } from './probe.js';
import { forEachSample, sampleMask, type Quad, type Sample } from './quad.js';
import { prepareStage } from './stage.js';

/** The samples that are still alive, and for each lane the mark of whatever makes that unsure. */
interface Survivors {
  readonly coverage: V128;
  readonly doubt: Marks;
}

type Place = Pick<Invocation, 'quad' | 'center' | 'sample' | 'inner'>;

/** One run of the shader over a quad. */
interface Fragment extends Invocation {
  /** The samples that it could change. */
  readonly reached: V128;
  readonly probe: FragmentProbe | null;
}

const DEPTH_OUTPUTS = ['depth', 'depth-greater-equal', 'depth-less-equal'] as const;

function depthOutput(outputs: Outputs | null): OutputLanes | null {
  return DEPTH_OUTPUTS.reduce<OutputLanes | null>((found, name) => found ?? outputs?.special(name) ?? null, null);
}

/** 'peek' tests late, but first looks whether the shader need run at all. */
function testOrder(
  { depthStencil, alphaToCoverage, probes }: PixelKey,
  variant: Variant | null,
): 'early' | 'peek' | 'late' {
  if (!variant || variant.shader.declarations.earlyDepthStencil) return 'early';
  const { specialOutputs, discards } = variant.shader.declarations;
  if (variant.ordered || probes || specialOutputs.some((name) => name !== 'coverage')) return 'late';
  if (!discards && !alphaToCoverage && specialOutputs.length === 0) return 'early';
  // A look may come before earlier quads have written, so a write must never turn a failure into a pass.
  const mayRelent =
    depthStencil?.depthWrite &&
    (depthStencil.bounds ||
      depthStencil.depthMarks ||
      depthStencil.depthComparison === D3D12_COMPARISON_FUNC_NOT_EQUAL);
  return mayRelent || (depthStencil && writesStencil(depthStencil)) ? 'late' : 'peek';
}

class PixelStage {
  private readonly ledger: Ledger;
  private readonly depthStencil: DepthStencil | null;
  private readonly targets: ColorTarget[];
  private readonly runShader: ReturnType<typeof prepareStage> | null;
  private readonly sampleMask: V128;

  constructor(
    private readonly fn: FunctionBuilder,
    private readonly key: PixelKey,
    private readonly variant: Variant | null,
    private readonly draw: I32,
    scratch: I32,
  ) {
    this.ledger = new Ledger(fn);
    this.depthStencil = key.depthStencil && new DepthStencil(fn, key.depthStencil, draw, this.ledger);
    this.targets = key.targets.map((target) => new ColorTarget(fn, target, draw, this.ledger));
    this.runShader = variant && prepareStage(fn, 'pixel', variant, draw, scratch);
    this.sampleMask = v128.load32_splat(draw, DRAW.sampleMask);
  }

  run(scratch: I32, end: I32): void {
    const { fn, key } = this;
    const queue = { from: i32.load(scratch, SCRATCH.firstQuad), to: end, step: QUAD.size };
    stagedLoop(fn, queue, fn.let(i32.add(scratch, SCRATCH.staging)), (entry, next) => {
      const [x, y, shape] = [QUAD.x, QUAD.y, QUAD.shape].map((field) => fn.let(i32.load(entry, field)));
      const quad = { x, y, shape, layered: key.layered };
      let scanned = v128.load(entry, QUAD.coverage);
      const outline = key.conservative ? testOutline(fn, quad, Math.ceil(key.layout.interpolated / 4)) : null;
      if (outline) scanned = v128.and(scanned, outline.outer);
      const inner = outline && v128.and(outline.inner, scanned);
      const covered = fn.let(key.samples === 1 ? scanned : v128.and(scanned, 2 ** key.samples - 1));
      const center = new Point(fn, quad, null);
      const unclipped = this.clipByDistances(quad, center, covered);
      const shade = (sample: Sample, done: Label): void =>
        this.shadeFragment({ quad, center, sample, inner }, covered, unclipped, done);
      if (!this.variant?.shader.declarations.perSample || !this.sharesSamples || key.samples === 1)
        return shade(null, next);
      forEachSample(fn, key.samples, unclipped, (_mask, sample) => {
        fn.block((done) => shade(sample, done));
        return [];
      });
    });
    this.ledger.settle(this.draw);
  }

  /** Runs only the tests of an opaque draw, and moves the quads that are left to the front. */
  test(scratch: I32, end: I32): void {
    const { fn } = this;
    const kept = fn.let(i32.load(scratch, SCRATCH.firstQuad));
    fn.for(kept, end, QUAD.size, (entry) => {
      const [x, y, shape] = [QUAD.x, QUAD.y, QUAD.shape].map((field) => fn.let(i32.load(entry, field)));
      const quad = { x, y, shape, layered: false };
      const center = new Point(fn, quad, null);
      const unclipped = this.clipByDistances(quad, center, v128.load(entry, QUAD.coverage));
      const reached = fn.let(v128.and(unclipped, this.sampleMask));
      const alive = { coverage: reached, doubt: null };
      const { coverage } = this.testDepthStencil({ quad, center, reached, probe: null }, alive, null, true);
      fn.emit(v128.store(kept, v128.load(entry, QUAD.x), QUAD.x));
      fn.emit(v128.store(kept, coverage, QUAD.coverage));
      fn.increment(kept, i32.mul(v128.any_true(coverage), QUAD.size));
    });
    fn.emit(i32.store(scratch, kept, SCRATCH.firstQuad));
  }

  private get sharesSamples(): boolean {
    return this.key.samples === this.key.outputSamples;
  }

  private pointAt(quad: Quad, center: Point, sample: Sample): Point {
    const offset = offsetOfSample(this.fn, this.key, sample);
    return offset ? new Point(this.fn, quad, offset) : center;
  }

  private clipByDistances(quad: Quad, center: Point, coverage: V128): V128 {
    const { layout, samples, corners } = this.key;
    if (layout.clipDistances.length === 0) return coverage;
    const inside = (mask: V128, sample: Sample): V128[] => {
      const weights = this.pointAt(quad, center, sample).weights('perspective', corners);
      return [
        layout.clipDistances.reduce(
          (left, slot) => v128.and(left, f32x4.ge(attribute(quad, layout, slot, weights), 0)),
          mask,
        ),
      ];
    };
    return forEachSample(this.fn, samples, coverage, inside, 1)[0];
  }

  /** Under a forced sample count, a pixel with any sample of the rasteriser has every sample of the attachments. */
  private toOutputSamples(coverage: V128, sample: Sample): V128 {
    if (sample) return v128.and(coverage, i32x4.splat(i32.shl(1, sample)));
    return this.sharesSamples ? coverage : isSet(coverage);
  }

  private lanesOf(coverage: V128): V128 {
    return this.key.outputSamples === 1 ? coverage : isSet(coverage);
  }

  private shadeFragment(place: Place, covered: V128, unclipped: V128, done: Label): void {
    const { fn, key, variant } = this;
    const { quad, center, sample } = place;
    const everySample = i32x4.const(2 ** key.samples - 1);
    const rasterMask = this.sharesSamples ? v128.and(this.sampleMask, everySample) : everySample;
    const probe = key.probes
      ? new FragmentProbe(fn, key, this.draw, quad, this.toOutputSamples(covered, sample))
      : null;
    const reached = fn.let(v128.and(this.toOutputSamples(unclipped, sample), this.sampleMask));
    const fragment = {
      ...place,
      reached,
      probe,
      inputCoverage: v128.and(unclipped, rasterMask),
      sampleMask: rasterMask,
    };
    probe?.after('clip-distance', this.toOutputSamples(unclipped, sample));
    probe?.after('sample-mask', reached);

    const order = testOrder(key, variant);
    const choice = key.looseCoverage ? marksIn(v128.load32_splat(this.draw, DRAW.driversChoice), isSet(reached)) : null;
    let alive: Survivors = { coverage: reached, doubt: bindMarks(fn, choice) };
    const tested = order === 'late' ? alive : this.testDepthStencil(fragment, alive, null, order === 'early');
    if (order === 'early') alive = tested;
    const countsEarly = variant?.shader.declarations.earlyDepthStencil ?? true;
    if (countsEarly) this.count(fragment, alive);
    if (variant && !probe)
      fn.brIf(done, i32.eqz(v128.any_true(tested.doubt ? v128.or(tested.coverage, tested.doubt) : tested.coverage)));

    let outputs: Outputs | null = null;
    if (variant && this.runShader) {
      // A lane that failed an unsure test may have written to UAVs, at addresses that we cannot know.
      if (variant.ordered) this.ledger.note('taint', alive.doubt);
      const running =
        probe && !variant.ordered
          ? v128.or(
              this.runningInReplay(fragment, order, tested),
              v128.and(probe.watched, this.toOutputSamples(covered, sample)),
            )
          : tested.coverage;
      const mask = fn.let(
        tested.doubt && !variant.ordered ? isSet(v128.or(running, tested.doubt)) : this.lanesOf(running),
      );
      const { runShader } = this;
      const result = emitShader(fn, variant, () =>
        runShader({ mask, mark: alive.doubt, ...pixelInputs(fn, key, this.draw, variant.shader, fragment) }),
      );
      outputs = result.outputs;
      alive = this.applyShaderCoverage(fragment, alive, result, mask);
    }
    if (order !== 'early') alive = this.testDepthStencil(fragment, alive, outputs, true);
    if (!countsEarly) this.count(fragment, alive);
    if (outputs) this.writeColors(fragment, alive, outputs);
    probe?.record(depthOutput(outputs)?.value ?? this.pointAt(quad, center, probe.sample).depth, outputs, alive.doubt);
  }

  /** A probe shades its own sample whatever the tests say, but the rest of the quad only where plain replay would. */
  private runningInReplay(fragment: Fragment, order: ReturnType<typeof testOrder>, tested: Survivors): V128 {
    if (order === testOrder({ ...this.key, probes: false }, this.variant)) return tested.coverage;
    return this.testDepthStencil({ ...fragment, probe: null }, tested, null, false).coverage;
  }

  private count({ inputCoverage }: Fragment, { coverage, doubt }: Survivors): void {
    const { counts, samples, outputSamples } = this.key;
    if (!counts) return;
    if (samples > outputSamples) this.ledger.count(v128.and(inputCoverage, isSet(coverage)), samples);
    else this.ledger.count(coverage, outputSamples);
    this.ledger.note('doubt', doubt);
  }

  /** Discard, the coverage output, and alpha to coverage. `running` is the lanes that the shader ran for. */
  private applyShaderCoverage({ probe }: Fragment, alive: Survivors, result: ShaderResult, running: V128): Survivors {
    const { fn, key } = this;
    const { discards } = this.variant!.shader.declarations;
    let coverage = discards ? fn.let(v128.and(alive.coverage, result.mask)) : alive.coverage;
    probe?.after('discard', coverage);

    const given = result.outputs.special('coverage');
    const alpha = !given && key.alphaToCoverage ? result.outputs.register(0, 3) : null;
    const bits = given?.value ?? (alpha && this.alphaCoverage(alpha.loose));
    if (bits) coverage = fn.let(v128.and(coverage, key.outputSamples === 1 ? isSet(v128.and(bits, 1)) : bits));
    probe?.after('coverage', coverage);

    const mayRemain = result.mark ? v128.or(result.mask, isSet(result.mark)) : result.mask;
    const own = bindMarks(
      fn,
      marksIn(
        worst(result.mark, given?.mark, alpha?.mark, result.outputs.special('stencil-ref')?.mark),
        v128.and(running, mayRemain),
      ),
    );
    this.ledger.note('consumedShader', own);
    return { coverage, doubt: bindMarks(fn, worst(alive.doubt, own)) };
  }

  /** As many of the first samples as alpha is a share of, to the nearest. */
  private alphaCoverage(alpha: V128): V128 {
    const count = roundToInt(f32x4.floor(f32x4.add(f32x4.mul(clampLanes(alpha, 0, 1), this.key.outputSamples), 0.5)));
    return i32x4.sub(roundToInt(i32x4.shl(i32x4.add(count, 127), 23)), 1);
  }

  private testDepthStencil(
    fragment: Pick<Fragment, 'quad' | 'center' | 'reached' | 'probe'>,
    alive: Survivors,
    outputs: Outputs | null,
    commits: boolean,
  ): Survivors {
    const { fn, key, depthStencil } = this;
    if (!depthStencil) return alive;
    const { quad, center, probe } = fragment;
    const given = depthOutput(outputs);
    const doubt = fn.let(ZERO);
    let isUnsure = false;
    const test = (reached: V128, sample: Sample): V128[] => {
      const mask = fn.let(sampleMask(alive.coverage, sample));
      if (given) this.ledger.note('consumedShader', marksIn(given.mark, mask));
      const candidate = {
        mask,
        doubt: marksIn(alive.doubt, reached),
        depth: given?.loose ?? this.pointAt(quad, center, sample).depth,
        depthMark: given?.mark ?? null,
        stencilRef: outputs?.special('stencil-ref')?.value ?? null,
      };
      const outcome = depthStencil.run(quad, sample, candidate, commits);
      isUnsure = outcome.doubt !== null;
      if (outcome.doubt) fn.set(doubt, i32x4.max_u(doubt, outcome.doubt));
      return probe ? [outcome.passed, outcome.inBounds, outcome.passedStencil] : [outcome.passed];
    };
    const [coverage, inBounds, passedStencil] = forEachSample(
      fn,
      key.outputSamples,
      alive.doubt ? fragment.reached : alive.coverage,
      test,
      probe ? 3 : 1,
    );
    probe?.after('depth-bounds', inBounds);
    probe?.after('stencil', passedStencil);
    probe?.after('depth', coverage);
    return { coverage, doubt: isUnsure ? doubt : null };
  }

  private writeColors({ quad, reached }: Fragment, { coverage, doubt }: Survivors, outputs: Outputs): void {
    const { fn } = this;
    const writers = fn.pure(() => this.targets.map((target) => target.prepare(quad, outputs)));
    forEachSample(fn, this.key.outputSamples, doubt ? reached : coverage, (lanes, sample) => {
      const mask = doubt ? fn.let(sampleMask(coverage, sample)) : lanes;
      for (const write of writers) write(sample, mask, bindMarks(fn, marksIn(doubt, lanes)));
      return [];
    });
  }
}

/** Its parameters are the DRAW, the end of the queue of quads, and the SCRATCH. */
export function pixelKernel(key: PixelKey, variant: Variant | null): KernelBody {
  return (fn, draw, end, scratch) => new PixelStage(fn, key, variant, draw, scratch).run(scratch, end);
}

/** Has the same parameters. */
export function pixelTestKernel(key: PixelKey): KernelBody {
  return (fn, draw, end, scratch) => new PixelStage(fn, key, null, draw, scratch).test(scratch, end);
}
