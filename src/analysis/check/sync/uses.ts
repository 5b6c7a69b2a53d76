// The memory that an op reads and writes, as closely as it is known.
import type { Memory } from '../../../gpu/memory/memory.js';
import { remembering } from '../../../io/remembering.js';
import type { Access, Usage } from '../../../ops/access.js';
import { BINDING_USAGES } from '../../../ops/accesses.js';
import type { BufferView, TextureView } from '../../../ops/bindings.js';
import { backingRegion, bufferRegion } from '../../../ops/geometry.js';
import { copyElementBytes, isPacked } from '../../../ops/locations.js';
import type { BufferLocation, CopyOp, DrawOp } from '../../../ops/op.js';
import type { VertexBuffer, VertexElement } from '../../../ops/pipeline.js';
import type { BufferRange, Region, Resource } from '../../../ops/resource.js';
import type { ShaderBinding, ShaderStage } from '../../../shader/interface.js';
import type { Call } from '../../../trace/call.js';
import type { Certainty } from '../doubts.js';
import { FootprintBuilder, footprintOf, spanOf, type Footprint, type Span } from '../footprint.js';
import type { Step } from '../inspector.js';
import {
  elementEnd,
  fetchedElements,
  forEachIndex,
  indexRange,
  recordRange,
  vertexRange,
} from '../pipeline/vertex-ranges.js';
import { siteOf, type Site } from '../site.js';
import type { AccessKind, Touch } from '../touches.js';

/** These are found from the draw's arguments, or from what the shaders touch. Discards hold nothing that can be lost. */
const FOUND_OTHERWISE: ReadonlySet<Usage> = new Set([
  ...Object.values(BINDING_USAGES),
  'vertex-buffer',
  'index-buffer',
  'discard',
]);

/** Its span lies in `backing`. */
export class Use implements Span {
  readonly backing: Resource;
  start: number;
  end: number;
  /** The shader that makes it, if one does. */
  stage: ShaderStage | null = null;
  binding: ShaderBinding | null = null;
  isNarrowed = false;
  private runs: Footprint | (() => Footprint) | null = null;

  constructor(
    readonly origin: { readonly site: Site; readonly call: Call },
    readonly region: Region,
    readonly kind: AccessKind,
    readonly usage: Usage,
    readonly certainty: Certainty,
  ) {
    const { resource } = region;
    const span = spanOf(region);
    this.backing = resource.placement?.heap ?? resource;
    this.start = baseOf(resource) + span.start;
    this.end = baseOf(resource) + span.end;
  }

  get footprint(): Footprint {
    const { runs } = this;
    return (this.runs = typeof runs === 'function' ? runs() : (runs ?? footprintOf(backingRegion(this.region))));
  }

  /** It touches only these elements of its region. */
  only(runs: Footprint | (() => Footprint)): this {
    this.runs = runs;
    this.isNarrowed = true;
    if (typeof runs !== 'function') [this.start, this.end] = [runs[0] ?? 0, runs.at(-1) ?? 0];
    return this;
  }
}

type Origin = Use['origin'];

export const originOf = ({ event }: Step): Origin => ({ site: siteOf(event), call: event.call });

const baseOf = (resource: Resource): number => resource.placement?.offset ?? 0;

function rowsOf({ resource, offset, rowPitch, layerPitch }: BufferLocation, op: CopyOp): Footprint {
  const builder = new FootprintBuilder();
  const { width, height, layers } = op.extent;
  for (let row = 0; row < height * layers; row++) {
    const start = baseOf(resource) + offset + Math.floor(row / height) * layerPitch + (row % height) * rowPitch;
    builder.add(start, start + width * copyElementBytes(op));
  }
  return builder.finish();
}

function fixedUse(origin: Origin, { op }: Step, { region, mode, usage }: Access): Use {
  // Nothing says how far stream output or unknown work goes.
  const vague = usage === 'stream-output' || op.kind === 'unknown';
  const use = new Use(origin, region, mode === 'read' ? 'read' : 'write', usage, vague ? 'possible' : 'certain');
  const end = op.kind === 'copy' && (mode === 'read' ? op.source : op.destination);
  return end && end.kind === 'buffer' && !isPacked(end, op.extent, copyElementBytes(op))
    ? use.only(() => rowsOf(end, op))
    : use;
}

/** The bytes of some elements of one slot, in the records that `forEach` names. */
function recordBytes(
  { resource, offset, size, stride }: VertexBuffer,
  elements: readonly VertexElement[],
  forEach: (add: (record: number) => void) => void,
): Footprint {
  const builder = new FootprintBuilder();
  const base = baseOf(resource) + offset;
  forEach((n) => {
    for (const element of n < 0 ? [] : elements)
      builder.add(base + n * stride + element.offset, base + Math.min(size, n * stride + elementEnd(element)));
  });
  return builder.finish();
}

