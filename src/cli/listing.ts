// Prints lists of any length, a page at a time, as a table, CSV or JSON.
import { printable } from '../io/text.js';
import { table, type Cell } from './table.js';

export type ListingFormat = 'table' | 'csv' | 'json';

export interface Listing<Item> {
  readonly header: readonly string[];
  readonly items: Iterable<Item>;
  readonly cells: (item: Item) => readonly Cell[];
  /** The JSON document: these fields, then the items under `key`. */
  readonly fields?: Readonly<Record<string, unknown>>;
  readonly key: string;
  readonly toJson?: (item: Item) => unknown;
}

const PAGE_ROWS = 5000;

/** Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function csvLine(cells: readonly Cell[]): string {
  return cells
    .map((cell) => {
      if (typeof cell !== 'string') return cell ?? '';
      const text = printable(cell).replace(/^(?=\s*[=+\-@＝＋－＠])/, "'");
      return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
    })
    .join(',');
}

/** There is always a page, if only an empty one. */
function* pagesOf<Item>(items: Iterable<Item>, limit: number): Generator<Item[]> {
  let page: Item[] = [];
  let count = 0;
  for (const item of items) {
    if (page.length === PAGE_ROWS) {
      yield page;
      page = [];
    }
    page.push(item);
    if (++count === limit) break;
  }
  yield page;
}

function pageText<Item>(listing: Listing<Item>, format: ListingFormat, page: readonly Item[], first: boolean): string {
  const { header, cells, fields, key, toJson = (item): unknown => item } = listing;
  if (format === 'table' && page.length === 0) return '';
  if (format === 'table') return `${first ? '' : '\n'}${table(header, page.map(cells)).join('\n')}\n`;
  if (format === 'csv') return `${[...(first ? [header] : []), ...page.map(cells)].map(csvLine).join('\n')}\n`;
  const opening = printable(JSON.stringify({ ...fields, [key]: [] })).slice(0, -']}'.length);
  return (first ? opening : ',') + page.map((item) => `\n  ${printable(JSON.stringify(toJson(item)))}`).join(',');
}

/** Returns how many items it printed. If the first page cannot be read, it prints nothing. */
export async function printListing<Item>(
  listing: Listing<Item>,
  format: ListingFormat,
  limit: number = Infinity,
): Promise<number> {
  let count = 0;
  for (const page of pagesOf(listing.items, limit)) {
    // Waiting keeps a slow reader from filling our memory.
    await new Promise((resolve) => process.stdout.write(pageText(listing, format, page, count === 0), resolve));
    count += page.length;
  }
  if (format === 'json') process.stdout.write('\n]}\n');
  return count;
}
