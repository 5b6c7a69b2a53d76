// The arguments of a call in a form that two runs of one program share: resources by label, and views, pipelines and
// descriptors by what they were made from.
import { createHash } from 'node:crypto';
import type { FieldSchema } from '../../codegen/schema.js';
import type { GpuAddress } from '../../generated/api.js';
import { schema } from '../../generated/schema.js';
import { enumToJson } from '../../json/enums.js';
import { valueToJson } from '../../json/to-json.js';
import type { Resource } from '../../ops/resource.js';
import { loadShader, type Shader } from '../../shader/shader.js';
import type { Call } from '../../trace/call.js';
import type { Data } from '../../trace/data.js';
import { BYTECODE, HANDLES } from './objects.js';
import { describeRootSignature } from './root-signatures.js';
import { isObservation, type Subject } from './subject.js';

export class Bytes {
  constructor(readonly data: Data) {}

  toJSON(): string {
    return this.data.hash ?? createHash('sha256').update(this.data.bytes()).digest('base64');
  }
}

export class Code {
  constructor(readonly shader: Shader) {}

  toJSON(): string {
    return this.shader.hash;
  }
}

/** An object, as the arguments that made it. */
export class Made {
  private digest?: string;

  constructor(readonly from: Canonical) {}

  toJSON(): string {
    return (this.digest ??= createHash('sha256').update(JSON.stringify(this.from)).digest('base64'));
  }
}

export type Canonical =
  null | boolean | number | string | Bytes | Code | Made | readonly Canonical[] | { readonly [key: string]: Canonical };

/** Arguments that say where something is kept or how long, what the driver gave, or what a layout was checked against. */
const INCIDENTAL = new Set([
  'DestDescriptor',
  'CachedPSO',
  'busy_queues',
  'pShaderBytecodeWithInputSignature',
  'BytecodeLength',
  'blobLengthInBytes',
]);
const RING = 'an upload buffer';
/** Beside an upload buffer, these say where in it the bytes lie. */
const RING_PLACES = ['SrcOffset', 'ArgumentBufferOffset', 'CountBufferOffset', 'AlignedBufferOffset'];

function dataOf(field: string, data: Data): Canonical {
  if (field === BYTECODE) return data.size > 0 ? new Code(loadShader(data)) : null;
  return (field === 'pBlobWithRootSignature' && describeRootSignature(data)) || new Bytes(data);
}

export class Canonicalizer {
  private readonly made = new WeakMap<Call, Made | null>();

  constructor(
    private readonly subject: Subject,
    private readonly labels: ReadonlyMap<Resource, string>,
    private readonly rings: ReadonlySet<Resource>,
  ) {}

  isRing(id: number | undefined): boolean {
    const entry = id === undefined ? undefined : this.subject.run.catalog.resources.get(id);
    return entry !== undefined && this.rings.has(entry.resource);
  }

  argumentsOf(call: Call): Record<string, Canonical> {
    const fields = this.message(call.method, call.args);
    if (isObservation(call)) delete fields.data;
    return fields;
  }

  object(id: number): Canonical {
    if (id === 0) return null;
    const { run, objects } = this.subject;
    const entry = run.catalog.resources.get(id);
    if (entry) return this.isRing(id) ? RING : this.labels.get(entry.resource)!;
    const creation = objects.creationOf(id);
    return creation ? this.madeBy(creation) : 'object';
  }

  shader(hash: string): Canonical {
    const shader = this.subject.objects.shaders.get(hash);
    return shader ? new Code(shader) : hash;
  }

  private madeBy(call: Call | undefined): Canonical {
    if (!call) return null;
    if (!this.made.has(call)) {
      // In a damaged trace an object may name itself.
      this.made.set(call, null);
      this.made.set(call, new Made(this.argumentsOf(call)));
    }
    return this.made.get(call)!;
  }

  private message(name: string, value: object): Record<string, Canonical> {
    const fields: Record<string, Canonical> = {};
    for (const field of schema.messages[name]) {
      if (!field.out && !INCIDENTAL.has(field.name))
        fields[field.name] = this.value(field, (value as Record<string, unknown>)[field.name]);
    }
    if (!Object.values(fields).includes(RING)) return fields;
    for (const place of RING_PLACES) delete fields[place];
    if (fields.PlacedFootprint) fields.PlacedFootprint = { ...(fields.PlacedFootprint as object), Offset: null };
    return fields;
  }

  private value(field: FieldSchema, value: unknown): Canonical {
    if (value === null) return null;
    if (Array.isArray(value)) return value.map((element) => this.value(field, element));
    if (field.object) return this.object(value as number);
    if (field.type === 'data') return dataOf(field.name, value as Data);
    if (field.type !== 'message')
      return field.typeName ? enumToJson(field.typeName, value as number, 'short') : valueToJson(field, value);
    if (HANDLES.has(field.typeName!)) return this.madeBy(this.subject.objects.descriptorOf(value as object));
    if (field.typeName !== 'GpuAddress') return this.message(field.typeName!, value as object);
    const { resource, offset } = value as GpuAddress;
    return this.isRing(resource) ? RING : { resource: this.object(resource), offset };
  }
}
