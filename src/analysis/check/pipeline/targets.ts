// The targets of a draw against each other, the pixel shader and the blend state.
import { formatInfo } from '../../../formats/table.js';
import { unwrittenOutputsOf } from '../../../gpu/shader/watch/twins.js';
import { counted } from '../../../io/text.js';
import type { TextureView } from '../../../ops/bindings.js';
import { extentOf } from '../../../ops/geometry.js';
import type { DrawState } from '../../../ops/op.js';
import type { TargetBlend } from '../../../ops/pipeline.js';
import { stagesOf } from '../../../ops/stages.js';
import { partsOverlap } from '../../../runtime/d3d12/tracking/resource-part.js';
import type { Shader, SignatureElement } from '../../../shader/shader.js';
import type { Api, Fault, MessageIds } from '../site.js';
import { findSemantic } from './linkage.js';
import { DRAWS_NOTHING, NO_SCISSOR, NO_TARGET, OUTPUT_MISMATCH, TARGET_MISMATCH } from './rules.js';
import { rasterises } from './stages.js';

const ALPHA = 8;
/** Of D3D12_BLEND. */
const SOURCE_ALPHA_FACTORS = [5, 6, 11];
const SECOND_SOURCE_FACTORS = [16, 17, 18, 19];
const REFUSED_SET = { d3d11: 388, d3d12: 728 };

function blendsWith(
  { blend, source, destination, sourceAlpha, destinationAlpha }: TargetBlend,
  factors: number[],
): boolean {
  return blend && [source, destination, sourceAlpha, destinationAlpha].some((factor) => factors.includes(factor));
}

function colorOutput(shader: Shader, semanticIndex: number): SignatureElement | undefined {
  return findSemantic(shader.outputs, { semanticName: 'SV_Target', semanticIndex });
}

function writtenMask(shader: Shader, register: number): number {
  let mask = 0;
  for (const each of shader.declarations.outputs) if (each.register === register) mask |= each.mask;
  for (const word of unwrittenOutputsOf(shader)) if (word >> 2 === register) mask &= ~(1 << (word & 3));
  return mask;
}

function outputFault(shader: Shader, slot: number, view: TextureView, blend: TargetBlend): Fault | null {
  const output = colorOutput(shader, slot);
  if (!output || blend.writeMask === 0) return null;
  const { numeric, name, channels } = formatInfo(view.format);
  const fault = (message: string, ids: MessageIds, harmless = false): Fault => {
    return { rule: OUTPUT_MISMATCH, message, ids, harmless, resource: view.resource.id };
  };
  if ((numeric === 'float') !== (output.type === 'float') && blend.logicOp === null) {
    const message = `The pixel shader writes ${output.type} to target ${slot}, which is ${name}, so the result is undefined.`;
    return fault(message, { d3d11: 415, d3d12: 677 });
  }
  if (blend.blend && numeric !== 'float')
    return fault(`Target ${slot} is ${name}, which cannot be blended.`, { d3d11: 376, d3d12: 676 });
  if (blend.logicOp !== null && numeric !== 'uint')
    return fault(`Target ${slot} is ${name}, but a logic op needs a UINT format.`, { d3d11: 3146079, d3d12: 678 });
  const written = writtenMask(shader, output.register);
  if (!(written & ALPHA) && blendsWith(blend, SOURCE_ALPHA_FACTORS))
    return fault(`Target ${slot} is blended by an alpha that the pixel shader does not write.`, { d3d12: 974 });
  const lacking = channels.filter(({ component }) => blend.writeMask & ~written & (1 << component));
  if (lacking.length === 0) return null;
  const names = lacking.map((channel) => channel.name).join('');
  return fault(
    `The pixel shader gives no value for ${names} of target ${slot}, which is ${name}.`,
    { d3d12: 974 },
    true,
  );
}

function* outputFaults({ targets, blend }: DrawState, shader: Shader): Generator<Fault> {
  const dual = targets[0] && blendsWith(blend.targets[0], SECOND_SOURCE_FACTORS);
  const ids = { d3d11: 377, d3d12: 675 };
  if (dual && !colorOutput(shader, 1))
    yield { rule: OUTPUT_MISMATCH, message: 'Blending takes a second source, but the pixel shader has no SV_Target1.' };
  for (const [slot, view] of targets.entries()) {
    if (!view) continue;
    if (dual && slot > 0 && blend.targets[slot].writeMask !== 0) {
      const message = `Blending takes a second source, so target ${slot} cannot be written too.`;
      yield { rule: OUTPUT_MISMATCH, message, ids, resource: view.resource.id };
    }
    const fault = outputFault(shader, slot, view, blend.targets[slot]);
    if (fault) yield fault;
  }
}

/** Whether the viewports and scissor rects let a draw reach beyond a size. */
function reachesPast({ viewports, scissors }: DrawState, width: number, height: number): boolean {
  return viewports.some((viewport, i) => {
    const { right, bottom } = scissors
      ? (scissors[i] ?? { right: 0, bottom: 0 })
      : { right: Infinity, bottom: Infinity };
    return (
      Math.min(viewport.x + viewport.width, right) > width || Math.min(viewport.y + viewport.height, bottom) > height
    );
  });
}

