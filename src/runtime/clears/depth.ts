import { encodeDepthClear } from '../../formats/clear.js';
import { Format, formatInfo } from '../../formats/table.js';
import type { TextureView } from '../../ops/bindings.js';
import type { ClearOp, Fill } from '../../ops/op.js';
import { floatBits, floatValue, toFloat32, type Float32 } from '../../trace/float32.js';
import type { Report } from '../pipeline/report.js';
import { clearOp, flushedBits } from './color.js';
import { rectRegions, type Rects } from './rects.js';
import { CLEAR_WITHOUT_EFFECT, DEPTH_OUT_OF_RANGE, DEPTH_UNSPECIFIED } from './rules.js';

/** The flags of both APIs. */
export const CLEAR_DEPTH = 1;
export const CLEAR_STENCIL = 2;

export interface DepthStencilClear {
  readonly flags: number;
  readonly depth: Float32;
  readonly stencil: number;
}

export function isDepthOutOfRange(depth: Float32): boolean {
  const value = floatValue(depth);
  // A negative denormal is flushed before it is judged.
  return value > 1 || value <= -(2 ** -126);
}

function depthBits(view: TextureView, depth: Float32, report: Report): number {
  const value = floatValue(depth);
  if (isDepthOutOfRange(depth)) {
    const clamped = value > 1 ? 1 : 0;
    report(
      DEPTH_OUT_OF_RANGE,
      `Depth ${Number(value.toPrecision(8))} is clamped to ${clamped} as documented, but D3D11 has been seen to drop such a clear.`,
    );
    return floatBits(toFloat32(clamped));
  }
  if (Number.isNaN(value)) {
    report(DEPTH_UNSPECIFIED, 'Depth is NaN: a UNORM buffer gets 0, and what a float buffer gets is not specified.');
  } else if (Object.is(value, -0) && formatInfo(view.format).channels[0].type === 'float') {
    report(DEPTH_UNSPECIFIED, 'Depth is -0, and whether a float buffer keeps the sign is not specified.');
  }
  return flushedBits(depth, report);
}

/** The planes that the flags select and the view's format has. Depth is clamped to 0..1, with a finding. */
export function clearDepthStencil(
  view: TextureView,
  clear: DepthStencilClear,
  rects: Rects,
  report: Report,
): ClearOp | null {
  const depth = (clear.flags & CLEAR_DEPTH) !== 0;
  const stencil = (clear.flags & CLEAR_STENCIL) !== 0 && formatInfo(view.format).stencil;
  if (!depth && !stencil) {
    report(CLEAR_WITHOUT_EFFECT, `Flags ${clear.flags} select no plane that the view has, so nothing is cleared.`);
    return null;
  }
  const regions = rectRegions(view, rects, report);
  const fills: Fill[] = [];
  if (depth) {
    const value = encodeDepthClear(view.format, depthBits(view, clear.depth, report));
    for (const region of regions) fills.push({ region, ...value });
  }
  if (stencil) {
    const element = Uint8Array.of(clear.stencil);
    for (const region of regions) fills.push({ region: { ...region, plane: 1 }, element, format: Format.R8_UINT });
  }
  return clearOp(fills);
}
