// Writes a DRAW record, with all that it points to.
import { clamp } from '../../formats/channel.js';
import type { Rect, Viewport } from '../../ops/pipeline.js';
import type { Arena } from '../memory/arena.js';
import type { Attachment } from './attachments.js';
import type { View } from './plan.js';
import type { PreparedDraw } from './prepare.js';
import { ATTACHMENT, ATTACHMENT_COUNT, DRAW, FETCH, VIEWPORT, alignUp } from './records.js';

const EMPTY_RECT: Rect = { left: 0, top: 0, right: 0, bottom: 0 };
const EMPTY_VIEWPORT: Viewport = { x: 0, y: 0, width: 0, height: 0, minDepth: 0, maxDepth: 0 };
const MAX_VIEWPORTS = 16;

/** An index below 16 names a viewport even if it was not set, and that one is empty. */
function viewportCount({ pipeline }: PreparedDraw): number {
  return pipeline.layout.viewport === null ? 1 : MAX_VIEWPORTS;
}

/** The viewport that is this far down the list in a view's record. */
function viewportAt(draw: PreparedDraw, view: View, place: number): number {
  return viewportCount(draw) === 1 && view.viewport < MAX_VIEWPORTS ? view.viewport : place;
}

/** The pixels that the draw can touch, as rectangles that may be empty or inverted. */
export function drawableRects(draw: PreparedDraw): Rect[] {
  return draw.plan.views.flatMap((view) =>
    Array.from({ length: viewportCount(draw) }, (_, place) => drawableRect(draw, viewportAt(draw, view, place))),
  );
}

/** The pixels that primitives in a viewport can touch. It may be empty or inverted. */
function drawableRect({ op: { state }, framebuffer, probe }: PreparedDraw, index: number): Rect {
  const { x, y, width, height } = state.viewports[index] ?? EMPTY_VIEWPORT;
  const [right, bottom] = [Math.fround(x + width), Math.fround(y + height)];
  const rect = {
    left: clamp(Math.floor(Math.min(x, right)), 0, framebuffer.width),
    top: clamp(Math.floor(Math.min(y, bottom)), 0, framebuffer.height),
    right: clamp(Math.floor(Math.max(x, right)), 0, framebuffer.width),
    bottom: clamp(Math.floor(Math.max(y, bottom)), 0, framebuffer.height),
  };
  for (const limit of [state.scissors && (state.scissors[index] ?? EMPTY_RECT), probe?.pixel]) {
    if (!limit) continue;
    rect.left = clamp(limit.left, rect.left, framebuffer.width);
    rect.top = clamp(limit.top, rect.top, framebuffer.height);
    rect.right = clamp(limit.right, 0, rect.right);
    rect.bottom = clamp(limit.bottom, 0, rect.bottom);
  }
  return rect;
}

function writeViewport({ u32, f32 }: Arena, address: number, draw: PreparedDraw, index: number): void {
  const { x, y, width, height, minDepth, maxDepth } = draw.op.state.viewports[index] ?? EMPTY_VIEWPORT;
  const { left, top, right, bottom } = drawableRect(draw, index);
  const at = address >>> 2;
  u32[at] = left;
  u32[at + 1] = top;
  u32[at + 2] = -right;
  u32[at + 3] = -bottom;
  f32[at + VIEWPORT.scaleX / 4] = width / 2;
  f32[at + VIEWPORT.scaleY / 4] = -height / 2;
  f32[at + VIEWPORT.centerX / 4] = x + width / 2;
  f32[at + VIEWPORT.centerY / 4] = y + height / 2;
  f32[at + VIEWPORT.depthOffset / 4] = minDepth;
  f32[at + VIEWPORT.depthScale / 4] = maxDepth - minDepth;
  f32[at + VIEWPORT.minDepth / 4] = clamp(Math.min(minDepth, maxDepth), 0, 1);
  f32[at + VIEWPORT.maxDepth / 4] = clamp(Math.max(minDepth, maxDepth), 0, 1);
}

function writeAttachment({ u32 }: Arena, address: number, { view, mapping, stamps }: Attachment): void {
  const { offset, rowPitch, layerPitch } = mapping.mips[view.mip];
  const isVolume = view.resource.dimension === '3d';
  const first = view.slice * mapping.slicePitch + offset + (isVolume ? (view.box?.front ?? 0) * layerPitch : 0);
  const at = address >>> 2;
  u32[at + ATTACHMENT.address / 4] = mapping.address + first * mapping.elementBytes;
  u32[at + ATTACHMENT.marks / 4] = mapping.marks + first * 4;
  u32[at + ATTACHMENT.stamps / 4] = stamps + first * 4;
  u32[at + ATTACHMENT.rowPitch / 4] = rowPitch;
  u32[at + ATTACHMENT.samplePitch / 4] = layerPitch;
  u32[at + ATTACHMENT.layerPitch / 4] = isVolume ? layerPitch : mapping.slicePitch;
}

