import type { AccessMode } from '../../../ops/access.js';
import { coversWholeSubresources, wholeResource } from '../../../ops/geometry.js';
import type { Region, Resource } from '../../../ops/resource.js';
import type { Journal } from '../../journal.js';
import type { ReservedResources } from '../../memory/reserved.js';
import { unknownContents } from '../../pipeline/unknown.js';
import { refuse } from '../../refusal.js';
import { MessageId } from '../message-ids.js';
import { UNINITIALISED_TARGET, USED_AFTER_RELEASE } from '../rules.js';
import { Aliasing } from './aliasing.js';
import { GpuWrites, type Submit } from './gpu-writes.js';
import { selectionOf } from './per-subresource.js';
import { ANY_STATE } from './state-names.js';
import { StateTracker } from './states.js';
import { regionOfPart, type ResourcePart } from './resource-part.js';
import type { TrackedResource } from './tracked-resource.js';

/** Is told of every use of a resource before its op is emitted, and does all that follows from one. */
export class Tracker {
  readonly states: StateTracker;
  readonly aliasing: Aliasing;
  readonly gpuWrites = new GpuWrites();
  /** The resources that have not been released. */
  readonly live = new Map<Resource, TrackedResource>();
  private submit: Submit | null = null;
  private submitCount = 0;

  constructor(
    private readonly journal: Journal,
    reserved: ReservedResources,
    private readonly applySwapEffect: (resource: Resource) => void,
  ) {
    this.states = new StateTracker(journal);
    this.aliasing = new Aliasing(journal, reserved);
  }

  beginSubmit(submit: Submit, onCopyQueue: boolean): void {
    this.submit = submit;
    this.submitCount++;
    this.states.beginSubmit(onCopyQueue);
  }

  endSubmit(): void {
    this.submit = null;
    this.states.endSubmit();
    this.aliasing.separate();
  }

  /** Anything may have changed, but for what only the CPU can write. */
  spoil(reason: string): void {
    const writable = [...this.live.values()].filter(({ fixedState, cpuReadable }) => !(fixedState && cpuReadable));
    this.journal.emit(
      unknownContents(
        reason,
        writable.flatMap(({ resource }) => wholeResource(resource)),
      ),
    );
  }

  /** A command names the resource, if only in a barrier. */
  touch(resource: Resource): TrackedResource {
    const tracked = this.live.get(resource);
    if (!tracked) {
      refuse(USED_AFTER_RELEASE, 'The resource was released before this call was executed.', {
        id: MessageId.OBJECT_DELETED_WHILE_STILL_IN_USE,
        resource: resource.id,
      });
    }
    if (tracked.swapChainBuffer) this.applySwapEffect(resource);
    return tracked;
  }

  /** `allowed` holds the states of which the part must be in one. */
  use(part: ResourcePart, allowed: number, mode: AccessMode): TrackedResource {
    const tracked = this.touch(part.resource);
    if (!this.states.holds(tracked, allowed) && allowed !== ANY_STATE) {
      this.states.require(tracked, 'size' in part ? null : selectionOf(part), allowed);
    }
    if (tracked.occupancy) this.aliasing.use(tracked, tracked.occupancy, mode !== 'read');
    if (tracked.uninitialised) this.checkInitialised(tracked, regionOfPart(part), mode);
    if (tracked.cpuReadable && this.submit && mode !== 'read') this.gpuWrites.note(part, this.submit);
    if (tracked.opaque) this.useOpaque(tracked, tracked.opaque);
    return tracked;
  }

  /** One of many that a shader could index. Nothing shows that it does, so nothing is judged or taken over. */
  mayUse(part: ResourcePart, mode: AccessMode): void {
    const tracked = this.live.get(part.resource);
    if (!tracked) return;
    if (tracked.swapChainBuffer && mode !== 'read') this.applySwapEffect(tracked.resource);
    if (tracked.cpuReadable && this.submit && mode !== 'read') this.gpuWrites.note(part, this.submit);
    if (tracked.opaque) this.useOpaque(tracked, tracked.opaque);
  }

  private checkInitialised(tracked: TrackedResource, region: Region, mode: AccessMode): void {
    let cause: number | null = null;
    tracked.uninitialised?.update(selectionOf(region), (since) => {
      cause ??= since;
      return null;
    });
    if (tracked.uninitialised?.uniform === null) tracked.uninitialised = null;
    if (cause === null || (mode === 'write' && coversWholeSubresources(region))) return;
    this.journal.report(UNINITIALISED_TARGET, {
      message: 'It is used before a clear, discard or copy of the whole subresource has initialised it.',
      id: MessageId.RENDER_TARGET_OR_DEPTH_STENCIL_RESOUCE_NOT_INITIALIZED,
      resource: tracked.resource.id,
      cause,
    });
  }

  private useOpaque(tracked: TrackedResource, reason: string): void {
    if (tracked.opaqueInSubmit === this.submitCount) return;
    tracked.opaqueInSubmit = this.submitCount;
    this.journal.unwatched(() => this.journal.emit(unknownContents(reason, wholeResource(tracked.resource))));
  }
}
