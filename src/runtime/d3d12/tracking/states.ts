import { subresourceCount, subresourceIndex, subresourcesOf } from '../../../ops/geometry.js';
import type { Journal } from '../../journal.js';
import { MessageId } from '../message-ids.js';
import { BARRIER_STATE_MISMATCH, UNMATCHED_SPLIT_BARRIER, WRONG_STATE } from '../rules.js';
import type { Selection } from './per-subresource.js';
import { regionOfPart, type ResourcePart } from './resource-part.js';
import { COPY_STATES, DEPTH_STATES, SHADER_RESOURCE, State, stateName, WRITE_STATES } from './state-names.js';
import { statusOf, type Status, type TrackedResource } from './tracked-resource.js';

const COMMON = statusOf(State.COMMON, 'barrier');

export interface StateChange {
  readonly before: number;
  readonly after: number;
  readonly origin: 'barrier' | 'layout';
  readonly half: 'begin' | 'end' | null;
}

/** Whether using it as `state` needs no barrier. */
function promotes(tracked: TrackedResource, from: Status, state: number): boolean {
  const promotable = tracked.stateless ? ~DEPTH_STATES : SHADER_RESOURCE | COPY_STATES;
  if (state & ~promotable || tracked.fixedState) return false;
  if (tracked.looseState) return true;
  return from.state === State.COMMON || (from.origin === 'promotion' && !((from.state | state) & WRITE_STATES));
}

/** The state of each subresource of a part that could not be used as `needed`. It changes nothing. */
export function wrongStates(tracked: TrackedResource, part: ResourcePart, needed: number): number[] {
  const isWrong = (status: Status): boolean => !(status.state & needed) && !promotes(tracked, status, needed);
  const { uniform } = tracked.status;
  if (uniform && !isWrong(uniform)) return [];
  const statuses = subresourcesOf(regionOfPart(part)).map((each) => tracked.status.at(subresourceIndex(each)));
  return statuses.filter(isWrong).map(({ state }) => state);
}

function startsFrom(tracked: TrackedResource, status: Status, { before, origin }: StateChange): boolean {
  if (status.state === before) return true;
  if (origin === 'barrier') return promotes(tracked, status, before);
  if (before === State.UNDEFINED) return true;
  // A layout stands for several legacy states, and promotion does not change it.
  if (status.origin === 'promotion' && before === State.COMMON) return true;
  return status.origin !== 'layout' && (status.state & before) !== 0;
}

function subject({ resource }: TrackedResource, index: number | null): string {
  return index === null || subresourceCount(resource) === 1 ? 'The resource' : `Subresource ${index}`;
}

/** The state of every subresource: barriers, promotion on use, and decay at the end of a submit. */
export class StateTracker {
  private readonly mayDecay = new Set<TrackedResource>();
  private onCopyQueue = false;

  constructor(private readonly journal: Journal) {}

  beginSubmit(onCopyQueue: boolean): void {
    this.onCopyQueue = onCopyQueue;
  }

  endSubmit(): void {
    for (const tracked of this.mayDecay) {
      if (tracked.released) continue;
      const always = tracked.stateless || this.onCopyQueue;
      this.update(tracked, null, (status) => {
        if (status.origin === 'layout' || status.state === State.IN_TRANSITION) return status;
        return always || (status.origin === 'promotion' && !(status.state & WRITE_STATES)) ? COMMON : status;
      });
    }
    this.mayDecay.clear();
  }

  /** The quick test: true if every subresource is in one of the `allowed` states. */
  holds(tracked: TrackedResource, allowed: number): boolean {
    if ((tracked.stateless || this.onCopyQueue) && !tracked.fixedState) this.mayDecay.add(tracked);
    const holds = ((tracked.status.uniform?.state ?? 0) & allowed) !== 0;
    if (holds && tracked.looseState === 'created') tracked.looseState = null;
    return holds;
  }

