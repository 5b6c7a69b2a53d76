// Stages pass values by register, not by name. So each must declare what the one before gives, in the same place.
import type { StreamOutputLayout } from '../../../ops/pipeline.js';
import { maskText } from '../../../shader/dxbc/disassemble.js';
import { NO_REGISTER, SystemValue, type SignatureElement } from '../../../shader/interface.js';
import type { Shader } from '../../../shader/shader.js';
import type { Api, Fault, MessageIds } from '../site.js';
import { LINKAGE_MISMATCH } from './rules.js';

export const NOT_FOUND = { d3d11: 342, d3d12: 666 };
export const OTHER_REGISTER = { d3d11: 343, d3d12: 660 };
const OTHER_TYPE = { d3d11: 344, d3d12: 661 };
const OTHER_MASK = { d3d11: 345, d3d12: 662 };

/** The system values that only an earlier shader can give. The pipeline has the others, or a default for them. */
const PASSED_ON: readonly number[] = [
  SystemValue.none,
  SystemValue.position,
  SystemValue.clipDistance,
  SystemValue.cullDistance,
];

type Semantic = Pick<SignatureElement, 'semanticName' | 'semanticIndex'>;

export function semanticText({ semanticName, semanticIndex }: Semantic): string {
  return `${semanticName}${semanticIndex}`;
}

export function findSemantic<T extends Semantic>(list: readonly T[], wanted: Semantic): T | undefined {
  const name = wanted.semanticName.toLowerCase();
  return list.find((each) => each.semanticIndex === wanted.semanticIndex && each.semanticName.toLowerCase() === name);
}

/** The components of an input that the code reads. */
export function readMask(shader: Shader, { register, mask }: SignatureElement): number {
  // A hull shader may pass its inputs on with no code, and a domain shader has two sets of registers.
  if (shader.stage === 'hull' || shader.stage === 'domain') return mask;
  return (
    shader.declarations.inputs.reduce((all, each) => (each.register === register ? all | each.mask : all), 0) & mask
  );
}

const place = ({ register, mask }: SignatureElement): string => `register ${register}.${maskText(mask)}`;
const lowestBit = (mask: number): number => mask & -mask;
const componentCount = (mask: number): number => maskText(mask).length;

/** What is wrong with the output, to complete "the vertex shader ...", and the components of the input that it spoils. */
function difference(
  input: SignatureElement,
  output: SignatureElement | undefined,
  byRegister: boolean,
): [string, MessageIds, number] | null {
  if (!output) return ['has no such output', NOT_FOUND, input.mask];
  if (byRegister && (output.register !== input.register || lowestBit(output.mask) !== lowestBit(input.mask))) {
    return [
      `writes it to ${place(output)}`,
      output.register === input.register ? OTHER_MASK : OTHER_REGISTER,
      input.mask,
    ];
  }
  const count = componentCount(output.mask);
  if (count < componentCount(input.mask)) {
    return [`gives only ${count} of its components`, OTHER_MASK, byRegister ? input.mask & ~output.mask : input.mask];
  }
  return output.type === input.type ? null : [`gives it as ${output.type}, not ${input.type}`, OTHER_TYPE, input.mask];
}

function* signatureFaults(
  [producer, outputs]: [Shader, readonly SignatureElement[]],
  [consumer, inputs]: [Shader, readonly SignatureElement[]],
  api: Api,
): Generator<Fault> {
  for (const input of inputs) {
    if (input.register === NO_REGISTER || !PASSED_ON.includes(input.systemValue)) continue;
    // Only the outputs of a mesh shader are matched by name.
    const found = difference(input, findSemantic(outputs, input), producer.stage !== 'mesh');
    if (!found) continue;
    const [text, ids, spoiled] = found;
    const fromRasteriser = consumer.stage === 'pixel' && input.systemValue === SystemValue.position;
    yield {
      rule: LINKAGE_MISMATCH,
      message: `The ${consumer.stage} shader takes ${semanticText(input)} in ${place(input)}, but the ${producer.stage} shader ${text}.`,
      ids,
      // D3D12 refuses to create such a pipeline at all.
      harmless: api === 'd3d11' && (fromRasteriser || (readMask(consumer, input) & spoiled) === 0),
    };
  }
}

export function* streamOutputFaults({ stage, outputs }: Shader, { entries }: StreamOutputLayout): Generator<Fault> {
  for (const { stream, semanticName, semanticIndex, startComponent, componentCount: count } of entries) {
    if (semanticName === null) continue;
    const semantic = { semanticName, semanticIndex };
    const output = findSemantic(
      outputs.filter((each) => each.stream === stream),
      semantic,
    );
    const given = output ? componentCount(output.mask) : 0;
    if (startComponent + count <= given) continue;
    yield {
      rule: LINKAGE_MISMATCH,
      message: `Stream output takes ${semanticText(semantic)}, but the ${stage} shader ${output ? `gives only ${given} of its components` : 'has no such output'}.`,
      ids: output ? { d3d11: 187, d3d12: 88 } : { d3d11: 186, d3d12: 87 },
    };
  }
}

/** `stream` is the stream of a geometry shader that is rasterised. */
export function linkageFaults(producer: Shader, consumer: Shader, stream: number, api: Api): Fault[] {
  const outputs = producer.outputs.filter((each) => producer.stage !== 'geometry' || each.stream === stream);
  if (producer.stage === 'mesh') outputs.push(...producer.patchConstants);
  const faults = [...signatureFaults([producer, outputs], [consumer, consumer.inputs], api)];
  if (producer.stage === 'hull' && consumer.stage === 'domain')
    faults.push(...signatureFaults([producer, producer.patchConstants], [consumer, consumer.patchConstants], api));
  return faults;
}
