// Where, within the shader that wrote a NaN or an infinity, it is made.
import { InputError } from '../../io/errors.js';
import type { Subresource } from '../../ops/resource.js';
import type { Timeline } from '../../replay/timeline.js';
import { debugShader, type DebugChoice, type DebugReport } from './debug.js';
import { stepText } from './parting.js';
import { sourcesOfSpoiled } from './spoiled-steps.js';
import type { DebugStep } from './steps.js';
import { storersOf } from './storers.js';
import { valueLine, type NamedValue } from './values.js';
import { mapWork } from './work.js';

export interface Spoiled {
  readonly event: number;
  readonly subresource: Subresource;
  readonly value: 'NaN' | 'infinity';
  /** For a buffer, x is the byte. */
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export interface NonFiniteOrigin {
  /** The flags of `debug` that show it. */
  readonly flags: string;
  /** An index into the steps there, or null for an input. */
  readonly step: number | null;
  readonly sentence: string;
}

/** Each costs a run of the draw. */
const MOST_FRAGMENTS = 8;
const [EXPONENT, MANTISSA] = [0x7f800000, 0x007fffff];

function holds({ values }: NamedValue, value: Spoiled['value']): boolean {
  return values.some((each) => (value === 'NaN' ? each === 'NaN' : each === 'Infinity' || each === '-Infinity'));
}

function storesThere({ accesses, results }: DebugStep, { subresource, x, y }: Spoiled): boolean {
  const { id, dimension } = subresource.resource;
  const length = dimension === 'buffer' ? 4 * (results.at(-1)?.bits.length ?? 0) : 1;
  return accesses.some(
    ({ kind, resource, texel }) =>
      kind === 'store' && resource === id && texel?.y === y && texel.x <= x && x < texel.x + length,
  );
}

const usesShared = ({ accesses }: DebugStep, wanted: string): boolean =>
  accesses.some(({ kind, resource }) => kind === wanted && resource === null);

class Search {
  constructor(
    private readonly timeline: Timeline,
    private readonly spoiled: Spoiled,
  ) {}

  private readonly isSpoiled = (value: NamedValue): boolean => holds(value, this.spoiled.value);

  inDraw(): NonFiniteOrigin | null {
    const { x, y } = this.spoiled;
    for (let fragment = 0; fragment < MOST_FRAGMENTS; fragment++) {
      const choice = { pixel: [x, y], fragment };
      const report = this.debug(choice);
      if (report.fragments[fragment].verdict === 'passed' && report.outputs.some(this.isSpoiled))
        return this.origin(
          choice,
          report,
          this.makers(report).findLast((maker) => maker !== undefined),
        );
    }
    return null;
  }

  inDispatch(): NonFiniteOrigin | null {
    const { timeline, spoiled } = this;
    const isSought = (word: number): boolean =>
      (word & EXPONENT) === EXPONENT && ((word & MANTISSA) !== 0) === (spoiled.value === 'NaN');
    const storers = mapWork(timeline, { event: spoiled.event }, (op, gpu) =>
      op.kind === 'dispatch' ? storersOf(gpu, op, spoiled, isSought) : null,
    ).findLast(Boolean);
    if (!storers) return null;
    const report = this.debug({ thread: storers.thread });
    const maker = this.makers(report)[report.steps.findLastIndex((step) => storesThere(step, spoiled))];
    const step = typeof maker === 'number' ? report.steps[maker] : null;
    if (!step || !storers.sharer || !usesShared(step, 'load'))
      return this.origin({ thread: storers.thread }, report, maker);
    const other = this.debug({ thread: storers.sharer });
    const shared = other.steps.findIndex((each) => usesShared(each, 'store') && each.results.some(this.isSpoiled));
    return this.origin({ thread: storers.sharer }, other, this.makers(other)[shared]);
  }

  private debug(choice: DebugChoice): DebugReport {
    return debugShader(this.timeline, { ...choice, event: this.spoiled.event });
  }

  private makers(report: DebugReport): ReturnType<typeof sourcesOfSpoiled> {
    return sourcesOfSpoiled(report, this.isSpoiled);
  }

  private origin(
    { pixel, fragment, thread }: DebugChoice,
    report: DebugReport,
    maker: number | NamedValue | undefined,
  ): NonFiniteOrigin | null {
    if (maker === undefined) return null;
    const { event, value } = this.spoiled;
    const flags = `--event ${event} ${pixel ? `--pixel ${pixel.join()} --fragment ${fragment}` : `--thread ${thread!.join()}`}`;
    if (typeof maker !== 'number')
      return { flags, step: null, sentence: `It enters the ${report.stage} shader as the input ${valueLine(maker)}.` };
    const step = report.steps[maker];
    const result = valueLine(step.results.find(this.isSpoiled)!);
    return {
      flags,
      step: maker,
      sentence: `The first ${value} in the ${report.stage} shader there comes from ${stepText(step)}: ${result}.`,
    };
  }
}

/** Null where no invocation is seen to give it, as when blending or the target's format makes it. */
export function nonFiniteOrigin(timeline: Timeline, spoiled: Spoiled): NonFiniteOrigin | null {
  const search = new Search(timeline, spoiled);
  try {
    return timeline.event(spoiled.event).kind === 'draw' ? search.inDraw() : search.inDispatch();
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}
