import { valuesText } from '../../formats/text.js';
import { writeEventImages, type EventImage } from '../../images/event-images.js';
import { selectSubresource, selectSurface, type Selection } from '../../images/selection.js';
import { countMarks, type Surface } from '../../images/surface.js';
import { BitSet } from '../../io/bit-set.js';
import { InputError } from '../../io/errors.js';
import { regionOf } from '../../ops/geometry.js';
import type { Resource, Subresource } from '../../ops/resource.js';
import type { Moment, Replayer } from '../../replay/replayer.js';
import type { IndexedRun } from '../../replay/long/indexed-run.js';
import { NotHeldError, type Timeline } from '../../replay/timeline.js';
import { nonFiniteOrigin, type NonFiniteOrigin } from '../debug/non-finite.js';
import { eventText, reportEvent, type EventReport } from '../diff/event-report.js';
import { subresourceText } from '../diff/output-report.js';
import type { Condition, Judgement } from './conditions.js';
import { coneOf } from '../../replay/cone.js';
import { NonFiniteSearch } from './non-finite.js';
import { findOnset, writesSinceReplaced, type Judge, type Onset } from './onset.js';
import { findRemoval, withColor, withoutClears } from './removal.js';
import { rerun } from './rerun.js';

export interface ConditionOptions extends Selection {
  /** A debug name or an id. By default what was presented last. */
  readonly resource?: string;
  /** Judges the contents after this event. By default at the end. */
  readonly event?: number;
  /** What to look for. By default the event, but for a condition that judges pictures the clears come first. */
  readonly find?: 'event' | 'clears';
  /** A folder for images of the culprits. */
  readonly images?: string;
  readonly onReplay?: (replays: number) => void;
}

export interface ConditionCulprit extends EventReport {
  /** "onset": the condition holds from this event on. "removal": the image is good without these clears. */
  readonly change: 'onset' | 'removal';
  readonly sentence: string;
  readonly images?: readonly EventImage[];
  /** For a NaN or an infinity, where its shader first has one. */
  readonly instruction?: NonFiniteOrigin;
}

export interface ConditionResult {
  /** "same" is where the condition does not hold. */
  readonly verdict: 'found' | 'same' | 'unknown' | 'unexplained';
  readonly culprit: ConditionCulprit | null;
  readonly culprits: readonly ConditionCulprit[];
  /** Where nothing is proved against a reference: the event that wrote most of the wrong texels, maybe from wrong inputs. */
  readonly writer: ConditionCulprit | null;
  readonly sentence: string;
  /** How many images were judged. */
  readonly replays: number;
}

/** So many frames before each that the image depends on are held too, since they show through where a clear is removed. */
const FRAMES_BEHIND = 3;

function lastPresented(run: IndexedRun, position: number): Resource {
  const starts = run.outline.frameStarts.filter((start) => start > 0 && start <= position);
  // A Present is the last event of its frame. One may present nothing, so the search goes on in ever longer strides.
  for (let count = 2; starts.length > 0; count *= 8) {
    const ends = new BitSet();
    for (const start of starts.splice(-count)) ends.add(start - 1);
    const ops = Array.from(run.work(ends), (event) => event.ops).flat();
    const op = ops.findLast((one) => one.kind === 'output' && one.via === 'present');
    if (op?.kind === 'output') return op.source.resource;
  }
  throw new InputError('Nothing has been presented by then, so name the resource to judge with --resource.');
}

class ConditionSearch {
  private replays = 0;
  private sawGood = false;
  private readonly subject: string;

  constructor(
    private readonly timeline: Timeline,
    private readonly replayer: Replayer,
    private readonly condition: Condition,
    private readonly options: ConditionOptions,
    private readonly subresource: Subresource,
    private readonly position: number,
  ) {
    this.subject = this.textOf(subresource);
  }

  run(): ConditionResult {
    const { subject, condition } = this;
    const surface = this.read(this.timeline.before(this.position));
    const judgement = this.judge(surface);
    const maker = condition.isNonFinite && this.options.find !== 'clears' ? this.nonFinite() : null;
    if (maker) return maker;
    if (judgement === 'good' && condition.isNonFinite)
      return this.result('same', `No culprit: no NaN or infinity that a resource holds reaches ${subject}.`);
    if (judgement === 'good')
      return this.result('same', `No culprit: the condition is not met (${subject} ${condition.text}).`);
    if (judgement === 'unknown')
      return this.result('unknown', `No culprit can be proved: whether ${subject} ${condition.text} is unknown.`);
    const { find } = this.options;
    const removal = (find ? find === 'clears' : condition.judgesPicture) ? this.removal(surface) : null;
    if (removal) return removal;
    if (find === 'clears')
      return this.result('unexplained', 'No culprit: no removal of clears that was tried mends it.');
    if (condition.narrow) return this.writer(surface, this.onset(condition.narrow(surface)));
    const onset = this.onset(condition);
    if (!condition.judgesPicture || this.sawGood) return onset;
    // A judge that is mistyped or broken fails on every image.
    const sentence = `No culprit: every image that was tried ${condition.text}. See that the command passes a good image, or bisect against a good trace.`;
    return this.result('unexplained', sentence);
  }

