// Within a submit, only a barrier puts accesses in order. With legacy barriers, states vouch for all but unordered access.
// Enhanced barriers have none, and order just the scopes that they name.
import type { D3D12_GLOBAL_BARRIER } from '../../../generated/api.js';
import * as api from '../../../generated/enums.js';
import type { Usage } from '../../../ops/access.js';
import type { Resource } from '../../../ops/resource.js';
import type { Call } from '../../../trace/call.js';
import type { Pass } from '../inspector.js';
import { MISSING_BARRIER, MISSING_UAV_BARRIER } from './rules.js';
import { UseSet, type Race } from './use-set.js';
import type { Use } from './uses.js';

const ALL = api.D3D12_BARRIER_SYNC_ALL;
const SHADING = ALL | api.D3D12_BARRIER_SYNC_ALL_SHADING;
const NOT_PIXEL = SHADING | api.D3D12_BARRIER_SYNC_NON_PIXEL_SHADING;
/** Barriers that leave some scopes out never settle a use for good, so only the latest are kept. */
const MAX_PENDING = 64;
const EVERYTHING = { SyncBefore: ALL, SyncAfter: ALL };

const DRAW = ALL | api.D3D12_BARRIER_SYNC_DRAW;
const TRANSFER = ALL | api.D3D12_BARRIER_SYNC_COPY | api.D3D12_BARRIER_SYNC_RESOLVE;
const OUTPUT = DRAW | api.D3D12_BARRIER_SYNC_RENDER_TARGET | api.D3D12_BARRIER_SYNC_DEPTH_STENCIL;
const VERTEX = NOT_PIXEL | DRAW | api.D3D12_BARRIER_SYNC_VERTEX_SHADING;

const SCOPES: Partial<Record<Usage, number>> = {
  'render-target': OUTPUT,
  'depth-stencil': OUTPUT,
  'vertex-buffer': VERTEX | api.D3D12_BARRIER_SYNC_INDEX_INPUT,
  'index-buffer': DRAW | api.D3D12_BARRIER_SYNC_INDEX_INPUT,
  argument: ALL | api.D3D12_BARRIER_SYNC_EXECUTE_INDIRECT,
  resolve: TRANSFER,
};

const message: Race['message'] = (later, earlier) =>
  `${later} what ${earlier} before it, with no barrier that orders them.`;

const UNORDERED: Race = {
  rule: MISSING_UAV_BARRIER,
  message,
  excused: (earlier, later) => Boolean(earlier.binding?.ordered && later.binding?.ordered),
};
const OUT_OF_SCOPE: Race = { rule: MISSING_BARRIER, message };

function isUnordered({ usage, origin }: Use): boolean {
  return usage === 'unordered-access' || (usage === 'clear' && origin.call.method.includes('UnorderedAccess'));
}

/** The sync bits that take in a use, or 0 where it is not judged. */
function scopeOf(use: Use): number {
  const { stage, usage, origin } = use;
  if (stage === 'compute') return NOT_PIXEL | api.D3D12_BARRIER_SYNC_COMPUTE_SHADING;
  if (stage) return stage === 'pixel' ? SHADING | DRAW | api.D3D12_BARRIER_SYNC_PIXEL_SHADING : VERTEX;
  if (isUnordered(use)) return ALL | api.D3D12_BARRIER_SYNC_CLEAR_UNORDERED_ACCESS_VIEW;
  // A render pass orders what it clears and resolves by itself.
  if (origin.call.method.endsWith('RenderPass')) return 0;
  if (usage === 'clear') return OUTPUT;
  return usage === 'copy' && origin.call.method.includes('.Copy') ? TRANSFER : (SCOPES[usage] ?? 0);
}

interface Pending {
  readonly resource: Resource;
  readonly scope: number;
  readonly unordered: boolean;
  /** No resource state records these uses, so any later one is judged against them. */
  readonly stateless: boolean;
  /** The scopes that barriers have put after these uses. */
  before: number;
  readonly uses: UseSet;
}

