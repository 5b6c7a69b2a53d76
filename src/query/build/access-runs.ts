import type { AccessMode, Usage } from '../../ops/access.js';
import { coversWholeSubresources, regionOf, subresourceIndex, subresourcesOf } from '../../ops/geometry.js';
import type { Region } from '../../ops/resource.js';
import type { Catalog } from '../../runtime/catalog.js';
import { BLOCK_BITS } from '../schema.js';
import type { StateIntervals } from './state-intervals.js';
import { Dictionary, type Tables, type TableWriter } from './table-writer.js';

/** An access, or a barrier, which touches a resource without reading or writing it. */
export interface Touch {
  readonly region: Region;
  readonly mode: AccessMode | 'none';
  readonly usage: Usage | 'barrier';
}

interface Run {
  readonly touch: Touch;
  readonly state: number | null;
  readonly partial: boolean;
  readonly firstEvent: number;
  lastEvent: number;
}

function sameSubresources(a: Region, b: Region): boolean {
  return (
    a.resource === b.resource &&
    a.plane === b.plane &&
    a.mip === b.mip &&
    a.mipCount === b.mipCount &&
    a.slice === b.slice &&
    a.sliceCount === b.sliceCount
  );
}

function matches(
  run: Run | undefined,
  { region, mode, usage }: Touch,
  state: number | null,
  partial: boolean,
): boolean {
  if (run?.state !== state || run.partial !== partial) return false;
  return run.touch.mode === mode && run.touch.usage === usage && sameSubresources(run.touch.region, region);
}

/** Stores an access that successive events of one kind repeat, as draws mostly do, as one row. */
export class AccessRuns {
  private readonly rows: TableWriter;
  private readonly uses: Dictionary;
  /** For each kind, a run for each access of its last event, in order. */
  private readonly open: Run[][] = [];
  private event = 0;
  private kind = 0;
  private position = 0;

  constructor(
    tables: Tables,
    private readonly catalog: Catalog,
    private readonly states: StateIntervals,
  ) {
    this.rows = tables.get('_runs');
    this.uses = new Dictionary((id, use) => tables.get('_uses').add(id, ...use.split(' ')));
  }

  /** Every event must be added, even with no touches, since that ends the runs of its kind. */
  add(event: number, kind: number, touches: readonly Touch[]): void {
    if (event >> BLOCK_BITS !== this.event >> BLOCK_BITS) this.flush();
    this.event = event;
    this.kind = kind;
    this.position = 0;
    const runs = (this.open[kind] ??= []);
    for (const touch of touches) this.addByState(touch);
    if (runs.length > this.position) for (const run of runs.splice(this.position)) this.write(run, kind);
  }

  flush(): void {
    this.open.forEach((runs, kind) => runs.splice(0).forEach((run) => this.write(run, kind)));
  }

  private addByState(touch: Touch): void {
    const { region } = touch;
    const entry = this.catalog.resources.get(region.resource.id);
    if (!entry) return;
    const states = this.states.statesOf(entry);
    if ('state' in states) return this.extend(touch, states.state);
    const subresources = subresourcesOf(region);
    const each = subresources.map((subresource) => states[subresourceIndex(subresource)].state);
    if (each.every((state) => state === each[0])) return this.extend(touch, each[0]);
    subresources.forEach((part, index) => this.extend({ ...touch, region: regionOf(part, region.box) }, each[index]));
  }

  private extend(touch: Touch, state: number | null): void {
    const runs = this.open[this.kind];
    const partial = !coversWholeSubresources(touch.region);
    // The rects of one clear are one access.
    if (this.position > 0 && matches(runs[this.position - 1], touch, state, partial)) return;
    const run = runs[this.position] as Run | undefined;
    if (matches(run, touch, state, partial)) {
      run!.lastEvent = this.event;
    } else {
      if (run) this.write(run, this.kind);
      runs[this.position] = { touch, state, partial, firstEvent: this.event, lastEvent: this.event };
    }
    this.position++;
  }

  private write({ touch, state, partial, firstEvent, lastEvent }: Run, kind: number): void {
    const { resource, plane, mip, mipCount, slice, sliceCount } = touch.region;
    const use = this.uses.idOf(`${touch.mode} ${touch.usage}`);
    const block = firstEvent >> BLOCK_BITS;
    this.rows.add(
      block,
      firstEvent,
      lastEvent,
      kind,
      resource.id,
      use,
      state,
      plane,
      mip,
      mipCount,
      slice,
      sliceCount,
      Number(partial),
    );
  }
}
