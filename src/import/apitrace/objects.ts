/** One COM object, under however many pointers. */
export interface TracedObject {
  /** 0 until a recorded call names it. */
  id: number;
  /** The pointer that it was first seen under. Others come from QueryInterface. */
  pointer: number;
  /** False if the trace does not show where it came from. */
  readonly created: boolean;
  device: TracedObject | null;
  /** The Release call that took its count to zero, unless it was used again. */
  releasedAt: number | null;
  /** What it hands out again and again: a swap chain's buffers, and a device's immediate context. */
  parts?: Map<number, TracedObject>;
  /** For a swap-chain buffer. */
  chain?: TracedObject;
  /** For a swap chain, the ResizeBuffers call that left its size to the window. */
  unsizedAt?: number;
}

/**
 * Turns pointers into ids that are never reused.
 *
 * A count of zero does not end a D3D11 object: a view or a binding keeps it, and GetResource can hand it out again. So
 * `outlived` gathers the Release calls after which the object was still used, for a second reading to pass over.
 */
export class ObjectTable {
  private readonly byPointer = new Map<number, TracedObject>();
  private lastId = 0;

  constructor(
    private readonly outlived: Set<number>,
    private readonly onDestroy: (id: number) => void,
  ) {}

  idOf(object: TracedObject): number {
    return (object.id ||= ++this.lastId);
  }

  /** The object at a pointer, if the program still holds one there. */
  held(pointer: number): TracedObject | undefined {
    const object = this.byPointer.get(pointer);
    return object?.releasedAt === null ? object : undefined;
  }

  use(pointer: number): TracedObject {
    return this.revive(this.byPointer.get(pointer) ?? this.add(pointer, false, null));
  }

  create(pointer: number, device: TracedObject | null): TracedObject {
    this.vacate(pointer);
    return this.add(pointer, true, device);
  }

  /** The pointer is another face of a known object. */
  alias(pointer: number, object: TracedObject): TracedObject {
    if (this.byPointer.get(pointer) !== object) this.vacate(pointer);
    this.byPointer.set(pointer, object);
    return this.revive(object);
  }

  queryInterface(from: number, to: number): void {
    const source = this.use(from);
    const target = this.held(to);
    // What came from a call that we do not follow can turn out to be a known object, and helpers lead back to devices.
    if (target?.created && !source.created) this.byPointer.set(from, target);
    else if (!(target?.pointer === to && isDeviceOrContext(target))) this.alias(to, source);
  }

  release(pointer: number, remaining: number, call: number): void {
    const object = this.use(pointer);
    // Other interfaces may keep counts of their own.
    if (remaining > 0 || object.pointer !== pointer || this.outlived.has(call)) return;
    object.releasedAt = call;
    if (object.id !== 0) this.onDestroy(object.id);
  }

  private add(pointer: number, created: boolean, device: TracedObject | null): TracedObject {
    const object = { id: 0, pointer, created, device, releasedAt: null };
    this.byPointer.set(pointer, object);
    return object;
  }

  private revive(object: TracedObject): TracedObject {
    if (object.releasedAt !== null) this.outlived.add(object.releasedAt);
    object.releasedAt = null;
    return object;
  }

  /** A new object at an address proves that the old one is gone, even if the runtime dropped its last reference. */
  private vacate(pointer: number): void {
    const old = this.held(pointer);
    if (old?.pointer !== pointer) return;
    old.pointer = 0;
    if (old.id !== 0 && !old.chain) this.onDestroy(old.id);
  }
}

export const IMMEDIATE_CONTEXT = 0;

function isDeviceOrContext(object: TracedObject): boolean {
  return object.device === object || object.device?.parts?.get(IMMEDIATE_CONTEXT) === object;
}
