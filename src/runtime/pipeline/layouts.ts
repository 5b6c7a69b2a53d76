// How vertices lie in the buffers that a draw reads and streams to.
import { findFormat, formatName } from '../../formats/table.js';
import type { StreamOutputLayout, VertexElement } from '../../ops/pipeline.js';
import { MAX_INPUT_ELEMENTS, MAX_STREAM_OUTPUT_TARGETS, MAX_VERTEX_BUFFERS } from './limits.js';
import type { Problem } from './report.js';

const APPEND_ALIGNED_ELEMENT = 0xffffffff;
const NO_RASTERIZED_STREAM = 0xffffffff;
const STREAM_COUNT = 4;
const MAX_STREAM_OUTPUT_ENTRIES = 512;
const MAX_STREAM_OUTPUT_STRIDE = 2048;

export interface InputElementDesc {
  readonly SemanticName: string;
  readonly SemanticIndex: number;
  readonly Format: number;
  readonly InputSlot: number;
  readonly AlignedByteOffset: number;
  readonly InputSlotClass: number;
  readonly InstanceDataStepRate: number;
}

export function inputLayout(descs: readonly InputElementDesc[]): VertexElement[] | Problem {
  if (descs.length > MAX_INPUT_ELEMENTS)
    return `An input layout has ${descs.length} elements, over ${MAX_INPUT_ELEMENTS}.`;
  const ends = new Array<number>(MAX_VERTEX_BUFFERS).fill(0);
  const elements: VertexElement[] = [];
  for (const desc of descs) {
    const { InputSlot: slot, Format: format } = desc;
    const info = findFormat(format);
    if (info?.kind !== 'plain' || info.numeric === 'typeless') return `${formatName(format)} is not a vertex format.`;
    if (slot >= MAX_VERTEX_BUFFERS) return `There is no input slot ${slot}.`;
    const alignment = Math.min(info.bytes, 4);
    const appended = desc.AlignedByteOffset === APPEND_ALIGNED_ELEMENT;
    const offset = appended ? Math.ceil(ends[slot] / alignment) * alignment : desc.AlignedByteOffset;
    ends[slot] = offset + info.bytes;
    elements.push({
      semanticName: desc.SemanticName,
      semanticIndex: desc.SemanticIndex,
      format,
      slot,
      offset,
      perInstance: desc.InputSlotClass !== 0,
      stepRate: desc.InstanceDataStepRate,
    });
  }
  return elements;
}

export interface StreamOutputDesc {
  readonly pSODeclaration:
    | readonly {
        readonly Stream: number;
        readonly SemanticName: string | null;
        readonly SemanticIndex: number;
        readonly StartComponent: number;
        readonly ComponentCount: number;
        readonly OutputSlot: number;
      }[]
    | null;
  readonly pBufferStrides: readonly number[] | null;
  readonly RasterizedStream: number;
}

/** A slot with no stride is tightly packed. */
export function streamOutputLayout(desc: StreamOutputDesc): StreamOutputLayout | Problem {
  const entries = (desc.pSODeclaration ?? []).map((entry) => ({
    stream: entry.Stream,
    semanticName: entry.SemanticName || null,
    semanticIndex: entry.SemanticIndex,
    startComponent: entry.StartComponent,
    componentCount: entry.ComponentCount,
    slot: entry.OutputSlot,
  }));
  if (entries.length > MAX_STREAM_OUTPUT_ENTRIES) return `Stream output has ${entries.length} entries.`;
  const packed = new Array<number>(MAX_STREAM_OUTPUT_TARGETS).fill(0);
  for (const { stream, slot, semanticName, startComponent, componentCount } of entries) {
    const overruns = semanticName !== null && startComponent + componentCount > 4;
    if (stream >= STREAM_COUNT || slot >= MAX_STREAM_OUTPUT_TARGETS || overruns) {
      return 'A stream output entry has a stream, slot or component out of range.';
    }
    packed[slot] += 4 * componentCount;
  }
  const strides = packed.map((bytes, slot) => desc.pBufferStrides?.[slot] || bytes);
  if (strides.some((stride, slot) => stride < packed[slot] || stride > MAX_STREAM_OUTPUT_STRIDE)) {
    return `A stream output stride is smaller than its entries, or over ${MAX_STREAM_OUTPUT_STRIDE} bytes.`;
  }
  const { RasterizedStream: stream } = desc;
  if (stream !== NO_RASTERIZED_STREAM && stream >= STREAM_COUNT) return `There is no stream ${stream} to rasterize.`;
  return { entries, strides, rasterizedStream: stream === NO_RASTERIZED_STREAM ? null : stream };
}
