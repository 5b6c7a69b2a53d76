import type { Op } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { Step, Version } from '../../replay/dataflow.js';
import type { Json } from '../../runtime/event.js';
import { Canonicalizer, type Canonical } from './canonical.js';
import { differences, type Difference } from './differences.js';
import { labelResources } from './labels.js';
import { matchResources } from './match-resources.js';
import { OpComparer, ownOps } from './op-comparer.js';
import { pairEvents, type Pair } from './pairs.js';
import { findRings } from './rings.js';
import type { Subject } from './subject.js';

/** In a description of state these say where something is kept, which differs from run to run. */
const PLACES = new Set(['heap', 'slot', 'descriptorHeaps']);

function canonicalState(state: Json, canonical: Canonicalizer): Canonical {
  if (typeof state !== 'object' || state === null) return state;
  if (Array.isArray(state)) return state.map((element) => canonicalState(element, canonical));
  const { id, ...rest } = state as Record<string, Json>;
  const isHandle = 'heap' in rest;
  const inRing = canonical.isRing((rest.resource as { id?: number } | null | undefined)?.id);
  const fields = Object.entries(rest).filter(
    ([key]) => (!PLACES.has(key) || (key === 'slot' && !isHandle)) && !(inRing && key === 'offset'),
  );
  if (typeof id === 'number' && fields.length === 0) {
    const object = canonical.object(id);
    // What a view or a state object was made from is spelled out beside its id.
    return typeof object === 'string' ? object : null;
  }
  return Object.fromEntries(fields.map(([key, value]) => [key, canonicalState(value, canonical)]));
}

/** Two runs lined up: their resources, their events, and which contents must be equal. It touches no pixel. */
export class Comparison {
  /** From the resources of `a` to those of `b`. */
  readonly matches: ReadonlyMap<Resource, Resource>;
  readonly labels: ReadonlyMap<Resource, string>;
  readonly ops: OpComparer;
  readonly pairs: readonly Pair[];
  readonly a: Subject;
  readonly b: Subject;
  /** Upload buffers of either run that count only by the bytes read from them, wherever those lay. */
  readonly rings: ReadonlySet<Resource> = new Set();
  private canonical: readonly Canonicalizer[] = [];
  private readonly placementsDiffer: boolean;
  private readonly twinSteps = new Map<Step, Step>();

  constructor(a: Subject, b: Subject, progress?: (share: number) => void) {
    [this.a, this.b] = [a, b];
    this.matches = matchResources(a.timeline, b.timeline);
    this.labels = labelResources(a.timeline.catalog, b.timeline.catalog, this.matches);
    this.ops = new OpComparer(this.matches);
    this.placementsDiffer = [...this.matches].some(
      ([{ placement: x }, { placement: y }]) => x?.offset !== y?.offset || (x && this.matches.get(x.heap) !== y?.heap),
    );
    this.pairs = this.pair(progress);
    const rings = findRings(a, b, this.pairs, this.matches, this.ops);
    if (rings) {
      [this.a, this.b, this.rings] = [rings.a, rings.b, rings.buffers];
      this.pairs = this.pair(progress);
    }
    for (const pair of this.pairs) this.noteTwins(pair);
  }

  label(resource: Resource): string {
    return this.labels.get(resource) ?? `#${resource.id}`;
  }

  /** Whether the same ops made both from the same inputs, so that they are equal without a replay. */
  areTwins(a: Version, b: Version): boolean {
    const [x, y] = [a.subresource, b.subresource];
    if (this.matches.get(x.resource) !== y.resource || x.plane !== y.plane || x.mip !== y.mip || x.slice !== y.slice)
      return false;
    if (!a.step) return !b.step && x.resource.initial === y.resource.initial;
    return this.twinSteps.get(a.step) === b.step;
  }

  /** Whether the two events are told to do different things, by their arguments or by the state. */
  effectDiffers({ a, b }: Pair): boolean {
    return !this.ops.same(a ? ownOps(a) : [], b ? ownOps(b) : []);
  }

  stateDifferences({ a, b }: Pair): Difference[] {
    if (!a?.bound || !b?.bound) return [];
    return differences(
      canonicalState(a.bound.describe(), this.canonical[0]),
      canonicalState(b.bound.describe(), this.canonical[1]),
    );
  }

  private pair(progress?: (share: number) => void): Pair[] {
    this.canonical = [this.a, this.b].map((subject) => new Canonicalizer(subject, this.labels, this.rings));
    const [first, second] = [this.a, this.b].map(({ timeline }, side) => ({
      events: timeline.events,
      canonical: this.canonical[side],
    }));
    return pairEvents(first, second, this.labels, progress);
  }

  private noteTwins({ a, b }: Pair): void {
    const first = a && this.a.timeline.steps[a.id];
    const second = b && this.b.timeline.steps[b.id];
    if (!first || !second || first.inputs.length !== second.inputs.length) return;
    // Placed buffers share a version with their neighbours.
    if (this.placementsDiffer && [...first.inputs, ...first.outputs].some(isBuffer)) return;
    if (first.ops.some(isOpaque)) return;
    if (
      first.inputs.every((input, i) => this.areTwins(input, second.inputs[i])) &&
      this.ops.same(first.ops, second.ops)
    ) {
      this.twinSteps.set(first, second);
    }
  }
}

function isBuffer({ subresource }: Version): boolean {
  return subresource.resource.dimension === 'buffer';
}

/** What it will do cannot be seen from outside. */
function isOpaque(op: Op): boolean {
  return op.kind === 'indirect' || (op.kind === 'unknown' && !op.driverChosen);
}
