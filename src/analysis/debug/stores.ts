// What an instruction stored, under the name of where it went.
import type { Told } from '../../gpu/debug/record.js';
import type { Mark } from '../../ops/mark.js';
import { operandsOf } from '../../shader/ir/signatures.js';
import { componentOffsets, fieldAt } from '../../shader/reflection/fields.js';
import { reflectBinding } from '../../shader/reflection/reflect.js';
import { SCALAR_BYTES, type ShaderType } from '../../shader/reflection/types.js';
import type { Shader } from '../../shader/shader.js';
import type { AccessReport } from './accesses.js';
import { namedValue, type NamedValue } from './values.js';

/** Words that start at a byte of a structure, field by field. Null if they do not fill whole components. */
function byField(
  type: ShaderType,
  path: string,
  start: number,
  bits: readonly number[],
  marks: readonly Mark[],
): NamedValue[] | null {
  const values: NamedValue[] = [];
  for (let word = 0; word < bits.length;) {
    const field = fieldAt(type, start + 4 * word, path);
    if (!field) return null;
    const { scalar, rows, columns, size } = field.type;
    const within = start + 4 * word - field.offset;
    const [bytes, count] = [SCALAR_BYTES[scalar], Math.min(bits.length - word, (size - within) / 4)];
    if (bytes < 4 || within % bytes !== 0 || (4 * count) % bytes !== 0) return null;
    const offsets = componentOffsets(field.type);
    const components = Array.from({ length: (4 * count) / bytes }, (_, i) => offsets.indexOf(within + i * bytes));
    const letters = components.map((i) => (rows > 1 ? `_m${Math.floor(i / columns)}${i % columns}` : 'xyzw'[i]));
    const name = rows === 1 && components.length === columns ? field.path : `${field.path}.${letters.join('')}`;
    const shown = scalar === 'uint64_t' ? 'int64_t' : scalar === 'uint16_t' ? 'uint' : scalar;
    values.push(namedValue(name, shown, bits.slice(word, word + count), marks.slice(word, word + count)));
    word += count;
  }
  return values;
}

export function storedBy(shader: Shader, { site, bits, marks }: Told, access: AccessReport): NamedValue[] {
  if (site.kind !== 'access') return [];
  const { statement } = site;
  if (statement.op !== 'store-words' && statement.op !== 'store-texel') return [];
  const [words, wordMarks] = [bits, marks].map((all) =>
    statement.op === 'store-words' ? operandsOf(statement, all).words : operandsOf(statement, all).components,
  );
  const { binding: name, coordinates, element } = access;
  const binding = shader.bindings[site.bindings[0] ?? -1];
  const type =
    element && statement.op === 'store-words' && statement.bytes === 4 && reflectBinding(shader, binding)?.type;
  const fields = type && byField(type, `${name}[${coordinates[0]}]`, coordinates[1], words, wordMarks);
  const shown = binding?.type === 'sint' ? 'int' : (binding?.type ?? 'bits');
  return fields || [namedValue(element ?? `${name}[${coordinates.join(', ')}]`, shown, words, wordMarks)];
}
