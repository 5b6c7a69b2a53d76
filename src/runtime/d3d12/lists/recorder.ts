import type { CpuDescriptor } from '../../../generated/api.js';
import type { Call } from '../../../trace/call.js';
import type { EventKind } from '../../event.js';
import type { FindingDetail, Rule } from '../../finding.js';
import { MarkerStack } from '../../marker-stack.js';
import { refuse } from '../../refusal.js';
import type { Device } from '../device.js';
import { E_INVALIDARG } from '../hresult.js';
import { MessageId } from '../message-ids.js';
import { isUsable, type Entry, type EntryKind } from '../objects/descriptor-heap.js';
import { INVALID_DESCRIPTOR } from '../rules.js';
import type { DescriptorRead, Failure, Recording } from './recording.js';

/** Why a slot cannot be used. Its message has no full stop yet. */
export function unusableDetail(entry: Entry | undefined, kind: EntryKind): FindingDetail {
  const released = entry?.kind === kind ? entry.owners.find((owner) => owner.released) : undefined;
  const message = released
    ? `The ${kind.toUpperCase()} is of this resource, which has been released`
    : `The descriptor holds no ${kind.toUpperCase()}`;
  return { message, id: MessageId.INVALID_DESCRIPTOR_HANDLE, resource: released?.resource.id };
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
    const { message, ...extras } = unusableDetail(entry, kind);
    refuse(INVALID_DESCRIPTOR, `${message}.`, extras);
  }
}
