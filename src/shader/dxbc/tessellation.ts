// What hull and domain shaders declare about their patches.
import { float32Of } from '../../formats/floats.js';
import { within } from '../errors.js';
import type { TessellationLayout } from '../interface.js';
import {
  DOMAINS,
  MAX_CONTROL_POINTS,
  MAX_TESSELLATION_FACTOR,
  PARTITIONINGS,
  TESSELLATOR_OUTPUTS,
} from '../patches.js';
import { fieldOf, type Instruction } from './decode.js';

/** The names that a declaration gives the factors, in the order of their indices in HLSL. */
const FACTOR_NAMES = {
  quad: { edge: [11, 12, 13, 14], inside: [15, 16] },
  triangle: { edge: [17, 18, 19], inside: [20] },
  isoline: { edge: [22, 21], inside: [] },
};

export function readTessellation(instructions: readonly Instruction[], isHull: boolean): TessellationLayout {
  const find = (name: string): Instruction | undefined => instructions.find(({ opcode }) => opcode.name === name);
  const field = (name: string): number | undefined => {
    const instruction = find(name);
    return instruction && fieldOf(instruction, instruction.opcode.fields[0]);
  };
  const choice = <T>(name: string, choices: readonly T[], isNeeded: boolean): T =>
    choices[within(field(name) ?? (isNeeded ? 0 : 1), 1, choices.length, name) - 1];
  const points = (name: string): number => within(field(name) ?? 0, 0, MAX_CONTROL_POINTS, name);
  const wordOf = (factor: number): number => {
    const declaration = instructions.find(
      ({ opcode, words }) => opcode.name === 'dcl_output_siv' && words[0] === factor,
    );
    const operand = declaration?.operands[0];
    return (
      4 * within(operand?.indices[0]?.offset, 0, 31, 'a tessellation factor') +
      Math.max(0, 31 - Math.clz32(operand!.mask))
    );
  };
  const domain = choice('dcl_tessellator_domain', DOMAINS, true);
  const limit = find('dcl_hs_max_tessfactor')?.words[0];
  return {
    domain,
    partitioning: choice('dcl_tessellator_partitioning', PARTITIONINGS, isHull),
    output: choice('dcl_tessellator_output_primitive', TESSELLATOR_OUTPUTS, isHull),
    inputPoints: points('dcl_input_control_point_count'),
    outputPoints: points('dcl_output_control_point_count'),
    maxFactor:
      limit === undefined
        ? MAX_TESSELLATION_FACTOR
        : within(float32Of(limit), 1, MAX_TESSELLATION_FACTOR, 'the largest factor'),
    edgeFactors: isHull ? FACTOR_NAMES[domain].edge.map(wordOf) : [],
    insideFactors: isHull ? FACTOR_NAMES[domain].inside.map(wordOf) : [],
  };
}
