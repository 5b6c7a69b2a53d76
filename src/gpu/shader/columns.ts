// Neighbouring threads tend to use the same field of neighbouring structures in group-shared memory. Where each access
// is sure which field it means, every field gets an array of its own, and four threads take it with one load.
import { groupBy } from '../../io/group-by.js';
import type { Divergence } from '../../shader/ir/divergence.js';
import { isAccess, type MemoryRange, type Statement, type Value } from '../../shader/ir/program.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import { i32, i32x4, type FunctionBuilder } from '../wasm/index.js';
import { accessWords, type Access } from './access.js';
import type { Plan } from './plan.js';
import { bitsOf, constantDatum, rawDatum, scalarDatum, scalarOf, type Datum } from './values.js';
import type { WordMemory } from './words.js';

const MAX_STRUCTURE_BYTES = 64;

/** Where an access starts within a structure of so many bytes. */
export interface Field {
  readonly structureBytes: number;
  readonly offset: number;
}

/** The value is some multiple of `modulus`, plus `remainder`. A constant has the modulus 0. */
interface Congruence {
  readonly modulus: number;
  readonly remainder: number;
}

const ANY: Congruence = { modulus: 1, remainder: 0 };
const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));

function congruences({ statements, fixed }: Plan, divergence: Divergence): Map<Value, Congruence> {
  const known = new Map<Value, Congruence>();
  const of = (statement: Statement): Congruence | undefined => {
    if (statement.op === 'constant') return { modulus: 0, remainder: statement.bits | 0 };
    if (statement.op === 'get') return known.get(divergence.onlyValueOf(statement.variable) ?? -1);
    if (statement.op !== 'arithmetic') return ANY;
    const [a, b] = statement.args.map((value) => known.get(value) ?? ANY);
    const constant = fixed.constantOf(statement.args[1]);
    if (statement.name === 'iadd') return { modulus: gcd(a.modulus, b.modulus), remainder: a.remainder + b.remainder };
    if (constant === undefined || (statement.name !== 'imul' && statement.name !== 'shl')) return ANY;
    const factor = statement.name === 'shl' ? 2 ** (constant & 31) : constant;
    return { modulus: a.modulus * factor, remainder: a.remainder * factor };
  };
  for (const statement of statements) {
    const found = of(statement) ?? ANY;
    if (found !== ANY && Math.max(found.modulus, Math.abs(found.remainder)) < 2 ** 31)
      known.set(statement.results[0], found);
  }
  return known;
}

/** The field of each access to a range that is kept in columns. */
export function fieldsOf(plan: Plan, divergence: Divergence): Map<Statement, Field> {
  const fields = new Map<Statement, Field>();
  if (plan.program.sharedBytes === 0) return fields;
  const known = congruences(plan, divergence);
  const accesses = plan.statements.flatMap((statement) => {
    const source = isAccess(statement) ? plan.fixed.producers.get(statement.args[0]) : null;
    if (source?.op !== 'memory' || source.range.space !== 'shared') return [];
    const [index, offset] = operandsOf({ op: 'load-words' }, statement.args).address;
    const isPlain = (statement.op === 'load-words' || statement.op === 'store-words') && statement.bytes === 4;
    return [{ statement, range: source.range, index, offset, ...((isPlain && known.get(offset)) || ANY) }];
  });
  for (const all of groupBy(accesses, ({ range }) => range.offset)) {
    const { stride, bytes } = all[0].range;
    const modulus = all.reduce((common, each) => gcd(common, each.modulus), 0);
    const structureBytes = stride || modulus;
    const fits = structureBytes > 4 && structureBytes <= MAX_STRUCTURE_BYTES && bytes % structureBytes === 0;
    const isSure = stride > 0 ? modulus === 0 : modulus % 4 === 0 && all.every(({ remainder }) => remainder % 4 === 0);
    const gains = all.some(({ index, offset }) =>
      stride > 0 ? divergence.stepOf(index) === 1 : divergence.stepOf(offset) === structureBytes,
    );
    if (!fits || !isSure || !gains) continue;
    for (const { statement, remainder } of all) {
      const offset = stride > 0 ? (remainder & -4) >>> 0 : ((remainder % modulus) + modulus) % modulus;
      fields.set(statement, { structureBytes, offset });
    }
  }
  return fields;
}

/** `(bytes + more) / divisor`, where that is a whole number, and otherwise something huge. */
function exactQuotient(fn: FunctionBuilder, bytes: Datum, more: number, divisor: number): Datum {
  const shift = 31 - Math.clz32(divisor & -divisor);
  const odd = divisor >>> shift;
  // Each of Newton's steps doubles the bits of the inverse that are right.
  const inverse = [0, 1, 2, 3].reduce((x) => Math.imul(x, 2 - Math.imul(odd, x)), odd);
  if (bytes.step === undefined || bytes.step % divisor !== 0)
    return rawDatum(fn.let(i32x4.mul(i32x4.shr_s(i32x4.add(bitsOf(fn, bytes), more), shift), inverse)));
  const first = fn.let(i32.mul(i32.shr_s(i32.add(scalarOf(fn, bytes), more), shift), inverse));
  const greatest = bytes.greatest === undefined ? undefined : Math.floor((bytes.greatest + more) / divisor);
  return { ...scalarDatum(first, bytes.step / divisor, null), greatest };
}

/** Loads or stores word by word. `memoryOf` gives the words of a part of the range. */
export function accessColumns(
  access: Access,
  range: MemoryRange,
  { structureBytes, offset }: Field,
  memoryOf: (part: MemoryRange) => WordMemory,
): Datum[] {
  const { fn, operation, args, wanted } = access;
  const { resource, address, words } = operandsOf({ op: 'store-words' }, args);
  const columnBytes = (4 * range.bytes) / structureBytes;
  const results: Datum[] = [];
  for (const word of operation.op === 'load-words' ? wanted : words.keys()) {
    results[word] = constantDatum(0);
    if (range.stride > 0 && offset + 4 * word >= structureBytes) continue;
    const within = (offset + 4 * word) % structureBytes;
    const index = range.stride > 0 ? address[0] : exactQuotient(fn, address[1], 4 * word - within, structureBytes);
    const column = { ...range, offset: range.offset + (within / 4) * columnBytes, bytes: columnBytes, stride: 4 };
    const own = [resource, index, constantDatum(0), constantDatum(0), ...words.slice(word, word + 1)];
    [results[word]] = accessWords({ ...access, args: own, wanted: [0] }, memoryOf(column));
  }
  return results;
}
