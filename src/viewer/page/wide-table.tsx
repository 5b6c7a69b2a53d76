import type { ComponentChildren, JSX } from 'preact';
import { valueText } from '../../formats/text.js';
import { VirtualList } from './widgets.js';

const SHOWN_DIGITS = 5;
const [SMALL, LARGE] = [0.01, 1e7];

export interface Column {
  readonly name: string;
  readonly title?: string;
  readonly components: number;
  readonly cell: (row: number, component: number) => ComponentChildren;
}

/** Short enough for a cell. */
export function numberText(value: number): string {
  if (!Number.isFinite(value) || (Number.isInteger(value) && Math.abs(value) < 2 ** 32)) return String(value);
  const isExtreme = Math.abs(value) < SMALL || Math.abs(value) >= LARGE;
  return isExtreme ? value.toExponential(2) : valueText(Number(value.toPrecision(SHOWN_DIGITS)));
}

export function NumberCell({ value }: { readonly value: number }): JSX.Element {
  const text = numberText(value);
  return <code title={valueText(value)}>{Number.isFinite(value) ? text : <mark>{text}</mark>}</code>;
}

interface TableProps {
  readonly label: string;
  readonly columns: readonly Column[];
  readonly count: number;
  readonly picked: number;
  /** A row to keep in sight. By default the picked one. */
  readonly focus?: number;
  readonly onPick?: (row: number) => void;
}

/** Rows of numbers under headings that span a vector's components. */
export function WideTable({ label, columns, count, picked, focus = picked, onPick }: TableProps): JSX.Element {
  return (
    <div class="table" style={{ '--columns': columns.reduce((sum, { components }) => sum + components, 0) }}>
      <div class="row heading">
        {columns.map(({ name, title, components }) => (
          <span style={{ '--span': components }} title={title ?? name}>
            {name}
          </span>
        ))}
      </div>
      <VirtualList
        label={label}
        count={count}
        focus={focus}
        row={(row) => (
          <div key={row} class="row" aria-current={row === picked} onClick={() => onPick?.(row)}>
            {columns.map(({ components, cell }) => (
              <span style={{ '--span': components }}>{Array.from({ length: components }, (_, i) => cell(row, i))}</span>
            ))}
          </div>
        )}
      />
    </div>
  );
}
