import type { Op } from '../../ops/op.js';
import type { Host } from '../api.js';
import { BoundDoubts } from '../doubts/doubts.js';
import type { SwapChains } from '../dxgi/swap-chains.js';
import type { BoundState, Piece } from '../event.js';
import type { Journal, Executor } from '../journal.js';
import { MarkerStack } from '../marker-stack.js';
import { predicated } from '../pipeline/predication.js';
import { describeState } from './bound/describe.js';
import { DrawStateCache } from './bound/draw-state.js';
import { holderIn } from './bound/holders.js';
import { DEFAULT_STATE, type PipelineState } from './bound/state.js';
import type { ContextStateObject } from './objects/holders.js';
import type { DeviceObject, QueryObject } from './objects/objects.js';
import type { Registry } from './objects/registry.js';

/** What the handlers of all D3D11 calls work with. */
export interface Services {
  readonly host: Host;
  readonly objects: Registry;
  readonly chains: SwapChains;
  /** The immediate context of each device. */
  readonly contexts: WeakMap<DeviceObject, Context>;
}

class Snapshot implements BoundState {
  constructor(readonly state: PipelineState) {}

  describe(): ReturnType<BoundState['describe']> {
    return describeState(this.state);
  }

  holderOf(piece: Piece): unknown {
    return holderIn(this.state, piece);
  }
}

/** An immediate context, with all that it has bound. */
export class Context extends MarkerStack implements Executor {
  /** The object id, once the trace has given one. */
  id = 0;
  state: PipelineState = DEFAULT_STATE;
  /** The object that SwapDeviceContextState will save the state in. */
  stateObject: ContextStateObject | null = null;
  /** Those between Begin and End. Replaced, never changed. */
  queries: readonly QueryObject[] = [];
  drawStates = new DrawStateCache();
  readonly journal: Journal;
  readonly doubts: BoundDoubts;
  private snapshot = new Snapshot(DEFAULT_STATE);

  constructor(
    readonly host: Host,
    readonly objects: Registry,
    readonly device: DeviceObject,
  ) {
    super();
    this.journal = host.journal;
    this.doubts = new BoundDoubts(host.doubts, (reason) => objects.spoil(reason));
  }

  bound(): BoundState {
    if (this.snapshot.state !== this.state) this.snapshot = new Snapshot(this.state);
    return this.snapshot;
  }

  /** Emits an op that predication covers. `skipped` is what happens in its place. */
  emitPredicated(op: Op | null, skipped?: readonly Op[]): void {
    if (op) this.journal.emit(predicated(op, this.state.predication, skipped));
  }
}

export function contextOf({ contexts }: Services, device: DeviceObject): Context {
  return contexts.get(device)!;
}
