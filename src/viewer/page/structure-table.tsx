import type { JSX } from 'preact';
import { fieldValue, valuesOf, type FieldValue } from '../../analysis/debug/values.js';
import type { Surface } from '../../images/surface.js';
import { componentOffsets, typeText, type Field } from '../../shader/reflection/fields.js';
import type { Scalar } from '../../shader/reflection/types.js';
import type { Structure } from '../protocol.js';
import type { Shown } from './shown.js';
import { isNonFinite } from './value-text.js';
import { numberText, WideTable, type Column } from './wide-table.js';

const MOST_FIELDS = 128;

/** The elements that lie wholly in the part of the buffer on show. */
export function elementsIn(
  { offset, count, stride }: Structure,
  { view, right }: Shown,
): { first: number; end: number } {
  const start = view.right.source.offset - offset;
  const first = Math.max(0, Math.ceil(start / stride));
  return { first, end: Math.max(first, Math.min(count, Math.floor((start + right.contents.width) / stride))) };
}

interface StructureProps {
  readonly structure: Structure;
  readonly shown: Shown;
  /** Both are bytes of the buffer. */
  readonly picked?: number;
  readonly focus?: number;
  readonly onPick: (byte: number, scalar: Scalar) => void;
}

/** A structured buffer, with an element in each row and a column for each field. */
export function StructureTable({ structure, shown, picked, focus, onPick }: StructureProps): JSX.Element {
  const { offset, stride, fields } = structure;
  const { first, end } = elementsIn(structure, shown);
  const rowOf = (byte: number = -Infinity): number => Math.max(-1, Math.floor((byte - offset) / stride) - first);

  function cell({ type, ...field }: Field, row: number, component: number): JSX.Element {
    const byte = offset + (first + row) * stride + field.offset + componentOffsets(type)[component];
    const one = { path: '', offset: byte - shown.view.right.source.offset, type: { ...type, rows: 1, columns: 1 } };
    const read = ({ contents }: Surface): FieldValue => fieldValue(one, contents);
    const [now, old] = [read(shown.right), shown.left && read(shown.left)];
    const isChanged = old && (old.state !== now.state || old.bits.join() !== now.bits.join());
    const [value] = now.values;
    const text = now.state !== 'defined' ? now.state : typeof value === 'number' ? numberText(value) : String(value);
    return (
      <code
        class={isChanged ? `${now.state} changed` : now.state}
        title={`${valuesOf(now)} at byte ${byte}${isChanged ? `, was ${valuesOf(old)}` : ''}`}
        onClick={() => onPick(byte, type.scalar)}
      >
        {isNonFinite(text) ? <mark>{text}</mark> : text}
      </code>
    );
  }

  const columns: Column[] = [
    { name: 'Element', components: 1, cell: (row) => <code>{first + row}</code> },
    ...fields.slice(0, MOST_FIELDS).map((field) => ({
      name: `${typeText(field.type)} ${field.path}`,
      components: field.type.rows * field.type.columns,
      cell: (row: number, component: number) => cell(field, row, component),
    })),
  ];
  return (
    <>
      {fields.length > MOST_FIELDS && (
        <p class="parting">
          These are the first {MOST_FIELDS} of {fields.length} fields.
        </p>
      )}
      <WideTable label="Elements" columns={columns} count={end - first} picked={rowOf(picked)} focus={rowOf(focus)} />
    </>
  );
}
