// Appends finished primitives to the stream output buffers.
import { bufferRegion } from '../../ops/geometry.js';
import { DEFINED, type Mark } from '../../ops/mark.js';
import type { StreamOutputLayout } from '../../ops/pipeline.js';
import type { ArenaMapping } from '../memory/mapping.js';
import type { Memory } from '../memory/memory.js';
import { CounterWords } from './counters.js';
import { slotOffset } from './kernels/vertex-output.js';
import type { PreparedDraw } from './prepare.js';
import { CHUNK, EMITTED_VERTEX, PRIMITIVE, primitiveBytes } from './records.js';

interface StreamBuffer {
  readonly stream: number;
  readonly stride: number;
  /** For each word of a vertex: where it comes from, and where it goes. */
  readonly words: readonly { from: number; to: number }[];
  /** Null if nothing is bound, which counts as full. */
  readonly mapping: ArenaMapping | null;
  readonly offset: number;
  readonly size: number;
  readonly filledSize: CounterWords | null;
  filled: number;
}

/** Gives the addresses of the vertices of each primitive in a finished chunk, and its stream. */
export function forEachPrimitive(
  { u32 }: Memory['arena'],
  { op, plan: { corners } }: PreparedDraw,
  chunk: number,
  visit: (vertices: Uint32Array, stream: number) => void,
): void {
  const first = u32[(chunk + CHUNK.primitives) / 4];
  for (let i = 0; i < u32[(chunk + CHUNK.primitiveCount) / 4]; i++) {
    const start = (first + i * primitiveBytes(corners) + PRIMITIVE.vertices) / 4;
    visit(
      u32.subarray(start, start + corners),
      op.state.stages.geometry ? u32[(u32[start] + EMITTED_VERTEX.stream) / 4] : 0,
    );
  }
}

export class StreamOutput {
  /** For each stream. */
  readonly written = [0, 0, 0, 0];
  readonly needed = [0, 0, 0, 0];
  /** The worst mark of where the buffers were filled to. */
  mark: Mark = DEFINED;
  private readonly targets: StreamBuffer[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly draw: PreparedDraw,
    { entries, strides }: StreamOutputLayout,
  ) {
    const { layout } = draw.pipeline;
    for (const [slot, stream] of new Map(entries.map(({ slot, stream }) => [slot, stream]))) {
      const target = draw.op.state.streamOutputTargets[slot];
      const filledSize = target ? new CounterWords(memory, target.filledSize) : null;
      this.mark = Math.max(this.mark, filledSize?.mark ?? DEFINED);
      this.targets.push({
        stream,
        stride: strides[slot],
        words: draw.plan.streamed
          .filter(({ buffer }) => buffer === slot)
          .map((word) => ({ from: slotOffset(layout, word.slot), to: word.offset })),
        mapping: target?.size ? memory.map(bufferRegion(target), 'write', layout.markOffset !== null) : null,
        offset: target?.offset ?? 0,
        size: target?.size ?? 0,
        filledSize,
        filled: filledSize?.read32() ?? 0,
      });
    }
  }

  appendChunk(chunk: number): void {
    forEachPrimitive(this.memory.arena, this.draw, chunk, (vertices, stream) => {
      const targets = this.targets.filter((target) => target.stream === stream);
      this.needed[stream]++;
      if (targets.some(({ filled, stride, size }) => filled + vertices.length * stride > size)) return;
      this.written[stream]++;
      for (const target of targets) for (const vertex of vertices) this.appendVertex(target, vertex);
    });
  }

  finish(): void {
    for (const { filledSize, filled } of this.targets) filledSize?.write32(filled);
  }

  private appendVertex(target: StreamBuffer, vertex: number): void {
    const { u8, u32 } = this.memory.arena;
    const { markOffset } = this.draw.pipeline.layout;
    const { mapping, offset, filled, words, stride } = target;
    if (!mapping) return;
    const mark = markOffset === null ? DEFINED : u32[(vertex + markOffset) / 4];
    for (const { from, to } of words) {
      if (to + 4 > stride) continue;
      const at = offset + filled + to;
      u8.writeUInt32LE(u32[(vertex + from) / 4], mapping.address + at);
      if (mapping.marks) for (let byte = 0; byte < 4; byte++) u32[mapping.marks / 4 + at + byte] = mark;
    }
    target.filled += stride;
  }
}