function sharesMemory(a: Resource, b: Resource): boolean {
  const [first, second] = [a.placement?.offset ?? 0, b.placement?.offset ?? 0];
  return first < second + b.width && second < first + a.width;
}

export class Barriers {
  /** The program records enhanced barriers, so every use is judged. */
  enhanced = false;
  /** By the resource that holds the bytes. */
  private readonly pending = new Map<Resource, Pending[]>();

  constructor(private readonly pass: Pass) {}

  /** All work of a submit finishes before the next begins. */
  beginSubmit(): void {
    if (this.pending.size > 0) this.pending.clear();
  }

  add(uses: readonly Use[]): void {
    let reported: Resource | undefined;
    for (const use of uses) if (use.backing !== reported && this.judge(use)) reported = use.backing;
    for (const use of uses) {
      const [unordered, stateless] = [isUnordered(use), this.isStateless(use)];
      const scope = unordered || stateless ? scopeOf(use) : 0;
      if (scope === 0) continue;
      const { resource } = use.region;
      const list = this.pending.get(use.backing) ?? [];
      this.pending.set(use.backing, list);
      let own = list.findLast(
        (each) =>
          each.resource === resource &&
          each.scope === scope &&
          each.unordered === unordered &&
          each.stateless === stateless &&
          each.before === 0,
      );
      if (!own) list.push((own = { resource, scope, unordered, stateless, before: 0, uses: new UseSet() }));
      own.uses.add(use);
    }
  }

  /** A buffer is promoted to the state of its first use, and the runtime does not learn of a use through an array. */
  private isStateless({ binding, backing }: Use): boolean {
    return this.enhanced || (binding !== null && binding.count > 1 && backing.dimension === 'buffer');
  }

  private judge(use: Use): boolean {
    const pending = this.pending.get(use.backing);
    const scope = pending ? scopeOf(use) : 0;
    if (scope === 0) return false;
    // Copies finish one after the other, and so does the output merger.
    const keepsOrder = scope === TRANSFER || scope === OUTPUT;
    return pending!.some((earlier) => {
      if (earlier.before & scope || (keepsOrder && earlier.scope === scope)) return false;
      if (earlier.unordered && isUnordered(use)) return earlier.uses.judge(this.pass, UNORDERED, use);
      return earlier.stateless && earlier.uses.judge(this.pass, OUT_OF_SCOPE, use);
    });
  }

  barrier(call: Call): void {
    if (this.pending.size === 0) return;
    if (call.method === 'ID3D12GraphicsCommandList.ResourceBarrier') {
      for (const { Transition, UAV } of call.args.pBarriers ?? [])
        this.separate((Transition ?? UAV)?.pResource ?? 0, EVERYTHING);
    } else if (call.method === 'ID3D12GraphicsCommandList7.Barrier') {
      for (const { pGlobalBarriers, pTextureBarriers, pBufferBarriers } of call.args.pBarrierGroups ?? []) {
        for (const each of pGlobalBarriers ?? []) this.separate(0, each);
        for (const each of pTextureBarriers ?? pBufferBarriers ?? []) this.separate(each.pResource, each);
      }
    }
  }

  /** An id of 0 is every resource. */
  private separate(
    id: number,
    { SyncBefore, SyncAfter }: Pick<D3D12_GLOBAL_BARRIER, 'SyncBefore' | 'SyncAfter'>,
  ): void {
    const object = this.pass.runtime.d3d12.device.objects.get(id);
    const named = object?.type === 'resource' ? object.resource : null;
    for (const backing of named ? [named.placement?.heap ?? named] : this.pending.keys()) {
      const left = this.pending.get(backing)?.filter((each) => {
        // Barriers chain, as do the halves of a split one.
        const waits = SyncBefore & (each.scope | each.before);
        if (waits && (!named || sharesMemory(named, each.resource))) each.before |= SyncAfter;
        return !(each.before & ALL);
      });
      if (left?.length) this.pending.set(backing, left.slice(-MAX_PENDING));
      else this.pending.delete(backing);
    }
  }
}
