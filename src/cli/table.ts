import { printable } from '../io/text.js';

export type Cell = string | number | null;

/** Lines of aligned columns, with numbers to the right. */
export function table(header: readonly string[], rows: readonly (readonly Cell[])[]): string[] {
  const texts = [header, ...rows].map((row) => row.map((cell) => printable(String(cell ?? ''))));
  const widths = header.map((_, column) => texts.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  const numeric = header.map((_, column) => rows.every((row) => typeof row[column] !== 'string'));
  return texts.map((row) =>
    row
      .map((text, column) => (numeric[column] ? text.padStart(widths[column]) : text.padEnd(widths[column])))
      .join('  ')
      .trimEnd(),
  );
}
