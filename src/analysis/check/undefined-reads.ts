import type { Memory } from '../../gpu/memory/memory.js';
import type { Access, Usage } from '../../ops/access.js';
import { backingRegion } from '../../ops/geometry.js';
import type { Mark } from '../../ops/mark.js';
import type { Op } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import { UNDEFINED_READ, UNDEFINED_READ_UNSEEN } from './content-rules.js';
import { siteOf, type Report } from './site.js';
import { marksIn, Sources, type Source } from './sources.js';
import type { Reach } from './undefined-outputs.js';

const USES: Partial<Record<Usage, string>> = {
  'depth-stencil': 'The depth or stencil test reads',
  'vertex-buffer': 'Vertices come from',
  'index-buffer': 'Indices come from',
  argument: 'Arguments come from',
};

const holderOf = ({ region }: Access): Resource => backingRegion(region).resource;

/**
 * Finds the first draw or dispatch whose results take the mark of a source. That means scanning the results of each
 * candidate, so it is done in a second run, for just the sources that the first saw spread.
 */
export class UndefinedReads {
  /** For each source not yet found, the resources that may hold its mark. */
  private readonly holders = new Map<Source, Set<Resource>>();
  private readonly sources = new Sources((source, holder) => {
    if (this.spread.has(source.mark)) this.holders.set(source, new Set([holder]));
  });

  constructor(
    private readonly spread: ReadonlyMap<Mark, Reach>,
    private readonly report: Report,
  ) {}

  before(_op: Op, accesses: readonly Access[], memory: Memory): void {
    this.sources.before(accesses, memory);
  }

  after(op: Op, accesses: readonly Access[], event: Event, memory: Memory): void {
    this.sources.after(op, event, memory);
    const shades = op.kind === 'draw' || op.kind === 'dispatch' || op.kind === 'indirect';
    for (const [source, holders] of this.holders) {
      const held = accesses.filter((access) => holders.has(holderOf(access)));
      // What a render target holds can affect only itself.
      const input = held.find(({ mode, usage }) => mode !== 'write' && usage !== 'render-target');
      if (!input) continue;
      const results = accesses.filter((access) => access.mode !== 'read' && !held.includes(access));
      const tainted = results.filter(({ region }) => marksIn(memory, region).has(source.mark));
      if (!shades) for (const result of tainted) holders.add(holderOf(result));
      else if (tainted.length > 0) this.found(source, input, event);
    }
  }

  private found(source: Source, { usage }: Access, event: Event): void {
    this.holders.delete(source);
    this.report({
      ...siteOf(event),
      rule: this.spread.get(source.mark) === 'output' ? UNDEFINED_READ : UNDEFINED_READ_UNSEEN,
      message: `${USES[usage] ?? 'A shader reads'} contents that ${source.history}.`,
      resource: source.resource?.id,
      cause: source.cause,
    });
  }
}
