// Clears of render target and unordered access views.
import { encodeFloatClear, encodeUintClear, uintClearLosesBits } from '../../formats/clear.js';
import { flushDenormal, isDenormal } from '../../formats/floats.js';
import { Format, formatInfo, formatName } from '../../formats/table.js';
import type { ClearOp, Fill } from '../../ops/op.js';
import { floatBits, floatValue, type Float32 } from '../../trace/float32.js';
import type { Report } from '../pipeline/report.js';
import type { View } from '../pipeline/views.js';
import { rectRegions, type Rects } from './rects.js';
import { DENORMAL_CLEAR_VALUE, FLOAT_CLEAR_OF_INTEGER_VIEW, UINT_CLEAR_LOSES_BITS } from './rules.js';

/** The bits of a clear value as the driver gets them: a denormal becomes a zero of the same sign. */
export function flushedBits(value: Float32, report: Report): number {
  const bits = floatBits(value);
  if (!isDenormal(bits)) return bits;
  report(DENORMAL_CLEAR_VALUE, `The value ${floatValue(value).toPrecision(6)} is denormal, and is flushed to zero.`);
  return flushDenormal(bits);
}

/** Null if there is nothing to fill. */
export function clearOp(fills: readonly Fill[]): ClearOp | null {
  return fills.length > 0 ? { kind: 'clear', fills } : null;
}

function fillView(view: View, value: Omit<Fill, 'region'>, rects: Rects, report: Report): ClearOp | null {
  return clearOp(rectRegions(view, rects, report).map((region) => ({ region, ...value })));
}

/** ClearRenderTargetView and ClearView: integer formats take the numeric value. */
export function clearColor(view: View, color: readonly Float32[], rects: Rects, report: Report): ClearOp | null {
  const bits = color.map((value) => flushedBits(value, report));
  return fillView(view, encodeFloatClear(view.format || Format.R32_UINT, bits), rects, report);
}

/** False, with a finding, if ClearUnorderedAccessViewFloat is not defined for the view. */
export function acceptsFloatClear(view: View, report: Report): boolean {
  if (view.format && formatInfo(view.format).numeric === 'float') return true;
  const what = view.format ? formatName(view.format) : 'raw or structured';
  report(FLOAT_CLEAR_OF_INTEGER_VIEW, `A float clear is not defined for a ${what} view.`);
  return false;
}

/** ClearUnorderedAccessViewUint. A raw or structured view repeats the first value in every word. */
export function clearUint(view: View, values: readonly number[], rects: Rects, report: Report): ClearOp | null {
  const format = view.format || Format.R32_UINT;
  if (uintClearLosesBits(format, values)) {
    const hex = values.map((value) => `0x${value.toString(16)}`).join(', ');
    report(
      UINT_CLEAR_LOSES_BITS,
      `(${hex}) does not fit ${formatName(format)}: the low bits are kept, but some drivers saturate.`,
    );
  }
  return fillView(view, encodeUintClear(format, values), rects, report);
}
