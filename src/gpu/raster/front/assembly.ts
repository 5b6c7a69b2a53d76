// Cuts a draw's stream of vertices or indices into parts for the input assembler.
import type { Arena } from '../../memory/arena.js';
import type { ChunkSize } from '../chunks.js';
import { indexValues } from '../input-buffers.js';
import { CHUNK, CHUNK_POSITIONS } from '../records.js';
import { isAdjacentTriangleStrip, primitivesIn, type Topology } from '../topology.js';
import type { Feed } from './front-end.js';

/** As in a CHUNK record. */
export interface Assembly extends ChunkSize {
  readonly firstPosition: number;
  readonly positionCount: number;
  readonly firstInRun: number;
  readonly runPrimitives: number;
  readonly primitivesPerInstance: number;
  readonly firstPrimitiveId: number;
  /** The first of them. */
  readonly instance: number;
  readonly instanceCount: number;
}

/** The start and the end of each run between cuts. */
function runsOf(arena: Arena, { op, indices }: Feed): number[] {
  const { cut } = indices;
  if (cut === null) return [0, op.count];
  const values = indexValues(arena, indices);
  const bounds = [0];
  for (let at = values.indexOf(cut); at >= 0; at = values.indexOf(cut, at + 1)) bounds.push(at, at + 1);
  bounds.push(op.count);
  return bounds;
}

/** Below this many indices, a look at them costs more than the memory that it saves. */
const MANY_INDICES = 256;

/** The most vertices that some positions can name. Indices in so narrow a range never collide in the vertex cache. */
function distinctVertices(indices: Uint16Array | Uint32Array | null, first: number, count: number): number {
  if (!indices || first + count > indices.length) return count;
  let [least, greatest] = [indices[first], indices[first]];
  for (let i = first + 1; i < first + count; i++) {
    const index = indices[i];
    if (index < least) least = index;
    if (index > greatest) greatest = index;
  }
  return Math.min(count, greatest - least + 1);
}

/** In order, with at most `most` primitives each. */
export function forEachAssembly(
  arena: Arena,
  draw: Feed,
  topology: Topology,
  most: number,
  visit: (assembly: Assembly) => void,
): void {
  const { op } = draw;
  const { vertices, step } = topology;
  const reach = isAdjacentTriangleStrip(topology) ? 2 : 0;
  const limit = Math.min(most, Math.floor((CHUNK_POSITIONS - 2 * reach) / vertices));
  const runs = runsOf(arena, draw);
  const indices =
    draw.indices.count >= MANY_INDICES && topology.kind !== 'fan' ? indexValues(arena, draw.indices) : null;
  // Small instances share a chunk.
  const shares = runs.length === 2 && !draw.keepsApart;
  const fitting = Math.min(limit / primitivesIn(topology, op.count), CHUNK_POSITIONS / op.count);
  const perChunk = shares ? Math.max(1, Math.floor(fitting)) : 1;

  for (let instance = 0; instance < op.instanceCount; instance += perChunk) {
    const instanceCount = Math.min(perChunk, op.instanceCount - instance);
    let firstPrimitiveId = 0;
    for (let run = 0; run < runs.length; run += 2) {
      const start = runs[run];
      const end = runs[run + 1];
      const runPrimitives = primitivesIn(topology, end - start);
      for (let firstInRun = 0; firstInRun < runPrimitives; firstInRun += limit) {
        const primitivesPerInstance = Math.min(limit, runPrimitives - firstInRun);
        const firstPosition = Math.max(start, start + firstInRun * step - reach);
        const positionCount =
          Math.min(end, start + (firstInRun + primitivesPerInstance - 1) * step + vertices + reach) - firstPosition;
        visit({
          primitives: primitivesPerInstance * instanceCount,
          vertices: distinctVertices(indices, firstPosition, positionCount) * instanceCount,
          ownBytes: 0,
          firstPosition,
          positionCount,
          firstInRun,
          runPrimitives,
          primitivesPerInstance,
          firstPrimitiveId,
          instance,
          instanceCount,
        });
        firstPrimitiveId += primitivesPerInstance;
      }
    }
  }
}

export function writeAssembly({ u32 }: Arena, record: number, assembly: Assembly, vertexBytes: number): void {
  const at = record >>> 2;
  u32[at + CHUNK.firstPosition / 4] = assembly.firstPosition;
  u32[at + CHUNK.positionCount / 4] = assembly.positionCount;
  u32[at + CHUNK.firstInRun / 4] = assembly.firstInRun;
  u32[at + CHUNK.runPrimitives / 4] = assembly.runPrimitives;
  u32[at + CHUNK.primitivesPerInstance / 4] = assembly.primitivesPerInstance;
  u32[at + CHUNK.firstPrimitiveId / 4] = assembly.firstPrimitiveId;
  u32[at + CHUNK.firstInstance / 4] = assembly.instance;
  u32[at + CHUNK.instanceCount / 4] = assembly.instanceCount;
  u32[at + CHUNK.vertexBytes / 4] = vertexBytes;
}
