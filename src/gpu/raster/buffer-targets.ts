// A buffer has neither the padding nor the marks of a texture, so a draw renders to a row of texels that stands in for it.
import { formatInfo } from '../../formats/table.js';
import type { TextureView } from '../../ops/bindings.js';
import { wholeBox, wholeResource } from '../../ops/geometry.js';
import type { BufferLocation, CopyOp, DrawOp, TextureLocation } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { Gpu } from '../gpu.js';
import { copy } from '../transfer/copy.js';
import { MAX_TEXTURE_SIZE } from './records.js';
import { Stamps } from './stamps.js';

interface StandIn {
  readonly view: TextureView;
  readonly fill: CopyOp & { readonly source: BufferLocation; readonly destination: TextureLocation };
}

const isBuffer = (view: TextureView | null): view is TextureView => view?.resource.dimension === 'buffer';

export function hasBufferTarget({ state }: DrawOp): boolean {
  return state.targets.some(isBuffer);
}

function standInFor(buffer: TextureView): StandIn {
  const { format, resource } = buffer;
  const { left, right } = buffer.box ?? wholeBox(buffer);
  const { bytes } = formatInfo(format);
  const width = Math.min(Math.floor((right - left) / bytes), MAX_TEXTURE_SIZE);
  const row: Resource = { ...resource, dimension: '1d', format, width, initial: 'zero', placement: undefined };
  const view = { ...buffer, ...wholeResource(row)[0] };
  const source = {
    kind: 'buffer',
    resource,
    offset: left,
    rowPitch: width * bytes,
    layerPitch: width * bytes,
  } as const;
  const destination = { kind: 'texture', resource: row, plane: 0, mip: 0, slice: 0, x: 0, y: 0, z: 0 } as const;
  return { view, fill: { kind: 'copy', source, destination, extent: { width, height: 1, layers: 1 } } };
}

/** Calls `work` with the draw as it is on the stand-ins, and then copies those back. */
export function withStandIns<T>(gpu: Gpu, op: DrawOp, work: (op: DrawOp) => T): T {
  const { memory } = gpu;
  const standIns = op.state.targets.map((view) => (isBuffer(view) ? standInFor(view) : null));
  const used = standIns.filter((standIn) => standIn !== null);
  const targets = op.state.targets.map((view, i) => standIns[i]?.view ?? view);
  for (const { fill } of used) copy(memory, fill);
  try {
    return work({ ...op, state: { ...op.state, targets } });
  } finally {
    memory.beginOp();
    gpu.flush();
    for (const { fill, view } of used) {
      copy(memory, { ...fill, source: fill.destination, destination: fill.source });
      for (const resource of [view.resource, ...gpu.unit(Stamps).forget(view.resource)]) memory.release(resource);
    }
  }
}
