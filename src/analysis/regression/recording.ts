// What a baseline holds of a replay.
import { deflateSync, inflateSync } from 'node:zlib';
import { bytesOf } from '../../gpu/memory/bytes.js';
import type { Memory } from '../../gpu/memory/memory.js';
import { surfaceOf, type Surface } from '../../images/surface.js';
import { accessesOf } from '../../ops/accesses.js';
import { subresourceIndex, subresourcesOf, wholeResource } from '../../ops/geometry.js';
import type { Op } from '../../ops/op.js';
import type { Region, Resource } from '../../ops/resource.js';
import { replayAll, type ReplayAllOptions } from '../../replay/replay-all.js';
import { Catalog } from '../../runtime/catalog.js';
import type { Call } from '../../trace/call.js';

/** One output, as a line of a baseline has it. */
export interface RecordedOutput {
  /** The same in two captures of one program: "frame 3", "readback 0" or "resource depth, subresource 1". */
  readonly key: string;
  readonly role: Surface['role'];
  /** A DXGI_FORMAT. */
  readonly format: number;
  /** Width, height and layers in texels, and in elements. */
  readonly texels: readonly number[];
  readonly elements: readonly number[];
  readonly elementBytes: number;
  /** zlib in base64: the elements, and a little-endian 32-bit Mark for each or null if all are defined. */
  readonly bytes: string;
  readonly marks: string | null;
}

const pack = (view: ArrayBufferView): string => deflateSync(bytesOf(view), { level: 1 }).toString('base64');

function record(memory: Memory, region: Region): Omit<RecordedOutput, 'key'> {
  const contents = memory.read(region, (region.resource.dimension === 'buffer' && region.box) || undefined);
  const { role, format, width, height, layers } = surfaceOf(region, contents);
  return {
    role,
    format,
    texels: [width, height, layers],
    elements: [contents.width, contents.height, contents.layers],
    elementBytes: contents.elementBytes,
    bytes: pack(contents.bytes),
    marks: contents.marks && pack(contents.marks),
  };
}

function unpack(text: string, size: number): Uint8Array<ArrayBuffer> {
  const bytes = inflateSync(Buffer.from(text, 'base64'), { maxOutputLength: Math.max(size, 1) });
  if (bytes.length !== size) throw new RangeError(`it holds ${bytes.length} bytes where ${size} belong`);
  return new Uint8Array(bytes);
}

export function surfaceFrom({ role, format, texels, elements, elementBytes, bytes, marks }: RecordedOutput): Surface {
  const [width, height, layers] = elements;
  const count = width * height * layers;
  const contents = {
    width,
    height,
    layers,
    elementBytes,
    bytes: unpack(bytes, count * elementBytes),
    marks: marks === null ? null : new Uint32Array(unpack(marks, count * 4).buffer),
  };
  return { role, format, width: texels[0], height: texels[1], layers: texels[2], contents };
}

/** Every presented picture. Of a trace that presents none: every readback, and what is left in each resource written. */
export function recordOutputs(calls: Iterable<Call>, options: ReplayAllOptions): RecordedOutput[] {
  const catalog = new Catalog();
  const frames: RecordedOutput[] = [];
  const readbacks: RecordedOutput[] = [];
  const written = new Set<Resource>();
  const finals = new Map<Resource, [subresource: number, output: Omit<RecordedOutput, 'key'>][]>();

  function recordFinal(memory: Memory, resource: Resource): void {
    if (!written.delete(resource)) return;
    const subresources = wholeResource(resource).flatMap(subresourcesOf);
    finals.set(
      resource,
      subresources.map((one) => [
        subresourceIndex(one),
        record(memory, { ...one, mipCount: 1, sliceCount: 1, box: null }),
      ]),
    );
  }

  function observe(op: Op, memory: Memory): void {
    if (op.kind === 'output' && op.via === 'present')
      frames.push({ key: `frame ${frames.length}`, ...record(memory, accessesOf(op)[0].region) });
    if (frames.length > 0) return;
    if (op.kind === 'release') return recordFinal(memory, op.resource);
    for (const { region, mode, usage } of accessesOf(op)) {
      if (usage === 'readback') readbacks.push({ key: `readback ${readbacks.length}`, ...record(memory, region) });
      const isInput = usage === 'upload' && region.resource.dimension === 'buffer';
      if (mode !== 'read' && !isInput && catalog.resources.has(region.resource.id)) written.add(region.resource);
    }
  }

  replayAll(calls, {
    ...options,
    catalog,
    observer: { before: (op, _event, { memory }) => observe(op, memory) },
    onEnd: ({ memory }) => frames.length === 0 && [...written].forEach((resource) => recordFinal(memory, resource)),
  });
  if (frames.length > 0) return frames;
  const bearers = new Map<string, number>();
  const results = [...finals]
    .sort(([a], [b]) => a.id - b.id)
    .flatMap(([{ id }, outputs]) => {
      const name = catalog.names.get(id) ?? 'unnamed';
      const count = bearers.set(name, (bearers.get(name) ?? 0) + 1).get(name)!;
      return outputs.map(([index, output]) => ({
        key: `resource ${name}${count > 1 ? ` ${count}` : ''}, subresource ${index}`,
        ...output,
      }));
    });
  return [...readbacks, ...results];
}