/** Elements that come from the same records of the same buffer, with the part of a record that lies around them. */
const streamsOf = remembering((elements: readonly VertexElement[]) => {
  const keyOf = ({ slot, perInstance, stepRate }: VertexElement): string => `${slot} ${perInstance} ${stepRate}`;
  return [...new Set(elements.map(keyOf))].map((key) => {
    const own = elements.filter((element) => keyOf(element) === key);
    return { own, from: Math.min(...own.map(({ offset }) => offset)), to: Math.max(...own.map(elementEnd)) };
  });
});

function vertexUses(origin: Origin, op: DrawOp, followed: boolean, memory: Memory, uses: Use[]): void {
  const indices = op.indexed && indexRange(op);
  if (indices) uses.push(new Use(origin, bufferRegion(indices), 'read', 'index-buffer', 'certain'));
  const { stages, inputLayout, vertexBuffers } = op.state;
  if (!stages.vertex) return;
  for (const { own, from, to } of streamsOf(fetchedElements(inputLayout, stages.vertex.shader))) {
    const buffer = vertexBuffers[own[0].slot];
    const [first, last] = recordRange(own[0], op, vertexRange(op, memory));
    if (!buffer || first > last) continue;
    const { resource, offset, size, stride } = buffer;
    const start = Math.max(0, first) * stride + from;
    const end = Math.min(size, last * stride + to);
    if (start >= end) continue;
    const picks = op.indexed && !own[0].perInstance;
    const region = bufferRegion({ resource, offset: offset + start, size: end - start });
    const certainty = !picks ? 'certain' : followed ? 'followed' : 'possible';
    const use = new Use(origin, region, 'read', 'vertex-buffer', certainty);
    if (picks && followed)
      use.only(recordBytes(buffer, own, (add) => forEachIndex(op, memory, (index) => add(index + op.baseVertex))));
    if (!picks) use.only(() => recordsBetween(buffer, own, first, last));
    uses.push(use);
  }
}

function recordsBetween(
  buffer: VertexBuffer,
  elements: readonly VertexElement[],
  first: number,
  last: number,
): Footprint {
  const end = buffer.stride === 0 ? first : Math.min(last, buffer.size / buffer.stride);
  return recordBytes(buffer, elements, (add) => {
    for (let n = first; n <= end; n++) add(n);
  });
}

function viewRegion(view: TextureView | BufferView, { kind, bytes }: ShaderBinding): Region | null {
  if (view.kind === 'texture') {
    // Mips below the clamp may be on their way in.
    const skipped = Math.min(Math.max(0, Math.floor(view.minLod) - view.mip), view.mipCount - 1);
    return skipped > 0 ? { ...view, mip: view.mip + skipped, mipCount: view.mipCount - skipped } : view;
  }
  const size = kind === 'cbv' && bytes > 0 ? Math.min(view.size, bytes) : view.size;
  return size > 0 ? bufferRegion({ resource: view.resource, offset: view.offset, size }) : null;
}

export function addTouchUses(origin: Origin, touch: Touch, uses: Use[]): void {
  const { descriptor: view, stage, elements } = touch;
  const binding = stage.shader.bindings[touch.binding];
  if (!view || !('resource' in view) || binding.kind === 'sampler') return;
  const usage = BINDING_USAGES[binding.kind];
  const add = (region: Region, kind: AccessKind): Use => {
    const use = new Use(origin, region, kind, usage, touch.certainty);
    use.stage = stage.shader.stage;
    use.binding = binding;
    uses.push(use);
    return use;
  };
  const counter: BufferRange | null = binding.counter && view.kind === 'buffer' ? view.counter : null;
  if (counter) add(bufferRegion(counter), 'atomic');
  const region = viewRegion(view, binding);
  if (!region) return;
  if (!elements) return void add(region, binding.written ? 'write' : 'read');
  for (const kind of ['read', 'write', 'atomic'] as const)
    if (elements[kind]?.length) add(region, kind).only(elements[kind]);
}

/** All but those of shaders. An indirect op has only its arguments, as the ops that it expands to have the rest. */
export function fixedUses(origin: Origin, step: Step): Use[] {
  const { op, accesses, emulator, followed } = step;
  const uses: Use[] = [];
  for (const access of op.kind === 'indirect' ? accesses.slice(0, op.inputs.length) : accesses) {
    // The runtime's own resources have negative ids.
    if (!FOUND_OTHERWISE.has(access.usage) && access.region.resource.id > 0) uses.push(fixedUse(origin, step, access));
  }
  if (op.kind === 'draw') vertexUses(origin, op, followed, emulator.memory, uses);
  return uses;
}

/** The bytes of a buffer to which an upload gives another value. Call it before the upload runs. */
export function changedBytes({ source, destination, extent }: CopyOp, region: Region, memory: Memory): Footprint {
  if (source.kind !== 'host' || destination.kind !== 'buffer') return footprintOf(region);
  const fresh = source.data.bytes().subarray(source.offset);
  const { bytes } = memory.read(region, region.box!);
  const builder = new FootprintBuilder();
  const base = baseOf(destination.resource) + destination.offset;
  for (let i = 0; i < extent.width; i++) if (bytes[i] !== fresh[i]) builder.add(base + i, base + i + 1);
  return builder.finish();
}
