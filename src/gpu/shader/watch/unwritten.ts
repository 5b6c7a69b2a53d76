// What a program may read before it has written it.
import type { FixedValues } from '../../../shader/ir/fixed-values.js';
import { flatten, type Block, type Program, type Statement, type StatementOf } from '../../../shader/ir/program.js';
import { wordsOf } from '../../../shader/patches.js';
import type { Shader } from '../../../shader/shader.js';

/** The reads of variables and arrays that some path reaches without a write of all that they may read. */
export function unsureReads({ body, arrays }: Program, fixed: FixedValues): Set<Statement> {
  const unsure = new Set<Statement>();
  const firstBits = new Map<string, bigint>();
  let bitCount = 0n;
  /** Of a variable, or of all the elements of an array that an index may name. */
  const bitsOf = (name: string, length: number, index?: number): bigint => {
    if (!firstBits.has(name)) firstBits.set(name, (bitCount += BigInt(length)) - BigInt(length));
    const own = index === undefined ? (1n << BigInt(length)) - 1n : index < length ? 1n << BigInt(index) : 0n;
    return own << firstBits.get(name)!;
  };
  const access = (statement: StatementOf<'get' | 'set' | 'load-array' | 'store-array'>, set: bigint): bigint => {
    const index = 'array' in statement ? fixed.constantOf(statement.args[0]) : 0;
    const bits =
      'array' in statement
        ? bitsOf(`array ${statement.array}`, arrays[statement.array], index)
        : bitsOf(`variable ${statement.variable}`, 1);
    if (statement.results.length === 0) return index === undefined ? set : set | bits;
    if ((set & bits) !== bits) unsure.add(statement);
    return set;
  };
  const UNREACHED = -1n;
  const atExits = new Map<number, bigint>();
  // Each state has a bit for each word that is sure to be set. A loop's later passes have only more than its first.
  const walk = (block: Block, set: bigint): bigint => {
    for (const statement of block) {
      if ('variable' in statement || 'array' in statement) set = access(statement, set);
      else if (statement.op === 'if') set = walk(statement.bodies[0], set) & walk(statement.bodies[1], set);
      else if (statement.op === 'exit') {
        atExits.set(statement.label, set & (atExits.get(statement.label) ?? UNREACHED));
        set = UNREACHED;
      } else if (statement.op === 'block' || statement.op === 'loop') {
        const end = walk(statement.bodies[0], set);
        set = (statement.op === 'loop' ? UNREACHED : end) & (atExits.get(statement.label) ?? UNREACHED);
      }
    }
    return set;
  };
  walk(body, 0n);
  return unsure;
}

/** A colour whose last channels get no value is as good as one that is declared shorter, which is what FXC makes of it. */
function lastChannels({ outputs }: Shader, isBlank: (word: number) => boolean): number[] {
  return outputs
    .filter(({ semanticName }) => semanticName.toLowerCase() === 'sv_target')
    .flatMap((colour) => {
      const words = wordsOf([colour]);
      return words.every(isBlank) ? [] : words.slice(words.findLastIndex((word) => !isBlank(word)) + 1);
    });
}

/** The words of its output signature to which a shader never gives a value, and for which what follows it answers. */
export function neverWritten(shader: Shader, program: Program): number[] {
  const statements = flatten(program.body);
  const assigned = new Set(statements.flatMap((each) => (each.op === 'set' ? [each.variable] : [])));
  const blank = new Set(
    statements.flatMap((each) =>
      each.op === 'undefined' || (each.op === 'get' && !assigned.has(each.variable)) ? each.results : [],
    ),
  );
  const outputs = statements.flatMap((each) => (each.op === 'output' ? [each] : []));
  const written = new Set<string>(outputs.flatMap(({ slots, args }) => slots.filter((_, i) => !blank.has(args[i]))));
  const isBlank = (word: number): boolean => !written.has(`${word >> 2}.${word & 3}`);
  if (shader.stage === 'pixel') return lastChannels(shader, isBlank);
  // Hull and mesh shaders store their outputs as records.
  if (!['vertex', 'domain', 'geometry'].includes(shader.stage)) return [];
  return wordsOf(shader.outputs.filter(({ systemValue }) => systemValue === 0)).filter(isBlank);
}