function setFault(state: DrawState, api: Api): Fault | null {
  const { targets, depthTarget, depthStencil } = state;
  // D3D11 judges the set when it is bound, and D3D12 leaves alone what a draw does not use.
  const depth = api === 'd3d11' || depthStencil.depthTest || depthStencil.stencilTest ? depthTarget?.view : null;
  const views = [...targets, depth].flatMap((view) => (view && view.resource.dimension !== 'buffer' ? view : []));
  const [first, ...others] = views;
  for (const view of others) {
    const [a, b] = [first, view].map(({ resource, plane, mip }) => extentOf(resource, plane, mip));
    const subject = view === depth ? 'The depth buffer' : `Target ${targets.indexOf(view)}`;
    const fault = (own: string, other: string | number): Fault => {
      const message = `${subject} ${own}, and target ${targets.indexOf(first)} ${other}.`;
      return { rule: TARGET_MISMATCH, message, resource: view.resource.id, ids: REFUSED_SET };
    };
    const { samples } = view.resource;
    if (samples !== first.resource.samples)
      return fault(`has ${counted(samples, 'sample')}`, `has ${first.resource.samples}`);
    if (api === 'd3d11') {
      const [own, other] = [view, first].map(({ resource }) => resource.dimension.toUpperCase());
      if (own !== other) return fault(`is a ${own} texture`, `a ${other} one`);
      const [ownQuality, otherQuality] = [view, first].map(({ resource }) => resource.sampleQuality ?? 0);
      if (ownQuality !== otherQuality) return fault(`has sample quality ${ownQuality}`, `has ${otherQuality}`);
      if (view === depth ? view.sliceCount < first.sliceCount : view.sliceCount !== first.sliceCount)
        return fault(`has ${counted(view.sliceCount, 'slice')}`, `has ${first.sliceCount}`);
    }
    // Windows takes a depth buffer that is larger, though its reference pages do not say so.
    const fits =
      view === depth ? b.width >= a.width && b.height >= a.height : b.width === a.width && b.height === a.height;
    if (fits) continue;
    if (api === 'd3d11' || reachesPast(state, Math.min(a.width, b.width), Math.min(a.height, b.height)))
      return fault(`is ${b.width}x${b.height}`, `is ${a.width}x${a.height}`);
  }
  return null;
}

/** D3D11 refuses such a set when it is bound. */
function repeatedTarget({ targets, blend }: DrawState): Fault | null {
  const written = targets.map((view, slot) => (blend.targets[slot].writeMask === 0 ? null : view));
  for (const [slot, view] of written.entries()) {
    const first = view
      ? written.findIndex((other) => other?.resource === view.resource && partsOverlap(other, view))
      : slot;
    if (first === slot) continue;
    const message = `Targets ${first} and ${slot} are the same subresource, so what it gets is undefined.`;
    return { rule: TARGET_MISMATCH, message, resource: view!.resource.id, ids: REFUSED_SET };
  }
  return null;
}

function emptinessFault({ scissors, viewports, sampleMask }: DrawState): Fault | null {
  if (scissors?.length === 0)
    return { rule: NO_SCISSOR, message: 'No scissor rect is set, so nothing is drawn.', ids: { d3d12: 695 } };
  if (viewports.every(({ width, height }) => width === 0 || height === 0))
    return { rule: DRAWS_NOTHING, message: 'The viewport has no area, so nothing is drawn.' };
  if (sampleMask !== 0) return null;
  return { rule: DRAWS_NOTHING, message: 'The sample mask is 0, so nothing is drawn.', ids: { d3d12: 1352 } };
}

function hasOtherEffects({ stages, streamOutput, counters }: DrawState): boolean {
  const stores = stagesOf(stages).some(({ shader }) => shader.bindings.some(({ kind }) => kind === 'uav'));
  return stores || streamOutput !== null || counters.length > 0;
}

export function targetFaults(state: DrawState, api: Api): Fault[] {
  if (!rasterises(state)) return [];
  const shader = state.stages.pixel?.shader;
  const faults = shader ? [...outputFaults(state, shader)] : [];
  const mismatch = setFault(state, api) ?? repeatedTarget(state);
  if (mismatch) faults.push(mismatch);
  if (!state.depthTarget && !state.targets.some(Boolean)) {
    if (shader && colorOutput(shader, 0) && !hasOtherEffects(state)) {
      const message = 'No render target or depth buffer is bound, so the draw has no effect.';
      faults.push({ rule: NO_TARGET, message, ids: { d3d11: 3146081, d3d12: 679 } });
    }
  } else if (state.viewports.length > 0 && !state.streamOutput) {
    const empty = emptinessFault(state);
    if (empty) faults.push(empty);
  }
  return faults;
}
