import { counted } from '../../io/text.js';
import type { Json } from '../../runtime/event.js';
import { sameData, type Data } from '../../trace/data.js';
import { Bytes, Made, type Canonical } from './canonical.js';

/** One argument or piece of state that differs. */
export interface Difference {
  /** Such as `Depth` or `pRects[0].right`. */
  readonly path: string;
  readonly a: Json;
  readonly b: Json;
}

const SHOWN_BYTES = 16;

function plain(value: Canonical | undefined): Json {
  if (value instanceof Made) return plain(value.from);
  if (value instanceof Bytes) return counted(value.data.size, 'byte');
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null) return value ?? null;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, inner]) => (inner === null ? [] : [[key, plain(inner)]])),
  );
}

/** `base` is where the bytes lie in what `path` names. */
export function byteDifference(path: string, a: Data, b: Data, base: number = 0): Difference {
  if (a.size !== b.size) return { path, a: counted(a.size, 'byte'), b: counted(b.size, 'byte') };
  const [first, second] = [a.bytes(), b.bytes()];
  const start = first.findIndex((byte, i) => byte !== second[i]) & ~3;
  const hex = (bytes: Uint8Array): string =>
    Buffer.from(bytes.subarray(start, start + SHOWN_BYTES))
      .toString('hex')
      .replace(/.{8}(?=.)/g, '$& ');
  return { path: `${path}[${base + start}…]`, a: hex(first), b: hex(second) };
}

const isNested = (value: unknown): value is Record<string, Canonical> =>
  typeof value === 'object' && value !== null && !(value instanceof Bytes);

/** A colour reads best whole, and so does an array whose length changed. */
function comparesWhole(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Array.isArray(a) || Array.isArray(b);
  return a.length !== b.length || (a.length <= 4 && a.every((element) => typeof element === 'number'));
}

function collect(a: Canonical | undefined, b: Canonical | undefined, path: string, found: Difference[]): void {
  if (a === b) return;
  if (a instanceof Made && b instanceof Made) {
    if (a.toJSON() !== b.toJSON()) collect(a.from, b.from, path, found);
  } else if (a instanceof Bytes && b instanceof Bytes) {
    if (!sameData(a.data, b.data)) found.push(byteDifference(path, a.data, b.data));
  } else if (isNested(a) && isNested(b) && !comparesWhole(a, b)) {
    for (const key of new Set([...Object.keys(a), ...Object.keys(b)])) {
      collect(a[key], b[key], Array.isArray(a) ? `${path}[${key}]` : path ? `${path}.${key}` : key, found);
    }
  } else if (JSON.stringify(a ?? null) !== JSON.stringify(b ?? null)) found.push({ path, a: plain(a), b: plain(b) });
}

export function differences(a: Canonical, b: Canonical): Difference[] {
  const found: Difference[] = [];
  collect(a, b, '', found);
  return found;
}

const LONGEST_VALUE = 100;
const MOST_SHOWN = 4;

function valueText(value: Json): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value).replaceAll('"', '').replaceAll(',', ', ');
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

/** As "Depth is 0.5, not 1". */
export function differencesText(all: readonly Difference[]): string {
  const shown = all.slice(0, MOST_SHOWN).map(({ path, a, b }) => `${path} is ${valueText(b)}, not ${valueText(a)}`);
  return [...shown, ...(all.length > MOST_SHOWN ? [`and ${all.length - MOST_SHOWN} more`] : [])].join('; ');
}