  private nonFinite(): ConditionResult | null {
    const { timeline, replayer, subresource, position, condition, subject } = this;
    const maker = new NonFiniteSearch(timeline, replayer, subresource, position, condition.area, () =>
      this.countReplay(),
    ).run();
    if (!maker) return null;
    const { event, value, x, y, path } = maker;
    const [target, isBuffer] = [this.textOf(maker.subresource), maker.subresource.resource.dimension === 'buffer'];
    const proof = {
      stored: `From this event on, ${target} holds ${value}.`,
      'handed on': `Later passes carry it to ${subject}, which changes when it is replaced by a finite number.`,
      clamped: `It draws ${value} onto a float target, and the format of ${subject} hides that.`,
    }[path];
    const place = isBuffer ? `byte ${x}` : `${x},${y}`;
    const culprit = this.culprit(event, 'onset', `writes the first ${value}, to ${target} at ${place}`);
    const instruction = nonFiniteOrigin(timeline, maker);
    if (!instruction) return this.result('found', proof, [culprit]);
    const sentence = `${culprit.sentence} ${instruction.sentence} \`debug ${instruction.flags}\` shows each step.`;
    return this.result('found', proof, [{ ...culprit, sentence, instruction }]);
  }

  /** Who wrote the wrong texels need not be who made them wrong. Only a clear can be proved to be, by its colour. */
  private writer(bad: Surface, onset: ConditionResult): ConditionResult {
    const { timeline, condition, subject } = this;
    const { culprit } = onset;
    if (!culprit) return onset;
    const color = condition.wanted?.(bad);
    const rewrites = color && withColor(timeline, culprit.event, color);
    if (rewrites && this.judge(this.read(rerun(timeline, rewrites, this.position))) === 'good') {
      const shown = valuesText(color.map((value) => Number(value.toFixed(3))));
      return {
        ...onset,
        replays: this.replays,
        sentence: `If it clears to what shows as ${shown}, the condition is no longer met (${subject} ${condition.text}).`,
      };
    }
    const sentence =
      'No culprit can be proved: this event wrote most of the wrong texels, but the cause may lie in its shaders, its state, anything that it reads, or work that is missing. Bisect against a good trace.';
    return { ...this.result('unexplained', sentence), writer: culprit };
  }

  private removal(bad: Surface): ConditionResult | null {
    const { timeline, position } = this;
    const untrusted = (surface: Surface): number => countMarks(surface).undefined + countMarks(surface).unknown;
    const mends = (events: readonly number[]): boolean => {
      const surface = this.read(rerun(timeline, withoutClears(timeline, events), position));
      // An image that has merely become undefined is not mended.
      return this.judge(surface) === 'good' && untrusted(surface) <= untrusted(bad);
    };
    const events = findRemoval(timeline, coneOf([timeline.before(position).versionOf(this.subresource)]), mends);
    if (events.length === 0) return null;
    const culprits = events.map((id) => this.culprit(id, 'removal', 'should not be there'));
    const clears = events.length === 1 ? 'this clear' : `these ${events.length} clears`;
    return this.result(
      'found',
      `Without ${clears}, the condition is no longer met (${this.subject} ${this.condition.text}).${this.caveat(events)}`,
      culprits,
    );
  }

  /** In a still scene, leaving out a frame's first clear shows the good frame before it, whatever is wrong. */
  private caveat(removed: readonly number[]): string {
    const { timeline, position, subresource } = this;
    const eventsOf = (moment: Moment): number[] =>
      [...coneOf([moment.versionOf(subresource)])].map(({ event }) => event);
    const needed = new Set(eventsOf(timeline.before(position)));
    const [{ id: frameStart }] = timeline.eventsOf(timeline.event(removed[0]).frame);
    const showsThrough = eventsOf(rerun(timeline, withoutClears(timeline, removed), position)).some(
      (id) => !needed.has(id) && id < frameStart,
    );
    return showsThrough ? ' But an earlier frame then shows through, which may only hide the cause.' : '';
  }

