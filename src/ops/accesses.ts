import { pickedIndices } from '../shader/picks.js';
import type { Access, AccessMode, Usage } from './access.js';
import type { Stage, TextureView } from './bindings.js';
import { descriptorAt, isTable, regionsOfTable, type Descriptors } from './descriptor-table.js';
import { bufferRegion, planeCount } from './geometry.js';
import { copyElementBytes, isPacked, locationRegion } from './locations.js';
import type { CopyOp, DepthTarget, DrawState, Op, ResolveOp } from './op.js';
import type { DepthStencilState, StencilFace } from './pipeline.js';
import type { BufferRange, Region } from './resource.js';
import { stagesOf } from './stages.js';

const STENCIL_KEEP = 1;
export const BINDING_USAGES = { cbv: 'constant-buffer', srv: 'shader-resource', uav: 'unordered-access' } as const;

const access = (region: Region, mode: AccessMode, usage: Usage): Access => ({ region, mode, usage });

function bufferAccess(range: BufferRange | null | undefined, mode: AccessMode, usage: Usage): Access[] {
  return range && range.size > 0 ? [access(bufferRegion(range), mode, usage)] : [];
}

/** Of an array, just the descriptors that the shader picks, where root constants alone decide that. */
function pickedDescriptors({ shader, descriptors }: Stage, binding: number): Descriptors {
  const all = descriptors[binding] ?? [];
  if (all.length < 2) return all;
  const picked = pickedIndices(shader, binding, (source, index, offset) => {
    const descriptor = descriptorAt(descriptors[source], index);
    return descriptor?.kind === 'constants' ? (descriptor.words[offset / 4] ?? 0) : null;
  });
  return picked?.map((index) => descriptorAt(all, index)) ?? all;
}

export function stageAccesses(stage: Stage | null): Access[] {
  return accessesThrough(stage, pickedDescriptors);
}

/** All that the stage may touch, whatever its root constants turn out to be. */
export function reachOfStage(stage: Stage): Access[] {
  return accessesThrough(stage, ({ descriptors }, binding) => descriptors[binding] ?? []);
}

function accessesThrough(stage: Stage | null, descriptorsOf: (stage: Stage, binding: number) => Descriptors): Access[] {
  const accesses: Access[] = [];
  stage?.shader.bindings.forEach((binding, index) => {
    if (binding.kind === 'sampler') return;
    const usage = BINDING_USAGES[binding.kind];
    const mode = binding.kind === 'uav' && binding.written ? 'modify' : 'read';
    const descriptors = descriptorsOf(stage, index);
    if (isTable(descriptors)) {
      for (const region of regionsOfTable(descriptors))
        accesses.push(access(region, binding.counter ? 'modify' : mode, usage));
      return;
    }
    for (const descriptor of descriptors) {
      if (descriptor?.kind === 'texture') accesses.push(access(descriptor, mode, usage));
      if (descriptor?.kind !== 'buffer') continue;
      accesses.push(...bufferAccess(descriptor, mode, usage));
      if (binding.counter) accesses.push(...bufferAccess(descriptor.counter, 'modify', usage));
    }
  });
  return accesses;
}

function writesStencil({ failOp, depthFailOp, passOp, writeMask }: StencilFace): boolean {
  return writeMask !== 0 && (failOp !== STENCIL_KEEP || depthFailOp !== STENCIL_KEEP || passOp !== STENCIL_KEEP);
}

function depthAccesses(
  { view, readOnlyDepth, readOnlyStencil }: DepthTarget,
  state: DepthStencilState,
  bounded: boolean,
): Access[] {
  const accesses: Access[] = [];
  if (state.depthTest || bounded) {
    accesses.push(
      access(view, state.depthTest && state.depthWrite && !readOnlyDepth ? 'modify' : 'read', 'depth-stencil'),
    );
  }
  if (state.stencilTest && planeCount(view.resource) > 1) {
    const written = !readOnlyStencil && (writesStencil(state.front) || writesStencil(state.back));
    accesses.push(access({ ...view, plane: 1 }, written ? 'modify' : 'read', 'depth-stencil'));
  }
  return accesses;
}

/** All that a draw with this state may touch. */
export function drawAccesses(
  state: DrawState,
  indexed: boolean,
  ofStage: (stage: Stage) => Access[] = stageAccesses,
): Access[] {
  const accesses: Access[] = [];
  for (const stage of stagesOf(state.stages)) for (const each of ofStage(stage)) accesses.push(each);
  state.vertexBuffers.forEach((buffer, slot) => {
    if (buffer && state.inputLayout.some((element) => element.slot === slot))
      accesses.push(...bufferAccess(buffer, 'read', 'vertex-buffer'));
  });
  if (indexed) accesses.push(...bufferAccess(state.indexBuffer, 'read', 'index-buffer'));
  for (const target of state.streamOutput ? state.streamOutputTargets : []) {
    accesses.push(
      ...bufferAccess(target, 'modify', 'stream-output'),
      ...bufferAccess(target?.filledSize, 'modify', 'stream-output'),
    );
  }
  state.targets.forEach((view, slot) => {
    if (view && state.stages.pixel && state.blend.targets[slot].writeMask !== 0)
      accesses.push(access(view, 'modify', 'render-target'));
  });
  if (state.depthTarget)
    accesses.push(...depthAccesses(state.depthTarget, state.depthStencil, state.depthBounds !== null));
  for (const { range } of state.counters) accesses.push(...bufferAccess(range, 'modify', 'query'));
  return accesses;
}

function copyAccesses(op: CopyOp): Access[] {
  const { source, destination, extent } = op;
  const bytesEach = copyElementBytes(op);
  const mode = destination.kind === 'texture' || isPacked(destination, extent, bytesEach) ? 'write' : 'modify';
  const written = locationRegion(destination, extent, bytesEach);
  if (source.kind === 'host') return [access(written, mode, 'upload')];
  return [access(locationRegion(source, extent, bytesEach), 'read', 'copy'), access(written, mode, 'copy')];
}

function resolveAccesses({ source, destination, width, height }: ResolveOp): Access[] {
  return [
    access(
      locationRegion({ ...source, z: 0 }, { width, height, layers: source.resource.samples }, 1),
      'read',
      'resolve',
    ),
    access(locationRegion(destination, { width, height, layers: 1 }, 1), 'write', 'resolve'),
  ];
}

function mipAccesses(view: TextureView): Access[] {
  if (view.mipCount < 2) return [];
  return [
    access({ ...view, mipCount: 1 }, 'read', 'generate-mips'),
    access({ ...view, mip: view.mip + 1, mipCount: view.mipCount - 1 }, 'write', 'generate-mips'),
  ];
}

/** What an op reads and writes, found without touching a pixel. */
export function accessesOf(op: Op): readonly Access[] {
  switch (op.kind) {
    case 'clear':
      return op.fills.map(({ region }) => access(region, 'write', 'clear'));
    case 'discard':
      return op.regions.map((region) => access(region, 'write', 'discard'));
    case 'copy':
      return copyAccesses(op);
    case 'resolve':
      return resolveAccesses(op);
    case 'generate-mips':
      return mipAccesses(op.view);
    case 'draw':
      return drawAccesses(op.state, op.indexed);
    case 'dispatch':
      return stageAccesses(op.compute);
    case 'indirect':
      return [...op.inputs.flatMap((range) => bufferAccess(range, 'read', 'argument')), ...op.accesses];
    case 'unknown':
      return op.accesses;
    case 'output':
      return [access(locationRegion(op.source, op.extent, 1), 'read', op.via)];
    case 'release':
      return [];
  }
}
