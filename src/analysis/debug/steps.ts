// From what an invocation told of to its inputs, steps and outputs.
import type { Recording, Told } from '../../gpu/debug/record.js';
import { elementName, elementType } from '../../gpu/debug/twin.js';
import type { Stage } from '../../ops/bindings.js';
import type { OutputSlot, ShownType } from '../../shader/ir/program.js';
import { wordsOf } from '../../shader/patches.js';
import { listingOf, type Shader } from '../../shader/shader.js';
import { sourceOf } from '../../shader/debug-info/source.js';
import { reportAccess, type AccessReport } from './accesses.js';
import { storedBy } from './stores.js';
import { namedValue, type NamedValue } from './values.js';
import { VariableTracker, type VariableValue } from './variables.js';

export interface DebugStep {
  /** The instruction's number in the disassembly. */
  readonly place: number;
  readonly instruction: string;
  /** Where the shader embeds its HLSL. */
  readonly source?: { readonly file: string; readonly line: number; readonly function: string; readonly text: string };
  /** What it computed or stored. */
  readonly results: NamedValue[];
  readonly accesses: AccessReport[];
  /** The source's variables that it assigned, where the shader has debug information. */
  readonly variables: VariableValue[];
}

/** Compilers give whole paths, which would crowd a sentence. */
export const sourcePlace = ({ file, line }: NonNullable<DebugStep['source']>): string =>
  `${file.split(/[\\/]/).at(-1)}:${line}`;

export interface Invocation {
  readonly inputs: NamedValue[];
  readonly steps: DebugStep[];
  /** What it gave the next stage, and what it stored through UAVs, within their views. */
  readonly outputs: NamedValue[];
  readonly discarded: boolean;
  /** It took more steps than are listed. */
  readonly truncated: boolean;
}

const SPECIAL_OUTPUTS: Record<string, [name: string, type: ShownType] | undefined> = {
  depth: ['SV_Depth', 'float'],
  'depth-greater-equal': ['SV_DepthGreaterEqual', 'float'],
  'depth-less-equal': ['SV_DepthLessEqual', 'float'],
  coverage: ['SV_Coverage', 'uint'],
  'stencil-ref': ['SV_StencilRef', 'uint'],
};

function outputsOf({ outputs }: Shader, told: readonly Told[]): NamedValue[] {
  const words = new Map<OutputSlot, [bits: number, mark: number]>();
  for (const { site, bits, marks } of told)
    if (site.kind === 'output') site.slots.forEach((slot, i) => words.set(slot, [bits[i], marks[i]]));
  const named = (name: string, type: ShownType, slots: readonly OutputSlot[]): NamedValue[] => {
    const given = slots.map((slot) => words.get(slot)).filter((word) => word !== undefined);
    return given.length > 0
      ? [
          namedValue(
            name,
            type,
            given.map(([bits]) => bits),
            given.map(([, mark]) => mark),
          ),
        ]
      : [];
  };
  return [
    ...outputs.flatMap((element) =>
      named(
        elementName(element),
        elementType(element),
        wordsOf([element]).map((word): OutputSlot => `${word >> 2}.${word & 3}`),
      ),
    ),
    ...[...words.keys()].flatMap((slot) => (SPECIAL_OUTPUTS[slot] ? named(...SPECIAL_OUTPUTS[slot], [slot]) : [])),
  ];
}

function stepMaker(shader: Shader): (place: number) => DebugStep {
  const listing = listingOf(shader).map((text) => text.slice(text.lastIndexOf('\n') + 1).trim());
  const source = sourceOf(shader);
  const texts = source?.files.map(({ text }) => text.split(/\r?\n/));
  return (place) => {
    const at = source?.lines[place];
    const line = at && {
      source: {
        file: source.files[at.file].name,
        line: at.line,
        function: at.function,
        text: texts![at.file][at.line - 1]?.trim() ?? '',
      },
    };
    return { place, instruction: listing[place] ?? '', ...line, results: [], accesses: [], variables: [] };
  };
}

export function invocationOf(stage: Stage, { told, truncated, late }: Recording): Invocation {
  const invocation: Invocation = {
    inputs: [],
    steps: [],
    outputs: outputsOf(stage.shader, told.concat(late)),
    discarded: told.concat(late).some(({ site, bits }) => site.kind === 'discard' && bits[0] !== 0),
    truncated,
  };
  const { inputs, steps, outputs } = invocation;
  const stepAt = stepMaker(stage.shader);
  const tracker = VariableTracker.of(stage.shader);
  const finish = (step?: DebugStep): unknown => tracker && step?.variables.push(...tracker.finish(step.place));
  for (const each of told) {
    const { site, bits, marks } = each;
    const step = steps.at(-1);
    if (site.kind === 'input') {
      inputs.push(namedValue(site.name, site.type, bits, marks));
      tracker?.see(site.register, bits, marks);
    } else if (site.kind === 'step' && site.place !== step?.place) {
      // One instruction may be several branches of the IR, so only a new place is a new step.
      finish(step);
      steps.push(stepAt(site.place));
    } else if (site.kind === 'value') {
      step?.results.push(namedValue(site.name, site.type, bits, marks));
      tracker?.see(site.name, bits, marks);
    } else if (site.kind === 'access' && step) {
      const access = reportAccess(stage, site, each);
      // DXBC reads a row of constants once for each component.
      if (!step.accesses.some((known) => JSON.stringify(known) === JSON.stringify(access))) step.accesses.push(access);
      const stored = storedBy(stage.shader, each, access);
      step.results.push(...stored);
      if (access.texel) outputs.push(...stored);
    }
  }
  if (!truncated) finish(steps.at(-1));
  for (const each of late) {
    const access = each.site.kind === 'access' ? reportAccess(stage, each.site, each) : null;
    if (access?.texel) outputs.push(...storedBy(stage.shader, each, access));
  }
  return invocation;
}
