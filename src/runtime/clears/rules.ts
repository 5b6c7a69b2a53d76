// Rules about clears and discards that both APIs have.
import type { Rule } from '../finding.js';

export const DENORMAL_CLEAR_VALUE: Rule = {
  name: 'denormal-clear-value',
  severity: 'warning',
  summary: 'A clear value is a denormal float, which is flushed to zero.',
  fix: 'Pass 0, or check that integer bits were not passed as a float.',
};

export const DEPTH_OUT_OF_RANGE: Rule = {
  name: 'depth-out-of-range',
  severity: 'error',
  summary: 'A depth clear value lies outside 0 to 1.',
  fix: 'Pass a depth from 0 to 1.',
};

export const DEPTH_UNSPECIFIED: Rule = {
  name: 'depth-unspecified',
  severity: 'warning',
  summary: 'Depth is cleared to NaN, or a float depth buffer to -0, and what a driver stores for it is not specified.',
  fix: 'Pass a depth from +0 to 1.',
};

export const CLEAR_WITHOUT_EFFECT: Rule = {
  name: 'clear-without-effect',
  severity: 'warning',
  summary: 'A clear has a null view, or flags that select no plane of its view.',
  fix: 'Pass the view and the flags that were meant, or remove the call.',
};

export const EMPTY_RECT: Rule = {
  name: 'empty-rect',
  severity: 'warning',
  summary: 'A rect of a clear or discard holds no texel of the view.',
  fix: 'Give the rect a width and a height inside the view, or leave it out.',
};

export const INVERTED_RECT: Rule = {
  name: 'inverted-rect',
  severity: 'error',
  summary: 'A rect has left past right or top past bottom. It is skipped, but Windows may drop the whole call.',
  fix: 'Pass left, top, right and bottom, not a position and a size.',
};

export const NULL_RECTS: Rule = {
  name: 'null-rects',
  severity: 'error',
  summary: 'A rect count above zero comes with a null pointer, which some runtimes ignore and others crash on.',
  fix: 'Pass a count of 0 with a null pointer.',
};

export const UINT_CLEAR_LOSES_BITS: Rule = {
  name: 'uint-clear-loses-bits',
  severity: 'warning',
  summary: 'A Uint clear value is wider than its channel. The specification keeps the low bits; some drivers saturate.',
  fix: 'Pass values that fit the channels of the view.',
};

export const FLOAT_CLEAR_OF_INTEGER_VIEW: Rule = {
  name: 'float-clear-of-integer-view',
  severity: 'error',
  summary: 'ClearUnorderedAccessViewFloat is used on a view that is not FLOAT, UNORM or SNORM.',
  fix: 'Use ClearUnorderedAccessViewUint.',
};

export const CLEAR_RULES: readonly Rule[] = [
  DENORMAL_CLEAR_VALUE,
  DEPTH_OUT_OF_RANGE,
  DEPTH_UNSPECIFIED,
  CLEAR_WITHOUT_EFFECT,
  EMPTY_RECT,
  INVERTED_RECT,
  NULL_RECTS,
  UINT_CLEAR_LOSES_BITS,
  FLOAT_CLEAR_OF_INTEGER_VIEW,
];
