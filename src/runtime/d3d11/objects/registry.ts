import { bufferResource, wholeResource } from '../../../ops/geometry.js';
import type { Resource } from '../../../ops/resource.js';
import { releaseMemory, type Host } from '../../api.js';
import { UNKNOWN_OBJECT } from '../../pipeline/rules.js';
import { unknownContents } from '../../pipeline/unknown.js';
import { boundObjects, type PipelineState } from '../bound/state.js';
import type { ContextStateObject, D3DObject, ObjectOf } from './holders.js';
import type { QueryObject } from './objects.js';

function heldBy(object: D3DObject): Iterable<D3DObject> {
  switch (object.type) {
    case 'view':
      return [object.owner];
    case 'resource':
      return object.parent && object.parent !== 'swap-chain' ? [object.parent] : [];
    case 'deferred context':
    case 'command list':
      return object.recording.held;
    case 'context state':
      return boundObjects(object.state);
    default:
      return [];
  }
}

function memoryOf(object: D3DObject): (Resource | undefined)[] {
  switch (object.type) {
    case 'resource':
      return [
        object.parent ? undefined : object.resource,
        object.filledSize?.resource,
        ...(object.pool?.memory.values() ?? []),
      ];
    case 'view':
      return [object.view.kind === 'buffer' ? object.view.counter?.resource : undefined];
    case 'query':
      return [object.buffer];
    default:
      return [];
  }
}

/** An immediate context, as far as it keeps objects alive. */
interface Binder {
  readonly state: PipelineState;
  readonly queries: readonly QueryObject[];
  readonly stateObject: ContextStateObject | null;
}

/** The live objects by id. A destroyed one lives on while it is bound, or held by a view or a command list. */
export class Registry {
  /** The immediate contexts, whose bindings keep objects alive. */
  readonly contexts = new Set<Binder>();

  private readonly objects = new Map<number, D3DObject>();
  private readonly holds = new Map<D3DObject, number>();
  private readonly destroyed = new Set<D3DObject>();
  /** Destroyed and not held, but perhaps still bound. */
  private readonly loose = new Set<D3DObject>();

  constructor(private readonly host: Host) {}

  /** Whether a creation gave an object to add. Equal state descriptions give a known id again. */
  isNew(id: number): boolean {
    return id !== 0 && !this.objects.has(id);
  }

  add(object: D3DObject): void {
    this.objects.set(object.id, object);
    if (object.type === 'view' || object.type === 'resource') for (const held of heldBy(object)) this.hold(held);
  }

  find(id: number): D3DObject | undefined {
    return this.objects.get(id);
  }

  resources(): Resource[] {
    return [...this.objects.values()].flatMap((object) => (object.type === 'resource' ? object.resource : []));
  }

  /** Any resource may hold anything. */
  spoil(reason: string): void {
    this.host.journal.emit(unknownContents(reason, this.resources().flatMap(wholeResource)));
  }

  /** Null for id 0 and, with a finding, for an id that names no live object of the type. */
  get<Type extends D3DObject['type']>(type: Type, id: number): ObjectOf<Type> | null {
    if (id === 0) return null;
    const object = this.objects.get(id);
    if (object?.type === type) return object as ObjectOf<Type>;
    this.host.journal.report(UNKNOWN_OBJECT, { message: `Object #${id} is not a live ${type}.` });
    return null;
  }

  /** Memory of the runtime's own, which starts as zeros. */
  internalBuffer(size: number): Resource {
    return this.host.journal.adopt(bufferResource(this.host.internalId(), size, 'zero', this.host.journal.eventId));
  }

  hold(object: D3DObject): void {
    this.holds.set(object, (this.holds.get(object) ?? 0) + 1);
    this.loose.delete(object);
  }

  letGo(object: D3DObject): void {
    const holds = (this.holds.get(object) ?? 1) - 1;
    if (holds > 0) {
      this.holds.set(object, holds);
      return;
    }
    this.holds.delete(object);
    if (this.destroyed.has(object)) this.loose.add(object);
  }

  destroy(object: D3DObject): void {
    this.destroyed.add(object);
    if (!this.holds.has(object)) this.loose.add(object);
    this.sweep();
  }

  /** Frees the destroyed objects that nothing uses any more. */
  sweep(): void {
    if (this.loose.size === 0) return;
    const inUse = new Set<D3DObject>();
    for (const context of this.contexts) {
      for (const object of [...boundObjects(context.state), ...context.queries]) inUse.add(object);
      if (context.stateObject) inUse.add(context.stateObject);
    }
    // The loop also visits what freeing lets go of.
    for (const object of this.loose) if (!inUse.has(object)) this.free(object);
  }

  private free(object: D3DObject): void {
    this.loose.delete(object);
    this.destroyed.delete(object);
    this.objects.delete(object.id);
    if (object.type === 'resource' && object.pool) object.pool.tiles.released = true;
    for (const resource of memoryOf(object)) {
      if (resource) releaseMemory(this.host, resource);
    }
    for (const held of heldBy(object)) this.letGo(held);
  }
}