function writeState({ u32, f32 }: Arena, at: number, draw: PreparedDraw, view: View): void {
  const { op, plan, pipeline } = draw;
  const { blendFactor, stencilRefs, depthBounds, rasterizer, sampleMask } = op.state;
  for (let i = 0; i < 4; i++) f32[at + DRAW.blendFactor / 4 + i] = blendFactor[i];
  for (let i = DRAW.samplesPassed / 4; i < DRAW.transforms / 4; i++) u32[at + i] = 0;
  for (let i = 0; i < pipeline.kernels.length; i++) u32[at + DRAW.transforms / 4 + i] = pipeline.kernels[i];
  u32[at + DRAW.opaqueTargets / 4] = 0;
  u32[at + DRAW.viewId / 4] = view.id;
  u32[at + DRAW.viewViewport / 4] = view.viewport;
  u32[at + DRAW.viewLayer / 4] = view.layer;
  u32[at + DRAW.layers / 4] = draw.framebuffer.layers;
  u32[at + DRAW.sampleMask / 4] =
    plan.outputSamples === 1 ? -(sampleMask & 1) : sampleMask & (2 ** plan.outputSamples - 1);
  u32[at + DRAW.frontStencilRef / 4] = stencilRefs[0];
  u32[at + DRAW.backStencilRef / 4] = stencilRefs[1];
  f32[at + DRAW.minDepthBound / 4] = depthBounds?.[0] ?? 0;
  f32[at + DRAW.maxDepthBound / 4] = depthBounds?.[1] ?? 1;
  f32[at + DRAW.depthBias / 4] = rasterizer.depthBias;
  f32[at + DRAW.slopeBias / 4] = rasterizer.slopeScaledDepthBias;
  f32[at + DRAW.minBias / 4] = rasterizer.depthBiasClamp < 0 ? rasterizer.depthBiasClamp : -Infinity;
  f32[at + DRAW.maxBias / 4] = rasterizer.depthBiasClamp > 0 ? rasterizer.depthBiasClamp : Infinity;
  u32[at + DRAW.probe / 4] = draw.probe?.address ?? 0;
}

/** A setting is a DRAW record without arguments or bindings, followed by all that it points to. */
export function settingBytes(draw: PreparedDraw): number {
  return (
    DRAW.size +
    ATTACHMENT_COUNT * ATTACHMENT.size +
    viewportCount(draw) * VIEWPORT.size +
    draw.fetches.length * FETCH.size
  );
}

export function writeSetting(arena: Arena, address: number, draw: PreparedDraw, view: View): void {
  const { u32 } = arena;
  const at = address >>> 2;
  writeState(arena, at, draw, view);
  let next = address + DRAW.size;

  u32[at + DRAW.attachments / 4] = next;
  for (const attachment of draw.attachments)
    writeAttachment(arena, next + attachment.index * ATTACHMENT.size, attachment);
  next += ATTACHMENT_COUNT * ATTACHMENT.size;

  u32[at + DRAW.viewports / 4] = next;
  u32[at + DRAW.viewportCount / 4] = viewportCount(draw);
  for (let i = 0; i < viewportCount(draw); i++, next += VIEWPORT.size)
    writeViewport(arena, next, draw, viewportAt(draw, view, i));

  u32[at + DRAW.fetches / 4] = next;
  for (const fetch of draw.fetches) {
    u32[(next + FETCH.address) >>> 2] = fetch.address;
    u32[(next + FETCH.limit) >>> 2] = fetch.limit;
    u32[(next + FETCH.stride) >>> 2] = fetch.stride;
    u32[(next + FETCH.marks) >>> 2] = fetch.marks;
    next += FETCH.size;
  }
}

export function drawRecordBytes({ stages }: PreparedDraw): number {
  let bytes = DRAW.size;
  for (const stage of stages) bytes += alignUp(stage.variant.blockBytes);
  return bytes;
}

/** With the bindings either of the stages that run ahead, or of the others. */
export function writeDrawRecord(
  { u32 }: Arena,
  address: number,
  setting: number,
  { op, plan, indices, stages }: PreparedDraw,
  ahead: boolean,
): void {
  const at = address >>> 2;
  u32.copyWithin(at, setting >>> 2, (setting + DRAW.size) >>> 2);
  u32[at + DRAW.indices / 4] = indices.address;
  u32[at + DRAW.indexLimit / 4] = indices.count;
  u32[at + DRAW.vertexOffset / 4] = op.indexed ? op.baseVertex : op.start;
  u32[at + DRAW.startInstance / 4] = op.startInstance;
  let next = address + DRAW.size;
  for (let i = 0; i < stages.length; i++) {
    const stage = stages[i];
    if (plan.stages[i].runsAhead !== ahead) continue;
    u32[at + plan.stages[i].block / 4] = next;
    stage.write(next);
    next += alignUp(stage.variant.blockBytes);
  }
}
