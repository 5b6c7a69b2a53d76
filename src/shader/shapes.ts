import type { ResourceShape } from './interface.js';

export interface ShapeLayout {
  /** The coordinates that find a place within a slice: three for a cube's direction. */
  readonly axes: number;
  /** One more coordinate follows, which picks the slice. */
  readonly array: boolean;
  readonly cube: boolean;
  readonly multisampled: boolean;
  readonly buffer: boolean;
}

function layout(axes: number, traits: Partial<ShapeLayout> = {}): ShapeLayout {
  return { axes, array: false, cube: false, multisampled: false, buffer: false, ...traits };
}

export const SHAPES: Readonly<Record<ResourceShape, ShapeLayout>> = {
  buffer: layout(1, { buffer: true }),
  raw: layout(1, { buffer: true }),
  structured: layout(2, { buffer: true }),
  '1d': layout(1),
  '1d-array': layout(1, { array: true }),
  '2d': layout(2),
  '2d-array': layout(2, { array: true }),
  '2d-ms': layout(2, { multisampled: true }),
  '2d-ms-array': layout(2, { array: true, multisampled: true }),
  '3d': layout(3),
  cube: layout(3, { cube: true }),
  'cube-array': layout(3, { array: true, cube: true }),
};
