import { UnsupportedError } from '../unsupported.js';

export interface Topology {
  /** 1 for points, 2 for lines, 3 for triangles. */
  readonly corners: number;
  /** The vertices of a primitive, adjacent ones included. */
  readonly vertices: number;
  /** How far each primitive starts from the one before. */
  readonly step: number;
}

/** By D3D_PRIMITIVE_TOPOLOGY. */
const TOPOLOGIES: Readonly<Record<number, Topology | undefined>> = {
  1: { corners: 1, vertices: 1, step: 1 },
  2: { corners: 2, vertices: 2, step: 2 },
  3: { corners: 2, vertices: 2, step: 1 },
  4: { corners: 3, vertices: 3, step: 3 },
  5: { corners: 3, vertices: 3, step: 1 },
  10: { corners: 2, vertices: 4, step: 4 },
  11: { corners: 2, vertices: 4, step: 1 },
  12: { corners: 3, vertices: 6, step: 6 },
  13: { corners: 3, vertices: 6, step: 2 },
  // A list of patches with one control point is a list of points, when nothing tessellates it.
  33: { corners: 1, vertices: 1, step: 1 },
};

export function topologyOf(id: number): Topology {
  const topology = TOPOLOGIES[id];
  if (!topology) throw new UnsupportedError(id > 32 ? 'patch topology' : `primitive topology ${id}`);
  return topology;
}

/** The whole primitives in a run of vertices. */
export function primitivesIn({ vertices, step }: Topology, length: number): number {
  return length < vertices ? 0 : Math.floor((length - vertices) / step) + 1;
}

/** A triangle of a strip with adjacency also reaches two vertices back and one ahead. */
export function isAdjacentTriangleStrip({ vertices, step }: Topology): boolean {
  return vertices === 6 && step === 2;
}
