import { counted } from '../../io/text.js';
import type { Json } from '../../runtime/event.js';
import { sameData, type Data } from '../../trace/data.js';
import { Bytes, Code, Made, type Canonical } from './canonical.js';
import { differingValues, wordLayout, type Layout, type Value } from './layouts.js';
import { shaderDifference } from './shader-difference.js';

/** One argument, value or piece of state that differs. */
export interface Difference {
  /** Such as `Depth` or `pRects[0].right`. */
  readonly path: string;
  readonly a: Json;
  readonly b: Json;
  /** What a shader's source calls it. */
  readonly name?: string;
  /** For a shader: the lines of its disassembly that differ, marked "-" in the first run and "+" in the second. */
  readonly lines?: readonly string[];
  /** For a shader: what differs, in words. */
  readonly text?: string;
}

/** Of the values that differ in one run of bytes, so many are listed. */
export const MOST_VALUES = 8;

function plain(value: Canonical | undefined): Json {
  if (value instanceof Made) return plain(value.from);
  if (value instanceof Bytes) return counted(value.data.size, 'byte');
  if (value instanceof Code) return `${value.shader.profile} ${value.shader.hash.slice(0, 8)}`;
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null) return value ?? null;
  return Object.fromEntries(
    Object.entries(value).flatMap(([key, inner]) => (inner === null ? [] : [[key, plain(inner)]])),
  );
}

export function valueDifference({ path, named, read }: Value, a: Uint8Array, b: Uint8Array): Difference {
  return { path, a: read(a), b: read(b), ...(named ? { name: path } : {}) };
}

/** The first values that differ. */
export function valueDifferences(layout: Layout, a: Uint8Array, b: Uint8Array): Difference[] {
  const found: Difference[] = [];
  for (const value of differingValues(layout, a, b))
    if (found.push(valueDifference(value, a, b)) === MOST_VALUES) break;
  return found;
}

/** Of bytes that nothing describes. `base` is where they lie in what `path` names. */
export function byteDifferences(path: string, a: Data, b: Data, base: number = 0): Difference[] {
  if (a.size !== b.size) return [{ path, a: counted(a.size, 'byte'), b: counted(b.size, 'byte') }];
  return valueDifferences(
    wordLayout(path, a.size, (start) => `${path}[${base + start}…]`),
    a.bytes(),
    b.bytes(),
  );
}

const isNested = (value: unknown): value is Record<string, Canonical> =>
  typeof value === 'object' && value !== null && !(value instanceof Bytes || value instanceof Code);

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
    if (!sameData(a.data, b.data)) found.push(...byteDifferences(path, a.data, b.data));
  } else if (a instanceof Code && b instanceof Code) {
    if (a.toJSON() !== b.toJSON()) found.push({ path, ...shaderDifference(a.shader, b.shader) });
  } else if (isNested(a) && isNested(b) && !comparesWhole(a, b)) {
    for (const key of new Set([...Object.keys(a), ...Object.keys(b)])) {
      collect(a[key], b[key], Array.isArray(a) ? `${path}[${key}]` : path ? `${path}.${key}` : key, found);
    }
  } else if (JSON.stringify(a ?? null) !== JSON.stringify(b ?? null)) found.push({ path, a: plain(a), b: plain(b) });
}

export function differences(a: Canonical, b: Canonical, path: string = ''): Difference[] {
  const found: Difference[] = [];
  collect(a, b, path, found);
  return found;
}

const LONGEST_VALUE = 100;
const MOST_SHOWN = 4;

/** Like JSON, but with no quotes, and a space after each comma between items. */
function bareText(value: Json): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.map(bareText).join(', ')}]`;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{${fields.map(([name, field]) => `${name}:${bareText(field)}`).join(', ')}}`;
}

function valueText(value: Json): string {
  const text = bareText(value);
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

function differenceText({ path, name, a, b, text }: Difference): string {
  if (text !== undefined) return text;
  const subject = name === undefined ? path : `\`${name}\``;
  if (name === undefined || !Array.isArray(a) || !Array.isArray(b) || !Array.isArray(a[0]))
    return `${subject} is ${valueText(b)}, not ${valueText(a)}`;
  const [row = 0, ...more] = [...a.keys()].filter((i) => String(a[i]) !== String(b[i]));
  const rest = more.length > 0 ? ` (and ${counted(more.length, 'more row')})` : '';
  return `row ${row} of ${subject} is ${valueText(b[row])}, not ${valueText(a[row])}${rest}`;
}

/** Equal for the elements of an array, and for one attribute of many vertices. */
export const kindOf = ({ path }: Difference): string => path.replace(/\d+/g, '');

/** As "Depth is 0.5, not 1". Of many elements that differ, one is shown. */
export function differencesText(all: readonly Difference[]): string {
  const kinds = all.map(kindOf);
  const isShown = (i: number): boolean =>
    kinds.indexOf(kinds[i]) === i || kinds.filter((kind) => kind === kinds[i]).length <= 2;
  const shown = all.filter((_, i) => isShown(i)).slice(0, MOST_SHOWN);
  const rest = all.length >= MOST_VALUES ? 'and more' : `and ${all.length - shown.length} more`;
  return [...shown.map(differenceText), ...(all.length > shown.length ? [rest] : [])].join('; ');
}
