import { schema } from '../../generated/schema.js';
import type { CpuDescriptor } from '../../generated/api.js';
import type { Call, CallOf } from '../../trace/call.js';
import { LIMITS } from '../../trace/limits.js';

type Slot = Pick<CpuDescriptor, 'heap' | 'slot'>;
type Fields = Readonly<Record<string, unknown>>;

const HANDLES = new Set(['CpuDescriptor', 'GpuDescriptor']);

interface Roles {
  readonly created: readonly string[];
  readonly handles: readonly string[];
}

const roles = new Map<string, Roles>();

/** Which fields of a message give new objects, and which hold descriptor handles at any depth. */
function rolesOf(message: string): Roles {
  let found = roles.get(message);
  if (found) return found;
  const fields = schema.messages[message];
  found = {
    created: fields.filter(({ out, object }) => out && object).map(({ name }) => name),
    handles: fields
      .filter(
        ({ type, typeName }) => type === 'message' && (HANDLES.has(typeName!) || rolesOf(typeName!).handles.length > 0),
      )
      .map(({ name }) => name),
  };
  roles.set(message, found);
  return found;
}

function* slotsOf(starts: readonly Slot[] | null, sizes: readonly number[] | null): Generator<Slot> {
  for (const [range, { heap, slot }] of (starts ?? []).entries()) {
    const size = Math.min(sizes?.[range] ?? 1, LIMITS.arrayLength);
    for (let i = 0; i < size; i++) yield { heap, slot: slot + i };
  }
}

/** The calls that made a trace's objects and descriptors, by which two runs are compared in place of ids and slots. */
export class ObjectBook {
  private readonly creations = new Map<number, Call>();
  private readonly heaps = new Map<number, Map<number, Call | undefined>>();
  private readonly seen = new WeakMap<object, Call>();

  *watch(calls: Iterable<Call>): Generator<Call> {
    for (const call of calls) {
      this.note(call);
      yield call;
    }
  }

  creationOf(id: number): Call | undefined {
    return this.creations.get(id);
  }

  /** The call that had filled a descriptor when this handle, an argument of some call, was recorded. */
  descriptorOf(handle: object): Call | undefined {
    return this.seen.get(handle);
  }

  private note(call: Call): void {
    const args = call.args as unknown as Fields;
    const { created, handles } = rolesOf(call.method);
    for (const name of created) {
      for (const id of [args[name]].flat() as number[]) if (!this.creations.has(id)) this.creations.set(id, call);
    }
    if (call.method === 'ID3D12Device.CopyDescriptors') this.copyRanges(call);
    else if (call.method === 'ID3D12Device.CopyDescriptorsSimple') {
      const { NumDescriptors, DestDescriptorRangeStart, SrcDescriptorRangeStart } = call.args;
      this.copy(
        slotsOf([SrcDescriptorRangeStart], [NumDescriptors]),
        slotsOf([DestDescriptorRangeStart], [NumDescriptors]),
      );
    } else if ('DestDescriptor' in args) this.store(args.DestDescriptor as Slot, call);
    else for (const name of handles) this.resolve(args[name]);
  }

  private copyRanges({ args }: CallOf<'ID3D12Device.CopyDescriptors'>): void {
    this.copy(
      slotsOf(args.pSrcDescriptorRangeStarts, args.pSrcDescriptorRangeSizes),
      slotsOf(args.pDestDescriptorRangeStarts, args.pDestDescriptorRangeSizes),
    );
  }

  private copy(sources: Generator<Slot>, destinations: Generator<Slot>): void {
    let copied = 0;
    for (const { heap, slot } of sources) {
      const destination = destinations.next();
      if (destination.done || ++copied > LIMITS.arrayLength) return;
      this.store(destination.value, this.heaps.get(heap)?.get(slot));
    }
  }

  private store({ heap, slot }: Slot, call: Call | undefined): void {
    if (!this.heaps.has(heap)) this.heaps.set(heap, new Map());
    this.heaps.get(heap)!.set(slot, call);
  }

  private resolve(value: unknown): void {
    if (typeof value !== 'object' || value === null) return;
    if (!('heap' in value && 'slot' in value)) return Object.values(value).forEach((inner) => this.resolve(inner));
    const { heap, slot } = value as Slot;
    const call = this.heaps.get(heap)?.get(slot);
    if (call) this.seen.set(value, call);
  }
}
