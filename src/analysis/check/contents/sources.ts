import type { Memory } from '../../../gpu/memory/memory.js';
import type { Access } from '../../../ops/access.js';
import { backingRegion, subresourcesOf, wholeResource } from '../../../ops/geometry.js';
import { markEvent, markKind, markOf, type Mark } from '../../../ops/mark.js';
import type { DiscardOp, Op } from '../../../ops/op.js';
import type { Region, Resource } from '../../../ops/resource.js';
import type { Event } from '../../../runtime/event.js';
import { writerOf } from '../../verify/replay.js';

/** One resource becoming undefined, once. */
export interface Source {
  readonly mark: Mark;
  /** Null for a value that a shader left undefined. */
  readonly resource: Resource | null;
  readonly cause: number;
  /** Completes "contents that ...". */
  readonly history: string;
}

/** Above every event number, so that the emulator's own marks stay distinct. */
const FIRST_SERIAL = 2 ** 29;

function historyOf({ aliased, cause }: DiscardOp, event: Event): string {
  if (aliased && event.kind !== 'barrier') return 'were lost to another resource in the same memory';
  return `${cause === undefined ? writerOf(event).name : 'an earlier event'} left undefined`;
}

/**
 * A mark names only an event, and one event can leave many resources undefined. This gives each its own mark, so that
 * wherever the emulator carries a mark, the resource that lacks a clear can be named.
 */
export class Sources {
  private readonly sources: Source[] = [];
  private readonly met = new WeakSet<Resource>();

  /** Marks the resources that the op is the first to touch. */
  before(accesses: readonly Access[], memory: Memory): void {
    for (const { region } of accesses) {
      const { resource } = backingRegion(region);
      if (resource.initial !== 'undefined' || this.met.has(resource)) continue;
      this.met.add(resource);
      this.add(wholeResource(resource), resource.createdAt, 'were never written', memory);
    }
  }

  /** Marks what the op has discarded. */
  after(op: Op, event: Event, memory: Memory): void {
    if (op.kind !== 'discard') return;
    const history = historyOf(op, event);
    for (const resource of new Set(op.regions.map((region) => region.resource))) {
      const regions = op.regions.filter((region) => region.resource === resource);
      this.add(regions, op.cause ?? event.id, history, memory);
    }
  }

  /** Of an undefined mark. */
  of(mark: Mark): Source {
    const serial = markEvent(mark);
    return (
      this.sources[serial - FIRST_SERIAL] ?? { mark, resource: null, cause: serial, history: 'a shader left undefined' }
    );
  }

  private add(regions: readonly Region[], cause: number, history: string, memory: Memory): void {
    const mark = markOf('undefined', FIRST_SERIAL + this.sources.length);
    const source = { mark, resource: regions[0].resource, cause, history };
    this.sources.push(source);
    for (const region of regions) memory.mark(region, mark);
  }
}

export function isUndefined(mark: Mark): boolean {
  return markKind(mark) === 'undefined';
}

/** The distinct marks in a region, with 0 if any element is defined. */
export function marksIn(memory: Memory, region: Region): Set<Mark> {
  const found = new Set<Mark>();
  for (const subresource of subresourcesOf(region)) {
    const { marks } = memory.read(subresource, region.box ?? undefined);
    if (!marks) found.add(0);
    else for (let i = 0, last = -1; i < marks.length; i++) if (marks[i] !== last) found.add((last = marks[i]));
  }
  return found;
}
