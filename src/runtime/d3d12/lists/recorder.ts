import type { CpuDescriptor } from '../../../generated/api.js';
import type { Call } from '../../../trace/call.js';
import type { EventKind } from '../../event.js';
import type { FindingDetail, Rule } from '../../finding.js';
import type { Device } from '../device.js';
import { E_INVALIDARG } from '../hresult.js';
import { MarkerStack } from '../markers.js';
import { MessageId } from '../message-ids.js';
import { isUsable, type Entry, type EntryKind } from '../objects/descriptor-heap.js';
import type { Pipeline } from '../objects/pipelines.js';
import { refuse } from '../refusal.js';
import { INVALID_DESCRIPTOR } from '../rules.js';
import type { SharedAction } from './command.js';

/** What a CPU descriptor held when a call read it. */
export interface DescriptorRead {
  readonly heap: number;
  readonly slot: number;
  readonly entry: Entry | undefined;
}

export interface Recorded {
  readonly call: Call;
  readonly kind: EventKind;
  readonly action: SharedAction<unknown>;
  /** Kept so that a what-if which changes the call sees the same views. */
  readonly reads: readonly DescriptorRead[] | null;
  readonly bundle: Recording | null;
}

/** A closed list. It outlives a Reset for as long as a queue or a caller holds it. */
export interface Recording {
  readonly listType: number;
  readonly pipeline: Pipeline | null;
  readonly commands: readonly Recorded[];
  /** Why Close fails by our rules, or null. */
  readonly failure: Failure | null;
  /** The trace shows that Close failed, so the list never runs. */
  readonly rejected: boolean;
}

export interface Failure {
  readonly result: number;
  readonly call: Call;
}

/** What commands see while they are recorded. */
export class Recorder extends MarkerStack {
  pass: 'none' | 'open' | 'suspending' | 'suspended' = 'none';
  readonly openQueries = new Set<string>();
  failure: Failure | null = null;
  /** The rest belong to the call in hand. */
  call!: Call;
  kind!: EventKind;
  reads: DescriptorRead[] | null = null;
  bundle: Recording | null = null;

  /** `earlierReads` is given when a what-if records a call in the middle of an execution. */
  constructor(
    readonly device: Device,
    readonly listType: number,
    readonly earlierReads: readonly DescriptorRead[] | null = null,
  ) {
    super();
  }

  report(rule: Rule, detail: FindingDetail): void {
    this.device.journal.report(rule, { ...detail, markers: this.markers });
  }

  /** Reports a mistake that makes Close fail. */
  fail(rule: Rule, detail: FindingDetail, result = E_INVALIDARG): void {
    this.failure ??= { result, call: this.call };
    this.report(rule, detail);
  }

  read({ heap, slot }: CpuDescriptor): Entry | undefined {
    const earlier = this.earlierReads?.find((read) => read.heap === heap && read.slot === slot);
    if (earlier) return earlier.entry;
    const object = this.device.objects.get(heap);
    const entry = object?.type === 'descriptor heap' ? object.at(slot) : undefined;
    (this.reads ??= []).push({ heap, slot, entry });
    return entry;
  }

  /** The view in a slot, which must be of that kind. */
  entry(handle: CpuDescriptor, kind: EntryKind): Entry {
    const entry = this.read(handle);
    if (isUsable(entry, kind)) return entry;
    refuse(INVALID_DESCRIPTOR, `The descriptor holds no ${kind.toUpperCase()} of a live resource.`, {
      id: MessageId.INVALID_DESCRIPTOR_HANDLE,
    });
  }
}
