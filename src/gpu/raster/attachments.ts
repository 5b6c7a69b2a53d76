// Maps a draw's render targets and depth buffer.
import { stagesOf } from '../../ops/stages.js';
import { planesOf } from '../../formats/planes.js';
import { stageAccesses } from '../../ops/accesses.js';
import type { Descriptor, TextureView } from '../../ops/bindings.js';
import { elementBytes, extentOf, mipSize } from '../../ops/geometry.js';
import type { DrawState } from '../../ops/op.js';
import type { Region } from '../../ops/resource.js';
import type { Gpu } from '../gpu.js';
import type { ArenaMapping } from '../memory/mapping.js';
import { UnsupportedError } from '../unsupported.js';
import { writesStencil } from './kernels/depth-stencil.js';
import { LateFill } from './late-fill.js';
import type { Plan } from './plan.js';
import { DEPTH_ATTACHMENT, MAX_TEXTURE_SIZE, STENCIL_ATTACHMENT } from './records.js';
import { Stamps } from './stamps.js';

export interface Attachment {
  readonly index: number;
  readonly view: TextureView;
  readonly written: boolean;
  readonly mapping: ArenaMapping;
  /** The address of its stamps, or 0. They are laid out as its texels are. */
  readonly stamps: number;
}

export interface Framebuffer {
  readonly width: number;
  readonly height: number;
  readonly layers: number;
}

const MAX_LAYERS = 2048;

function attach(gpu: Gpu, index: number, view: TextureView, written: boolean, withMarks: boolean): Attachment {
  if (elementBytes(view.resource, view.plane) !== planesOf(view.format)[index === STENCIL_ATTACHMENT ? 1 : 0]?.bytes) {
    throw new UnsupportedError('a target whose texels differ in size from its resource');
  }
  const { memory } = gpu;
  const mapping = written ? memory.map(view, 'write', withMarks, gpu.unit(LateFill).accept) : memory.map(view, 'test');
  const stamps = gpu.unit(Stamps);
  const stamped = written && stamps.enabled ? memory.map(stamps.of(view), 'write') : null;
  return { index, view, written, mapping, stamps: stamped?.address ?? 0 };
}

/** Whatever is written needs marks if the shaders have any, or if a test reads some. */
export function mapAttachments(gpu: Gpu, plan: Plan, state: DrawState, withMarks: boolean): Attachment[] {
  const attachments: Attachment[] = [];
  const { depthStencil } = plan;
  if (depthStencil && state.depthTarget) {
    const { view } = state.depthTarget;
    const { depthTest, bounds, depthWrite, stencilTest } = depthStencil;
    if (depthTest || bounds) attachments.push(attach(gpu, DEPTH_ATTACHMENT, view, depthWrite, withMarks));
    if (stencilTest)
      attachments.push(attach(gpu, STENCIL_ATTACHMENT, { ...view, plane: 1 }, writesStencil(depthStencil), withMarks));
    if (!withMarks && attachments.some(({ mapping }) => mapping.marks !== 0))
      return mapAttachments(gpu, plan, state, true);
  }
  for (const { index } of plan.targets) attachments.push(attach(gpu, index, state.targets[index]!, true, withMarks));
  return attachments;
}

function sharesSubresources(a: Region, b: Region): boolean {
  const sharesMips = a.mip < b.mip + b.mipCount && b.mip < a.mip + a.mipCount;
  const sharesSlices = a.slice < b.slice + b.sliceCount && b.slice < a.slice + a.sliceCount;
  return a.resource === b.resource && a.plane === b.plane && sharesMips && sharesSlices;
}

function isWritten(region: Region, attachments: readonly Attachment[]): boolean {
  return attachments.some(({ view, written }) => written && sharesSubresources(view, region));
}

export function readsOwnAttachment({ stages }: DrawState, attachments: readonly Attachment[]): boolean {
  return stagesOf(stages)
    .flatMap(stageAccesses)
    .some(({ region }) => isWritten(region, attachments));
}

/** That a shader picks such a descriptor shows only as it runs, too late to keep its pixels in a fixed order. */
export function checkFetched(fetched: readonly Descriptor[], attachments: readonly Attachment[]): void {
  if (fetched.some((descriptor) => descriptor?.kind === 'texture' && isWritten(descriptor, attachments)))
    throw new UnsupportedError('a shader that picks its own target from an array of descriptors');
}

function layersOf({ resource, mip, box, sliceCount }: TextureView): number {
  if (resource.dimension !== '3d') return sliceCount;
  return box ? box.back - box.front : mipSize(resource.depth, mip);
}

/** What all bound views have in common, whether or not the draw uses them. */
export function framebufferOf({ targets, depthTarget }: DrawState): Framebuffer {
  const size = { width: MAX_TEXTURE_SIZE, height: MAX_TEXTURE_SIZE, layers: MAX_LAYERS };
  let samples = 0;
  for (const view of [...targets, depthTarget?.view]) {
    if (!view) continue;
    const { width, height } = extentOf(view.resource, view.plane, view.mip);
    size.width = Math.min(size.width, width);
    size.height = Math.min(size.height, height);
    size.layers = Math.min(size.layers, layersOf(view));
    if ((samples ||= view.resource.samples) !== view.resource.samples)
      throw new UnsupportedError('targets with different sample counts');
  }
  return size;
}
