// What each stage must hand to the next. Stages link by register; the input layout, stream output and mesh shaders go by name.
import { formatInfo } from '../../formats/table.js';
import type { StreamOutputLayout, VertexElement } from '../../ops/pipeline.js';
import { SystemValue, type OutputDeclaration } from '../../shader/interface.js';
import { wordsOf } from '../../shader/patches.js';
import type { Shader, SignatureElement } from '../../shader/shader.js';
import { inputsRead } from '../shader/bind.js';
import { UnsupportedError } from '../unsupported.js';
import { PER_PRIMITIVE, type Links, type IoSlot, type VertexInput, type VertexLayout } from './keys.js';
import { VERTEX, alignUp } from './records.js';

/** One word of a streamed vertex. */
export interface StreamedWord {
  readonly stream: number;
  readonly buffer: number;
  readonly offset: number;
  readonly slot: IoSlot;
}

const GENERATED: readonly number[] = [
  SystemValue.position,
  SystemValue.isFrontFace,
  SystemValue.sampleIndex,
  SystemValue.barycentrics,
];

function slotsOf(element: { register: number; mask: number }): IoSlot[] {
  return wordsOf([element]);
}

/** The size of a record that has room for these elements. */
export function recordWords(elements: readonly { register: number; mask: number }[]): number {
  return (wordsOf(elements).at(-1) ?? -1) + 1;
}

function hasSemantic(element: SignatureElement, name: string, index: number): boolean {
  return element.semanticIndex === index && element.semanticName.toLowerCase() === name.toLowerCase();
}

/** The elements that the vertex shader really reads. */
export function vertexInputs(shader: Shader, layout: readonly VertexElement[]): VertexInput[] {
  const read = inputsRead(shader);
  return shader.inputs.flatMap((input) => {
    const element = layout.find(({ semanticName, semanticIndex }) => hasSemantic(input, semanticName, semanticIndex));
    if (!element || !(read[input.register] & input.mask)) return [];
    const { format, slot, offset, perInstance, stepRate } = element;
    const { kind, name } = formatInfo(format);
    if (kind !== 'plain') throw new UnsupportedError(`vertices of format ${name}`);
    return [{ register: input.register, format, slot, offset, stepRate: perInstance ? stepRate : null }];
  });
}

export function streamedWords(shader: Shader, layout: StreamOutputLayout): StreamedWord[] {
  const offsets = [0, 0, 0, 0];
  return layout.entries.flatMap(
    ({ stream, semanticName, semanticIndex, startComponent, componentCount, slot: buffer }) => {
      const offset = offsets[buffer];
      offsets[buffer] += componentCount * 4;
      if (semanticName === null) return [];
      const element = shader.outputs.find(
        (output) => output.stream === stream && hasSemantic(output, semanticName, semanticIndex),
      );
      if (!element) throw new UnsupportedError('stream output of a value that the shader does not have');
      // Components count from the first that the element has in its register.
      const slots = slotsOf(element).slice(startComponent, startComponent + componentCount);
      return slots.map((slot, i) => ({ stream, buffer, offset: offset + i * 4, slot }));
    },
  );
}

/** Of a geometry or pixel shader. */
function slotsRead(shader: Shader, wanted: (input: Shader['declarations']['inputs'][number]) => boolean): IoSlot[] {
  const read = inputsRead(shader);
  return shader.declarations.inputs
    .filter(wanted)
    .flatMap(({ register, mask }) => slotsOf({ register, mask: mask & read[register] }));
}

const NOT_RASTERIZED = {
  interpolated: 0,
  loose: [],
  position: null,
  clipDistances: [],
  cullDistances: [],
  layer: null,
  viewport: null,
};

function sized(layout: Omit<VertexLayout, 'bytes' | 'markOffset'>, tracking: boolean): VertexLayout {
  const end = VERTEX.size + layout.slots.length * 4;
  return { ...layout, bytes: alignUp(tracking ? end + 4 : end), markOffset: tracking ? end : null };
}

