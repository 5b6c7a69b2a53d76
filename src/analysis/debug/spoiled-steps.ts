// Follows a value such as NaN through the registers of one invocation. Shaders make many that `max`, `saturate` or a
// choice drops again, so the first one need not be the one that comes out.
import type { DebugStep, Invocation } from './steps.js';
import type { NamedValue } from './values.js';

/** A step by its index, or an input. */
type Maker = number | NamedValue;

/** A DXIL value, or a DXBC temporary with its components. */
const REGISTER = /%[\w.]+|\b(r\d+)\.([xyzw]+)/g;
const READS_INPUT = /\bv\d|[iI]nput|\beval/;
const USES_LOCAL_ARRAY = /\bx\d+\[|^(%[\w.]+ = load|store) (?!.*@)/;

function registersIn(text: string): string[] {
  return [...text.matchAll(REGISTER)].flatMap(([whole, name, parts]) =>
    name ? [...parts].map((part) => `${name}.${part}`) : whole,
  );
}

/** Each register that a step writes, with what it then holds. */
function writtenBy({ instruction, results }: DebugStep): [register: string, value: NamedValue][] {
  const [, defined] = /^(%[\w.]+) =/.exec(instruction) ?? [];
  if (defined) return results.map((result) => [defined, result]);
  return results.flatMap((result) =>
    registersIn(result.name).map((register, i): [string, NamedValue] => [
      register,
      { ...result, values: [result.values[i]] },
    ]),
  );
}

/** The registers that it reads. A destination stands before the first comma or the sign. */
function readBy({ instruction }: DebugStep): string[] {
  return registersIn(instruction.replace(/^%[\w.]+ =|^[^,%]*,/, ''));
}

/** For each step that gives or passes on such a value, what made it. */
export function sourcesOfSpoiled(
  { inputs, steps }: Invocation,
  isSpoiled: (value: NamedValue) => boolean,
): (Maker | undefined)[] {
  const held = new Map<string, Maker>();
  const input = inputs.find(isSpoiled);
  let inArrays: Maker | undefined;
  return steps.map((step, index) => {
    const usesArray = USES_LOCAL_ARRAY.test(step.instruction) && step.accesses.length === 0;
    const taken = readBy(step)
      .map((register) => held.get(register))
      .find((maker) => maker !== undefined);
    const given =
      taken ?? (READS_INPUT.test(step.instruction) ? input : undefined) ?? (usesArray ? inArrays : undefined);
    const maker = step.results.some(isSpoiled) ? (given ?? index) : step.results.length === 0 ? taken : undefined;
    if (usesArray) inArrays = maker ?? inArrays;
    const written = writtenBy(step);
    for (const [register] of written) held.delete(register);
    for (const [register, value] of written) if (isSpoiled(value)) held.set(register, maker!);
    return maker;
  });
}