  private onset(condition: Condition): ConditionResult {
    const { timeline, subject } = this;
    const judge = (subresource: Subresource, position: number): Judgement =>
      this.judge(this.read(timeline.before(position), subresource), condition);
    const onset = findOnset(timeline, this.subresource, this.position, condition.area, judge, condition.judgesPicture);
    if (!onset || (onset.before === 'bad' && !onset.isFresh)) {
      return this.result(
        'unexplained',
        `No culprit: ${subject} ${condition.text} from its creation on. A clear may be missing.`,
      );
    }
    if (onset.before === 'unknown' && !onset.isFresh) {
      return this.result(
        'unknown',
        `No culprit can be proved: ${subject} ${condition.text} from event ${onset.event} on, but before that it is unknown.`,
      );
    }
    if (condition.judgesPicture && onset.isFresh && this.provesNothing(onset, judge)) {
      const sentence = `No culprit: ${subject} ${condition.text} after every write since event ${onset.event} began the picture. Bisect against a good trace.`;
      return this.result('unexplained', sentence);
    }
    const culprit = this.culprit(onset.event, 'onset', `writes ${this.textOf(onset.subresource)}`);
    return this.result('found', `From this event on, ${this.textOf(onset.subresource)} ${condition.text}.`, [culprit]);
  }

  /** A judge of finished pictures rejects the write that begins each one, in good frames too. */
  private provesNothing({ event, subresource, before }: Onset, judge: Judge): boolean {
    const { timeline } = this;
    if (timeline.before(this.position).versionOf(subresource).step?.event === event) return false;
    const previous = writesSinceReplaced(timeline, subresource, event, null);
    return before !== 'good' || (previous.length > 1 && judge(subresource, previous[0].event + 1) === 'bad');
  }

  private textOf(subresource: Subresource): string {
    return subresourceText(this.timeline.catalog.label(subresource.resource.id), subresource);
  }

  private read(moment: Moment, subresource: Subresource = this.subresource): Surface {
    return selectSurface(subresource, (plane) => this.replayer.read(moment, plane), this.options);
  }

  private judge(surface: Surface, condition: Condition = this.condition): Judgement {
    this.countReplay();
    const judgement = condition.judge(surface);
    this.sawGood ||= judgement === 'good';
    return judgement;
  }

  private countReplay(): void {
    this.replays++;
    this.options.onReplay?.(this.replays);
  }

  private culprit(id: number, change: ConditionCulprit['change'], predicate: string): ConditionCulprit {
    const { timeline } = this;
    const event = timeline.event(id);
    const culprit = { ...reportEvent(event, timeline.catalog), change, sentence: `${eventText(event)} ${predicate}.` };
    if (this.options.images === undefined) return culprit;
    const position = {
      catalog: timeline.catalog,
      event,
      before: timeline.before(id),
      after: timeline.after(id),
      resource: null,
    };
    return { ...culprit, images: writeEventImages(this.options.images, position, this.replayer).images };
  }

  private result(
    verdict: ConditionResult['verdict'],
    sentence: string,
    culprits: ConditionCulprit[] = [],
  ): ConditionResult {
    return { verdict, culprit: culprits[0] ?? null, culprits, writer: null, sentence, replays: this.replays };
  }
}

/** Finds the event that made a condition hold in one trace, or the clears whose removal ends it. */
export function bisectCondition(
  run: IndexedRun,
  replayer: Replayer,
  condition: Condition,
  options: ConditionOptions = {},
): ConditionResult {
  if (options.event !== undefined) run.frameOf(options.event);
  const position = options.event === undefined ? run.eventCount : options.event + 1;
  const resource =
    options.resource === undefined ? lastPresented(run, position) : run.resource(options.resource, position);
  const subresource = selectSubresource(resource, options, run.catalog.label(resource.id));
  const frames = new BitSet();
  const hold = (event: number, behind: number): void =>
    void frames.addRange(Math.max(0, run.frameOf(event) - behind), run.frameOf(event) + 1);
  if (!run.held) {
    hold(position - 1, 0);
    for (const event of run.slice({ goals: [{ regions: [regionOf(subresource)], position }] }).events)
      hold(event, FRAMES_BEHIND);
  }
  for (;;) {
    try {
      return new ConditionSearch(run.timelineOf(frames), replayer, condition, options, subresource, position).run();
    } catch (error) {
      // The condition already held before the frames that the image is made in.
      if (!(error instanceof NotHeldError)) throw error;
      hold(error.event, frames.size);
    }
  }
}
