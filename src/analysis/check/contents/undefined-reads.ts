import type { Emulator } from '../../../gpu/emulator.js';
import type { Memory } from '../../../gpu/memory/memory.js';
import type { Consumed } from '../../../gpu/raster/draw.js';
import type { Access } from '../../../ops/access.js';
import { bufferRegion } from '../../../ops/geometry.js';
import type { Mark } from '../../../ops/mark.js';
import type { Op } from '../../../ops/op.js';
import type { Event } from '../../../runtime/event.js';
import { UNDEFINED_READ, UNDEFINED_READ_UNSEEN, UNDEFINED_RESULT } from './rules.js';
import { siteOf, type Report, type Site } from '../site.js';
import { isUndefined, marksIn, type Sources } from './sources.js';

const READERS = {
  depth: 'The depth test',
  stencil: 'The stencil test',
  blend: 'Blending',
  shader: 'A shader',
  argument: 'An indirect or predicated command',
} as const;

interface Read {
  readonly site: Site;
  readonly reader: keyof typeof READERS;
}

function marksInResults(accesses: readonly Access[], memory: Memory): Mark[] {
  return accesses
    .filter(({ region, mode }) => mode !== 'read' && memory.map(region, 'read').marks !== 0)
    .flatMap(({ region }) => [...marksIn(memory, region)]);
}

/** Finds, for each source of undefined contents, the first work whose results depend on it. */
export class UndefinedReads {
  private readonly reads = new Map<Mark, Read>();
  /** Of the draws that may not have run yet, by event. */
  private readonly drawSites = new Map<number, Site>();
  private beforeDispatch = { accesses: [] as readonly Access[], marks: new Set<Mark>() };

  before(op: Op, accesses: readonly Access[], event: Event, { memory }: Emulator): void {
    if (op.kind === 'draw') this.drawSites.set(event.id, siteOf(event));
    if (op.kind === 'dispatch') this.beforeDispatch = { accesses, marks: new Set(marksInResults(accesses, memory)) };
    if (op.kind !== 'indirect') return;
    for (const range of op.inputs) {
      for (const mark of marksIn(memory, bufferRegion(range))) this.add(mark, siteOf(event), 'argument');
    }
  }

  after(op: Op, event: Event, emulator: Emulator): void {
    if (op.kind === 'dispatch') {
      for (const mark of marksInResults(this.beforeDispatch.accesses, emulator.memory)) {
        if (!this.beforeDispatch.marks.has(mark)) this.add(mark, siteOf(event), 'shader');
      }
    } else if (op.kind === 'output') {
      emulator.flush();
      this.drawSites.clear();
    }
  }

  /** What the rasteriser says of a draw, once it has run. */
  consumed(event: number, consumed: Consumed): void {
    for (const reader of ['depth', 'stencil', 'blend', 'shader'] as const) {
      this.add(consumed[reader], this.drawSites.get(event)!, reader);
    }
  }

  /** `seen` has the marks that reached a present or a readback. */
  report(report: Report, sources: Sources, seen: ReadonlySet<Mark>): void {
    for (const [mark, { site, reader }] of this.reads) {
      const { resource, cause, history } = sources.of(mark);
      if (!resource && cause === site.event) {
        const message = 'A shader gives a result that Direct3D leaves undefined.';
        report({ ...site, rule: UNDEFINED_RESULT, message, harmless: !seen.has(mark) });
        continue;
      }
      const rule = seen.has(mark) ? UNDEFINED_READ : UNDEFINED_READ_UNSEEN;
      const message = `${READERS[reader]} reads contents that ${history}.`;
      report({ ...site, rule, message, resource: resource?.id, cause });
    }
  }

  private add(mark: Mark, site: Site, reader: Read['reader']): void {
    if (!isUndefined(mark)) return;
    // Draws that were put off can be reported after later work.
    const first = this.reads.get(mark);
    if (!first || first.site.event! > site.event!) this.reads.set(mark, { site, reader });
  }
}