/** For a shader to read. It has a mark for each word, so that a marked colour does not spoil a position. */
function handedOn(slots: readonly IoSlot[], tracking: boolean): VertexLayout {
  const layout = sized({ ...NOT_RASTERIZED, slots }, tracking);
  return tracking ? { ...layout, bytes: alignUp(VERTEX.size + slots.length * 8), marksEachWord: true } : layout;
}

export function geometryInputLayout(geometry: Shader, tracking: boolean): VertexLayout {
  return handedOn([...new Set(slotsRead(geometry, () => true))], tracking);
}

/** Every word in order, as a hull shader may index them. */
export function controlPointLayout(vertex: Shader, tracking: boolean): VertexLayout {
  const slots = Array.from({ length: recordWords(vertex.declarations.outputs) }, (_, slot) => slot);
  return handedOn(slots, tracking);
}

const perPrimitive = (slot: IoSlot): IoSlot => slot + PER_PRIMITIVE;

export function outputsWith({ declarations }: Shader, stream: number | null, systemValue: number): IoSlot[] {
  const among = (outputs: readonly OutputDeclaration[]): IoSlot[] =>
    outputs.filter((output) => output.stream === stream && output.systemValue === systemValue).flatMap(slotsOf);
  return [...among(declarations.outputs), ...among(declarations.mesh?.primitiveOutputs ?? []).map(perPrimitive)];
}

export function linksOf(source: Shader, pixel: Shader | null): Links {
  if (!pixel || !source.declarations.mesh) return null;
  const links = new Array<IoSlot>(recordWords(pixel.inputs)).fill(-1);
  for (const input of pixel.inputs) {
    const among = (outputs: readonly SignatureElement[]): IoSlot[] =>
      outputs.filter((output) => hasSemantic(output, input.semanticName, input.semanticIndex)).flatMap(slotsOf);
    const given = [...among(source.outputs), ...among(source.patchConstants).map(perPrimitive)];
    slotsOf(input).forEach((slot, i) => (links[slot] = given[i] ?? -1));
  }
  return links;
}

/** Of the last stage before the rasteriser. `stream` is the one that is drawn, if any. */
export function outputLayout(
  shader: Shader,
  stream: number | null,
  pixel: Shader | null,
  streamed: readonly StreamedWord[],
  tracking: boolean,
): VertexLayout {
  const exact = streamed.map(({ slot }) => slot);
  if (stream === null) return sized({ ...NOT_RASTERIZED, slots: [...new Set(exact)] }, tracking);

  const named = (systemValue: number): IoSlot[] => outputsWith(shader, stream, systemValue);
  const [clipDistances, cullDistances] = [named(SystemValue.clipDistance), named(SystemValue.cullDistance)];
  const [layers, viewports] = [named(SystemValue.renderTargetArrayIndex), named(SystemValue.viewportArrayIndex)];
  const pixelSlots = (flat: boolean): IoSlot[] =>
    pixel
      ? slotsRead(
          pixel,
          (input) => !GENERATED.includes(input.systemValue) && (input.interpolation.mode === 'constant') === flat,
        )
      : [];
  const links = linksOf(shader, pixel);
  const linked = (slots: IoSlot[]): IoSlot[] =>
    links ? slots.map((slot) => links[slot]).filter((slot) => slot >= 0) : slots;
  const [smooth, flat] = [linked(pixelSlots(false)), linked(pixelSlots(true))];
  const interpolated = new Set([...smooth, ...flat, ...clipDistances]);
  const layout = {
    slots: [...new Set([...interpolated, ...cullDistances, ...layers, ...viewports, ...exact])],
    interpolated: interpolated.size,
    loose: smooth.filter((slot) => !exact.includes(slot) && !flat.includes(slot)),
    position: named(SystemValue.position)[0] >> 2,
    clipDistances,
    cullDistances,
    layer: layers[0] ?? null,
    viewport: viewports[0] ?? null,
  };
  return sized(layout, tracking);
}
