import type { Memory } from '../../gpu/memory/memory.js';
import type { Access } from '../../ops/access.js';
import { backingRegion, wholeResource } from '../../ops/geometry.js';
import { markEvent, markKind, type Mark } from '../../ops/mark.js';
import type { Op, OutputOp } from '../../ops/op.js';
import type { Region, Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import { PARTLY_UNDEFINED_READBACK, UNDEFINED_PRESENT, UNDEFINED_READBACK, UNKNOWN_CONTENTS } from './content-rules.js';
import { siteOf, type Report } from './site.js';
import { marksIn, Sources } from './sources.js';

/** Where undefined contents have spread to from their own resource: out of the GPU, or only into another. */
export type Reach = 'output' | 'resource';

const isUndefined = (mark: Mark): boolean => markKind(mark) === 'undefined';

/** Looks for undefined contents in what leaves the GPU, and in what draws leave behind. */
export class UndefinedOutputs {
  /** By the mark of each source that has spread. */
  readonly spread = new Map<Mark, Reach>();
  private readonly sources = new Sources();
  /** Sources of which a copy into a buffer took nothing else. */
  private readonly copiedAlone = new Set<Mark>();
  private readonly shaded = new Set<Resource>();

  constructor(private readonly report: Report) {}

  before(op: Op, accesses: readonly Access[], memory: Memory): void {
    this.sources.before(accesses, memory);
    if (op.kind === 'release' && this.shaded.delete(op.resource)) this.noteLeftovers(op.resource, memory);
  }

  after(op: Op, accesses: readonly Access[], event: Event, memory: Memory): void {
    this.sources.after(op, event, memory);
    if (op.kind === 'output') this.checkOutput(op, accesses[0].region, event, memory);
    if (op.kind === 'copy' && op.source.kind === 'texture' && op.destination.kind === 'buffer') {
      const marks = [...marksIn(memory, accesses[0].region)];
      if (marks.every(isUndefined)) for (const mark of marks) this.copiedAlone.add(mark);
    }
    if (op.kind !== 'draw' && op.kind !== 'dispatch') return;
    for (const { region, mode } of accesses) if (mode !== 'read') this.shaded.add(backingRegion(region).resource);
  }

  finish(memory: Memory): void {
    for (const resource of this.shaded) this.noteLeftovers(resource, memory);
  }

  private noteLeftovers(resource: Resource, memory: Memory): void {
    for (const region of wholeResource(resource)) {
      for (const mark of marksIn(memory, region)) {
        const isForeign = isUndefined(mark) && this.sources.of(mark).resource !== resource;
        if (isForeign && !this.spread.has(mark)) this.spread.set(mark, 'resource');
      }
    }
  }

  private checkOutput({ via }: OutputOp, region: Region, event: Event, memory: Memory): void {
    const site = siteOf(event);
    const marks = [...marksIn(memory, region)];
    const unknown = marks.find((mark) => markKind(mark) === 'unknown');
    if (unknown !== undefined) {
      const message = `The ${via} depends on work that could not be executed, so it is not fully checked.`;
      this.report({
        ...site,
        rule: UNKNOWN_CONTENTS,
        message,
        resource: region.resource.id,
        cause: markEvent(unknown),
      });
    }
    const isBuffer = region.resource.dimension === 'buffer';
    for (const mark of marks.filter(isUndefined)) {
      const { resource, cause, history } = this.sources.of(mark);
      const isOwn = resource === region.resource || resource === backingRegion(region).resource;
      // A program maps a buffer whole, and knows which bytes it has had written.
      if (isOwn && isBuffer) continue;
      if (!isOwn) this.spread.set(mark, 'output');
      const isAll = isBuffer ? this.copiedAlone.has(mark) : marks.every(isUndefined);
      const rule = via === 'present' ? UNDEFINED_PRESENT : isAll ? UNDEFINED_READBACK : PARTLY_UNDEFINED_READBACK;
      const subject = via === 'present' ? 'The presented image' : 'What is read back';
      const message = `${subject} ${isOwn ? 'holds' : 'comes from'} contents that ${history}.`;
      this.report({ ...site, rule, message, resource: (resource ?? region.resource).id, cause });
    }
  }
}
