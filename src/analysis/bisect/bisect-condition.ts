import { writeEventImages, type EventImage } from '../../images/event-images.js';
import { selectSubresource, selectSurface, type Selection } from '../../images/selection.js';
import { countMarks, type Surface } from '../../images/surface.js';
import { InputError } from '../../io/errors.js';
import type { Resource, Subresource } from '../../ops/resource.js';
import type { Moment, Replayer } from '../../replay/replayer.js';
import type { Timeline } from '../../replay/timeline.js';
import { eventText, reportEvent, type EventReport } from '../diff/event-report.js';
import { subresourceText } from '../diff/output-report.js';
import type { Condition, Judgement } from './conditions.js';
import { coneOf } from '../../replay/cone.js';
import { findOnset, writesSinceReplaced, type Judge, type Onset } from './onset.js';
import { findRemoval, withoutClears } from './removal.js';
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
}

export interface ConditionResult {
  /** "same" is where the condition does not hold. */
  readonly verdict: 'found' | 'same' | 'unknown' | 'unexplained';
  readonly culprit: ConditionCulprit | null;
  readonly culprits: readonly ConditionCulprit[];
  readonly sentence: string;
  /** How many images were judged. */
  readonly replays: number;
}

function lastPresented({ events }: Timeline, position: number): Resource {
  for (let id = position - 1; id >= 0; id--) {
    for (const op of events[id].ops) if (op.kind === 'output' && op.via === 'present') return op.source.resource;
  }
  throw new InputError('Nothing has been presented by then, so name the resource to judge with --resource.');
}

class ConditionSearch {
  private replays = 0;
  private readonly position: number;
  private readonly subresource: Subresource;
  private readonly subject: string;

  constructor(
    private readonly timeline: Timeline,
    private readonly replayer: Replayer,
    private readonly condition: Condition,
    private readonly options: ConditionOptions,
  ) {
    this.position = options.event === undefined ? timeline.events.length : timeline.event(options.event).id + 1;
    const resource =
      options.resource === undefined
        ? lastPresented(timeline, this.position)
        : timeline.resource(options.resource, this.position);
    this.subresource = selectSubresource(resource, options, timeline.catalog.label(resource.id));
    this.subject = this.textOf(this.subresource);
  }

  run(): ConditionResult {
    const { subject, condition } = this;
    const surface = this.read(this.timeline.before(this.position));
    const judgement = this.judge(surface);
    if (judgement === 'good') return this.result('same', `No culprit: it is not so that ${subject} ${condition.text}.`);
    if (judgement === 'unknown')
      return this.result('unknown', `No culprit can be proved: whether ${subject} ${condition.text} is unknown.`);
    const { find } = this.options;
    const removal = (find ? find === 'clears' : condition.judgesPicture) ? this.removal(surface) : null;
    return (
      removal ??
      (find === 'clears'
        ? this.result('unexplained', 'No culprit: no removal of clears that was tried mends it.')
        : this.onset(condition.narrow?.(surface) ?? condition))
    );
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
      `Without ${clears}, it is no longer so that ${this.subject} ${this.condition.text}.${this.caveat(events)}`,
      culprits,
    );
  }

  /** In a still scene, leaving out a frame's first clear shows the good frame before it, whatever is wrong. */
  private caveat(removed: readonly number[]): string {
    const { timeline, position, subresource } = this;
    const eventsOf = (moment: Moment): number[] =>
      [...coneOf([moment.versionOf(subresource)])].map(({ event }) => event);
    const needed = new Set(eventsOf(timeline.before(position)));
    const { frame } = timeline.events[removed[0]];
    const showsThrough = eventsOf(rerun(timeline, withoutClears(timeline, removed), position)).some(
      (id) => !needed.has(id) && timeline.events[id].frame < frame,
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
    this.replays++;
    this.options.onReplay?.(this.replays);
    return condition.judge(surface);
  }

  private culprit(id: number, change: ConditionCulprit['change'], predicate: string): ConditionCulprit {
    const { timeline } = this;
    const event = timeline.events[id];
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
    return { verdict, culprit: culprits[0] ?? null, culprits, sentence, replays: this.replays };
  }
}

/** Finds the event that made a condition hold in one trace, or the clears whose removal ends it. */
export function bisectCondition(
  timeline: Timeline,
  replayer: Replayer,
  condition: Condition,
  options: ConditionOptions = {},
): ConditionResult {
  return new ConditionSearch(timeline, replayer, condition, options).run();
}
