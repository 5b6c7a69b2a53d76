import type { Access } from '../../ops/access.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Op } from '../../ops/op.js';
import type { Host } from '../api.js';
import type { SwapChains } from '../dxgi/swap-chains.js';
import type { BoundState } from '../event.js';
import type { Rule } from '../finding.js';
import type { Lane } from '../journal.js';
import { describeState } from './describe.js';
import { DrawStateCache } from './draw-state.js';
import type { ContextStateObject, QueryObject, ResourceObject } from './objects.js';
import type { Registry } from './registry.js';
import { DEFAULT_STATE, type PipelineState } from './state.js';

/** What the handlers of all D3D11 calls work with. */
export interface Services {
  readonly host: Host;
  readonly objects: Registry;
  readonly chains: SwapChains;
}

class Snapshot implements BoundState {
  constructor(readonly state: PipelineState) {}

  describe(): ReturnType<BoundState['describe']> {
    return describeState(this.state);
  }
}

/** The same accesses, for work that may not happen. */
export function uncertain(accesses: readonly Access[]): Access[] {
  return accesses.map((access) => (access.mode === 'write' ? { ...access, mode: 'modify' } : access));
}

/** An immediate context: the bound state, and the way from a handler to the journal. */
export class Context implements Lane {
  /** The object id, once the trace has given one. */
  id = 0;
  markers: readonly string[] = [];
  /** Markers that were opened past the depth limit, and so are not listed. */
  hiddenMarkers = 0;
  state: PipelineState = DEFAULT_STATE;
  /** The object that SwapDeviceContextState will save the state in. */
  stateObject: ContextStateObject | null = null;
  /** Those between Begin and End. Replaced, never changed. */
  queries: readonly QueryObject[] = [];
  drawStates = new DrawStateCache();
  readonly host: Host;
  readonly objects: Registry;
  private readonly chains: SwapChains;
  private snapshot = new Snapshot(DEFAULT_STATE);

  constructor(
    { host, objects, chains }: Services,
    readonly featureLevel: number,
  ) {
    this.host = host;
    this.objects = objects;
    this.chains = chains;
  }

  bound(): BoundState {
    if (this.snapshot.state !== this.state) this.snapshot = new Snapshot(this.state);
    return this.snapshot;
  }

  report(rule: Rule, message: string, resource?: ResourceObject | null, id?: number): void {
    this.host.journal.report(rule, { message, resource: resource?.resource.id, id });
  }

  /** For work that ignores predication. */
  emit(op: Op): void {
    const { chains, objects, host } = this;
    if (!chains.hasPendingEffects && objects.tiled.size === 0) return host.journal.emit(op);
    const accesses = accessesOf(op);
    for (const { region } of accesses) chains.beforeUse(region.resource);
    host.journal.emit(op);
    const tiled = accesses.filter(({ mode, region }) => mode !== 'read' && objects.tiled.has(region.resource));
    if (tiled.length > 0) {
      host.journal.emit({ kind: 'unknown', reason: 'tiled resource', driverChosen: false, accesses: tiled });
    }
  }

  /** For work that honours predication. `skipped` is what happens in its place. */
  submit(op: Op | null, skipped: readonly Op[] = []): void {
    if (!op) return;
    const { predication } = this.state;
    if (!predication) return this.emit(op);
    const { query, value } = predication;
    this.emit({
      kind: 'indirect',
      inputs: [{ resource: query.buffer, offset: 0, size: 4 }],
      accesses: uncertain(accessesOf(op)),
      expand: ([result]) => (result.some((byte) => byte !== 0) === value ? skipped : [op]),
    });
  }
}
