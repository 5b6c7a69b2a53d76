// Maps a draw's index and vertex buffers.
import { formatInfo } from '../../formats/table.js';
import { bufferRegion } from '../../ops/geometry.js';
import { DEFINED, type Mark } from '../../ops/mark.js';
import type { DrawOp } from '../../ops/op.js';
import type { Arena } from '../memory/arena.js';
import type { ArenaMapping } from '../memory/mapping.js';
import type { Memory } from '../memory/memory.js';
import { UnsupportedError } from '../unsupported.js';
import type { VertexInput } from './keys.js';

/** The indices of a draw that lie inside their buffer. The rest read as 0. */
export interface Indices {
  readonly address: number;
  readonly count: number;
  readonly indexBytes: number;
  readonly cut: number | null;
  /** The worst of theirs. */
  readonly mark: Mark;
}

/** As in a FETCH record. */
export interface Fetch {
  readonly address: number;
  readonly limit: number;
  readonly stride: number;
  readonly marks: number;
  /** The buffer has no marks at all, not only where this draw reads. */
  readonly isClean: boolean;
}

const NO_INDICES: Indices = { address: 0, count: 0, indexBytes: 4, cut: null, mark: DEFINED };
const NO_FETCH: Fetch = { address: 0, limit: 0, stride: 0, marks: 0, isClean: true };

function worstMark({ arena }: Memory, marks: number, start: number, end: number): Mark {
  const { u32 } = arena;
  let worst = DEFINED;
  for (let i = marks / 4 + start; i < marks / 4 + end; i++) if (u32[i] > worst) worst = u32[i];
  return worst;
}

export function mapIndexBuffer(memory: Memory, { state: { indexBuffer }, indexed }: DrawOp): ArenaMapping | null {
  return indexed && indexBuffer?.size ? memory.map(bufferRegion(indexBuffer), 'read') : null;
}

export function indicesOf(memory: Memory, op: DrawOp, mapping: ArenaMapping | null): Indices {
  if (!mapping || !op.state.indexBuffer) return NO_INDICES;
  const { indexBytes, offset, size, cut } = op.state.indexBuffer;
  const count = Math.min(op.count, Math.floor(size / indexBytes) - op.start);
  if (count <= 0) return NO_INDICES;
  const first = offset + op.start * indexBytes;
  const address = mapping.address + first;
  if (address % indexBytes !== 0) throw new UnsupportedError('an index buffer that is not aligned');
  const mark = mapping.marks ? worstMark(memory, mapping.marks, first, first + count * indexBytes) : DEFINED;
  return { address, count, indexBytes, cut, mark };
}

export function indexValues({ buffer }: Arena, { address, count, indexBytes }: Indices): Uint16Array | Uint32Array {
  return indexBytes === 2 ? new Uint16Array(buffer, address, count) : new Uint32Array(buffer, address, count);
}

/** The least and the greatest element that a draw fetches. */
function elementsUsed(arena: Arena, op: DrawOp, indices: Indices, { stepRate }: VertexInput): [number, number] {
  if (stepRate !== null)
    return [op.startInstance, op.startInstance + (stepRate && Math.floor((op.instanceCount - 1) / stepRate))];
  if (!op.indexed) return [op.start, op.start + op.count - 1];
  const values = indexValues(arena, indices);
  let [least, greatest] = [values.length < op.count ? 0 : Infinity, 0];
  for (let i = 0; i < values.length; i++) {
    if (values[i] === indices.cut) continue;
    least = Math.min(least, values[i]);
    greatest = Math.max(greatest, values[i]);
  }
  return [least + op.baseVertex, greatest + op.baseVertex];
}

export function mapVertexInput(memory: Memory, op: DrawOp, indices: Indices, input: VertexInput): Fetch {
  const buffer = op.state.vertexBuffers[input.slot];
  const { bytes } = formatInfo(input.format);
  if (!buffer || buffer.size < bytes) return NO_FETCH;
  const { offset, size, stride } = buffer;
  const mapping = memory.map(bufferRegion(buffer), 'read');
  let marks = mapping.marks && mapping.marks + offset * 4;
  if (marks) {
    // Buffers are often filled only in part, and tracking marks is slow.
    const [start, last] = elementsUsed(memory.arena, op, indices, input).map(
      (element) => element * stride + input.offset,
    );
    const wraps = !(start >= 0 && last < 2 ** 32);
    if (!wraps && worstMark(memory, marks, start, Math.min(last + bytes, size)) === DEFINED) marks = 0;
  }
  return { address: mapping.address + offset, limit: size - bytes + 1, stride, marks, isClean: mapping.marks === 0 };
}
