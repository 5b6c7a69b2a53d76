// What each stage must hand to the next. Stages link by register; the input layout and stream output go by name.
import { formatInfo } from '../../formats/table.js';
import type { StreamOutputLayout, VertexElement } from '../../ops/pipeline.js';
import { SystemValue } from '../../shader/interface.js';
import type { Shader, SignatureElement } from '../../shader/shader.js';
import { inputsRead } from '../shader/bind.js';
import { UnsupportedError } from '../unsupported.js';
import type { Slot, VertexInput, VertexLayout } from './keys.js';
import { VERTEX, alignUp } from './records.js';

/** One word of a streamed vertex. */
export interface StreamedWord {
  readonly stream: number;
  readonly buffer: number;
  readonly offset: number;
  readonly slot: Slot;
}

const GENERATED: readonly number[] = [SystemValue.position, SystemValue.isFrontFace, SystemValue.sampleIndex];

function slotsOf({ register, mask }: { register: number; mask: number }): Slot[] {
  return [0, 1, 2, 3].filter((component) => mask & (1 << component)).map((component) => register * 4 + component);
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
function slotsRead(shader: Shader, wanted: (input: Shader['declarations']['inputs'][number]) => boolean): Slot[] {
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

export function geometryInputLayout(geometry: Shader, tracking: boolean): VertexLayout {
  return sized({ ...NOT_RASTERIZED, slots: [...new Set(slotsRead(geometry, () => true))] }, tracking);
}

export function outputsWith(shader: Shader, stream: number | null, systemValue: number): Slot[] {
  return shader.declarations.outputs
    .filter((output) => output.stream === stream && output.systemValue === systemValue)
    .flatMap(slotsOf);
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

  const named = (systemValue: number): Slot[] => outputsWith(shader, stream, systemValue);
  const [clipDistances, cullDistances] = [named(SystemValue.clipDistance), named(SystemValue.cullDistance)];
  const [layers, viewports] = [named(SystemValue.renderTargetArrayIndex), named(SystemValue.viewportArrayIndex)];
  const pixelSlots = (flat: boolean): Slot[] =>
    pixel
      ? slotsRead(
          pixel,
          (input) => !GENERATED.includes(input.systemValue) && (input.interpolation.mode === 'constant') === flat,
        )
      : [];
  const [smooth, flat] = [pixelSlots(false), pixelSlots(true)];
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
