import type { IndirectOp, Op } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import { sameData, type Data } from '../../trace/data.js';

type Fields = Record<string, unknown>;

/** Fields of ops that change nothing in memory, or that cannot be compared. */
const IGNORED = new Set(['witness', 'unsettled', 'cause', 'alternative', 'expand']);

export const isSwapEffect = (op: Op): boolean => op.kind === 'discard' && op.cause !== undefined;

/** What an event does by itself, without the releases and swap effects that earlier calls left to it. */
export function ownOps({ ops }: Event): readonly Op[] {
  const isOwn = (op: Op): boolean => op.kind !== 'release' && !isSwapEffect(op);
  return ops.every(isOwn) ? ops : ops.filter(isOwn);
}

/** A text that is equal for equal parts of ops, with each resource as `label` has it. */
export function fingerprint(value: unknown, label: (resource: Resource) => string | number): string {
  return JSON.stringify(value ?? null, (key, inner) => {
    if (IGNORED.has(key)) return undefined;
    if (key === 'resource') return label(inner);
    if (key === 'shader') return inner.hash;
    return key === 'data' ? inner.size : inner;
  });
}

/** Compares the ops of two runs, and restates those of the first in the resources of the second. */
export class OpComparer {
  /** The runtimes reuse state records, so most comparisons have been made before. */
  private readonly equals = new WeakMap<object, object>();
  private readonly translations = new WeakMap<object, unknown>();

  constructor(private readonly matches: ReadonlyMap<Resource, Resource>) {}

  /** For whole ops or any part of them. `key` is the name of the field that holds the part. */
  same(a: unknown, b: unknown, key: string = ''): boolean {
    if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null)
      return Object.is(a ?? null, b ?? null);
    if (key === 'resource') return a === b || this.matches.get(a as Resource) === b;
    if (key === 'shader') return (a as Fields).hash === (b as Fields).hash;
    if (key === 'data') return sameData(a as Data, b as Data);
    if (a === b || this.equals.get(a) === b) return true;
    if (Array.isArray(a) || ArrayBuffer.isView(a)) {
      const [first, second] = [a, b] as unknown[][];
      if (first.length !== second.length) return false;
      for (let i = 0; i < first.length; i++) if (!this.same(first[i], second[i])) return false;
    } else {
      for (const field in a)
        if (!IGNORED.has(field) && !this.same((a as Fields)[field], (b as Fields)[field], field)) return false;
      for (const field in b)
        if (!(field in a) && !IGNORED.has(field) && (b as Fields)[field] !== undefined) return false;
    }
    this.equals.set(a, b);
    return true;
  }

  /** A resource that the second run lacks stays itself. */
  translate<T>(value: T, key: string = ''): T {
    if (key === 'resource') return (this.matches.get(value as Resource) ?? value) as T;
    if (key === 'expand')
      return ((inputs) => this.translate((value as IndirectOp['expand'])(inputs))) satisfies IndirectOp['expand'] as T;
    if (typeof value !== 'object' || value === null || key === 'shader' || key === 'data' || ArrayBuffer.isView(value))
      return value;
    if (!this.translations.has(value)) {
      this.translations.set(
        value,
        Array.isArray(value)
          ? value.map((element) => this.translate(element))
          : Object.fromEntries(Object.entries(value).map(([field, inner]) => [field, this.translate(inner, field)])),
      );
    }
    return this.translations.get(value) as T;
  }
}