  /** Subresources are used in a way that needs one of the `allowed` states. */
  require(tracked: TrackedResource, selection: Selection, allowed: number): void {
    let reported = false;
    this.update(tracked, selection, (status, index) => {
      if (status.state & allowed) return status;
      if (promotes(tracked, status, allowed)) {
        if (status.origin === 'layout') return status;
        this.mayDecay.add(tracked);
        return statusOf(tracked.looseState ? allowed : status.state | allowed, 'promotion');
      }
      if (!reported) this.reportWrongState(tracked, index, status, stateName(allowed).replaceAll('|', ' or '));
      reported = true;
      return status;
    });
  }

  requirePresentable(tracked: TrackedResource): void {
    const status = tracked.status.uniform;
    if (status && status.state !== State.COMMON) this.reportWrongState(tracked, null, status, 'PRESENT');
  }

  change(tracked: TrackedResource, selection: Selection, change: StateChange): void {
    const { after, origin, half } = change;
    const next = half === 'begin' ? statusOf(State.IN_TRANSITION, origin, after) : statusOf(after, origin);
    if (tracked.stateless || this.onCopyQueue) this.mayDecay.add(tracked);
    let reported = false;
    this.update(tracked, selection, (status, index) => {
      reported ||= this.reportMismatch(tracked, index, status, change);
      return next;
    });
  }

  /** Enhanced barriers know no promotion, so one ends what use has promoted. Null is every resource. */
  endPromotion(only: TrackedResource | null): void {
    if (only?.stateless) only.looseState = 'enhanced';
    for (const tracked of only ? [only] : this.mayDecay) {
      this.update(tracked, null, (status) => {
        const hasNoLayout = tracked.stateless && !tracked.fixedState;
        return hasNoLayout || status.origin === 'promotion' ? COMMON : status;
      });
    }
  }

  private update(
    tracked: TrackedResource,
    selection: Selection,
    change: (status: Status, index: number | null) => Status,
  ): void {
    const { resource, status } = tracked;
    status.update(subresourceCount(resource) === 1 ? null : selection, (old, subresource) => {
      const next = change(old, subresource);
      if (next.state !== old.state) this.journal.transition({ resource, subresource, state: stateName(next.state) });
      return next;
    });
    if (tracked.looseState === 'created') tracked.looseState = null;
  }

  private reportWrongState(tracked: TrackedResource, index: number | null, status: Status, needed: string): void {
    this.journal.report(WRONG_STATE, {
      message: `${subject(tracked, index)} is in ${stateName(status.state)}, but this use needs ${needed}.`,
      id: status.origin === 'layout' ? MessageId.INCOMPATIBLE_BARRIER_LAYOUT : MessageId.INVALID_SUBRESOURCE_STATE,
      resource: tracked.resource.id,
    });
  }

  private reportMismatch(tracked: TrackedResource, index: number | null, status: Status, change: StateChange): boolean {
    const splitting = status.state === State.IN_TRANSITION;
    const ends = change.half === 'end';
    if (ends ? splitting && status.target === change.after : !splitting && startsFrom(tracked, status, change)) {
      return false;
    }
    const [who, resource] = [subject(tracked, index), tracked.resource.id];
    if (splitting) {
      const message = `${who} is in a split barrier to ${stateName(status.target)}, which this barrier does not end.`;
      const id = ends ? MessageId.RESOURCE_BARRIER_MISMATCHING_BEGIN_END : MessageId.RESOURCE_BARRIER_UNMATCHED_BEGIN;
      this.journal.report(UNMATCHED_SPLIT_BARRIER, { message, id, resource });
    } else if (ends) {
      const message = `${who} is in no split barrier for this one to end.`;
      this.journal.report(UNMATCHED_SPLIT_BARRIER, { message, id: MessageId.RESOURCE_BARRIER_UNMATCHED_END, resource });
    } else {
      const message = `${who} is in ${stateName(status.state)}, but the barrier starts from ${stateName(change.before)}.`;
      const id =
        change.origin === 'layout'
          ? MessageId.INCOMPATIBLE_BARRIER_LAYOUT
          : MessageId.RESOURCE_BARRIER_BEFORE_AFTER_MISMATCH;
      this.journal.report(BARRIER_STATE_MISMATCH, { message, id, resource });
    }
    return true;
  }
}
