import type { CpuDescriptor } from '../../generated/api.js';
import { schema } from '../../generated/schema.js';
import type { Catalog } from '../../runtime/catalog.js';
import { loadShader, type Shader } from '../../shader/shader.js';
import type { Call } from '../../trace/call.js';
import type { Data } from '../../trace/data.js';

type Fields = Readonly<Record<string, unknown>>;

export const HANDLES = new Set(['CpuDescriptor', 'GpuDescriptor']);
export const BYTECODE = 'pShaderBytecode';
/** Objects whose description decides what is drawn. Lists, queues, heaps and fences are all alike. */
const DESCRIBED = /View|State|Shader|Layout|Signature|Sampler|Pipeline/;

const entryAt = ({ descriptorHeaps }: Catalog, { heap, slot }: CpuDescriptor): { readonly call: number } | undefined =>
  descriptorHeaps.get(heap)?.at(slot);

/** Which fields of a message give new objects, and which hold descriptor handles or bytecode at any depth. */
interface Roles {
  readonly created: readonly string[];
  readonly notable: readonly { readonly name: string; readonly typeName?: string }[];
}

const roles = new Map<string, Roles>();

function rolesOf(message: string): Roles {
  let found = roles.get(message);
  if (found) return found;
  const fields = schema.messages[message];
  found = {
    created: fields.filter(({ out, object }) => out && object).map(({ name }) => name),
    notable: fields.filter(({ name, type, typeName }) =>
      type === 'message' ? HANDLES.has(typeName!) || rolesOf(typeName!).notable.length > 0 : name === BYTECODE,
    ),
  };
  roles.set(message, found);
  return found;
}

/** The calls that made a trace's objects and descriptors, by which two runs are compared in place of ids and slots. */
export class ObjectBook {
  private readonly creations = new Map<number, Call>();
  /** By what a slot holds, which its copies share. */
  private readonly descriptorCalls = new WeakMap<object, Call>();
  private readonly seen = new WeakMap<object, Call>();
  private readonly bytecodes: Data[] = [];
  private loaded?: ReadonlyMap<string, Shader>;

  /** For every reading of the trace. The runtime must take each call before the next is asked for, and fill this catalog. */
  *watch(calls: Iterable<Call>, catalog: Catalog, isFirst: boolean): Generator<Call> {
    for (const call of calls) {
      const args = call.args as unknown as Fields;
      for (const name of isFirst ? rolesOf(call.method).created : []) {
        // What is not described needs no call, and a program may make a command list in every frame.
        const ids = DESCRIBED.test(call.method) ? ([args[name]].flat() as number[]) : [];
        for (const id of ids) if (!this.creations.has(id)) this.creations.set(id, call);
      }
      const destination = args.DestDescriptor as CpuDescriptor | undefined;
      if (!destination && !call.method.includes('CopyDescriptors')) this.note(call.method, args, catalog, isFirst);
      yield call;
      const entry = destination && entryAt(catalog, destination);
      if (entry?.call === call.index) this.descriptorCalls.set(entry, call);
    }
  }

  /** Of an object whose description decides what is drawn. */
  creationOf(id: number): Call | undefined {
    return this.creations.get(id);
  }

  /** The call that had filled a descriptor when this handle, an argument of some call, was recorded. */
  descriptorOf(handle: object): Call | undefined {
    return this.seen.get(handle);
  }

  /** All that the trace creates, by hash. */
  get shaders(): ReadonlyMap<string, Shader> {
    const all = (): Shader[] => this.bytecodes.filter(({ size }) => size > 0).map(loadShader);
    return (this.loaded ??= new Map(all().map((shader) => [shader.hash, shader])));
  }

  private note(message: string, fields: Fields, catalog: Catalog, isFirst: boolean): void {
    for (const { name, typeName } of rolesOf(message).notable) {
      for (const value of [fields[name] ?? []].flat()) {
        if (name === BYTECODE) {
          if (isFirst) this.bytecodes.push(value as Data);
        } else if (HANDLES.has(typeName!)) {
          const entry = entryAt(catalog, value as CpuDescriptor);
          const call = entry && this.descriptorCalls.get(entry);
          if (call) this.seen.set(value as object, call);
        } else this.note(typeName!, value as Fields, catalog, isFirst);
      }
    }
  }
}
