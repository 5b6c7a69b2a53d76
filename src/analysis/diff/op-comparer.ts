// Ops are plain data down to three kinds of leaf, which two runs never share: resources, shaders and bytes.
import { createHash } from 'node:crypto';
import { remembering } from '../../io/remembering.js';
import type { HostBytes } from '../../ops/bindings.js';
import { descriptorAt, PAGE_DESCRIPTORS, type DescriptorTable } from '../../ops/descriptor-table.js';
import type { IndirectOp, Op } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import type { Shader } from '../../shader/shader.js';
import { sameData, type Data } from '../../trace/data.js';
import { PairMemo } from './pair-memo.js';
import { areEqualStandIns } from './stand-ins.js';

type Fields = Record<string, unknown>;

const isResource = (value: object): value is Resource => ('createdAt' satisfies keyof Resource) in value;
const isShader = (value: object): value is Shader => ('profile' satisfies keyof Shader) in value;
const isBytes = (value: object): value is Data => typeof (value as HostBytes).bytes === 'function';
const isTable = (value: object): value is DescriptorTable => ('pages' satisfies keyof DescriptorTable) in value;

export const isSwapEffect = (op: Op): boolean => op.kind === 'discard' && op.cause !== undefined;

/** What an event does by itself, without the releases and swap effects that earlier calls left to it. */
export function ownOps({ ops }: Event): readonly Op[] {
  const isOwn = (op: Op): boolean => op.kind !== 'release' && !isSwapEffect(op);
  return ops.every(isOwn) ? ops : ops.filter(isOwn);
}

/** An op without what changes nothing in memory, or cannot be compared. */
export function effectOf(op: Op): object {
  switch (op.kind) {
    case 'clear':
      return { ...op, fills: op.fills.map((fill) => ({ ...fill, alternative: undefined })) };
    case 'discard':
      return { ...op, cause: undefined };
    case 'output':
      return { ...op, witness: undefined, unsettled: undefined };
    case 'indirect':
      return { ...op, expand: undefined };
    default:
      return op;
  }
}

/** Gives a text that is equal for equal parts of ops, with each resource as `label` has it. */
export function fingerprinter(label: (resource: Resource) => string | number): (part: unknown) => string {
  const digest = remembering((page: object) => createHash('sha1').update(fingerprint(page)).digest('base64'));
  function fingerprint(part: unknown): string {
    return JSON.stringify(part ?? null, (_, value) => {
      if (typeof value !== 'object' || value === null) return value;
      if (isResource(value)) return label(value);
      if (isShader(value)) return value.hash;
      if (isTable(value)) return [value.start, value.length, value.pages.map(digest)];
      return isBytes(value) ? value.size : value;
    });
  }
  return fingerprint;
}

/** Compares the ops of two runs, and restates those of the first in the resources of the second. */
export class OpComparer {
  /** The runtimes reuse state records, so most comparisons have been made before. */
  private readonly verdicts = new PairMemo<boolean>();
  private readonly translations = new WeakMap<object, unknown>();

  constructor(
    private readonly matches: ReadonlyMap<Resource, Resource>,
    /** Indirect work of the first run needs it to follow arguments that the second wrote. */
    private readonly toFirstAddress: (address: bigint) => bigint,
  ) {}

  sameOps(a: readonly Op[], b: readonly Op[]): boolean {
    return a.length === b.length && a.every((op, i) => this.same(effectOf(op), effectOf(b[i])));
  }

  /** For any part of an op. */
  same(a: unknown, b: unknown): boolean {
    if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null)
      return Object.is(a ?? null, b ?? null);
    if (a === b) return true;
    if (isResource(a)) return this.matches.get(a) === b || areEqualStandIns(a, b as Resource);
    if (isShader(a)) return a.hash === (b as Shader).hash;
    return this.verdicts.get(a, b, () => this.compare(a, b));
  }

  /** The places at which two tables hold different descriptors, in order. Pages that are the same cost nothing. */
  *differingPlaces(a: DescriptorTable, b: DescriptorTable): Generator<number> {
    const aligned = (a.start - b.start) % PAGE_DESCRIPTORS === 0;
    const pageOf = ({ pages, start }: DescriptorTable, place: number): unknown =>
      pages[Math.floor((start + place) / PAGE_DESCRIPTORS)];
    const [shared, length] = [Math.min(a.length, b.length), Math.max(a.length, b.length)];
    for (let place = 0; place < length;) {
      const end = Math.min(length, place + PAGE_DESCRIPTORS - ((a.start + place) % PAGE_DESCRIPTORS));
      if (aligned && end <= shared && this.same(pageOf(a, place), pageOf(b, place))) place = end;
      for (; place < end; place++) if (!this.same(descriptorAt(a, place), descriptorAt(b, place))) yield place;
    }
  }

  /** A resource that the second run lacks stays itself. */
  translate<T>(value: T): T {
    if (typeof value === 'function')
      return ((inputs) =>
        this.translate(
          (value as IndirectOp['expand'])(inputs, this.toFirstAddress),
        )) satisfies IndirectOp['expand'] as T;
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || isShader(value) || isBytes(value))
      return value;
    if (isResource(value)) return (this.matches.get(value) ?? value) as T;
    if (!this.translations.has(value)) {
      this.translations.set(
        value,
        Array.isArray(value)
          ? value.map((element) => this.translate(element))
          : Object.fromEntries(Object.entries(value).map(([field, inner]) => [field, this.translate(inner)])),
      );
    }
    return this.translations.get(value) as T;
  }

  private compare(a: object, b: object): boolean {
    if (isBytes(a)) return isBytes(b) && sameData(a, b);
    if (isTable(a)) return isTable(b) && this.differingPlaces(a, b).next().done === true;
    if (Array.isArray(a) || ArrayBuffer.isView(a)) {
      const [first, second] = [a, b] as unknown[][];
      if (first.length !== second.length) return false;
      for (let i = 0; i < first.length; i++) if (!this.same(first[i], second[i])) return false;
      return true;
    }
    for (const field in a) if (!this.same((a as Fields)[field], (b as Fields)[field])) return false;
    for (const field in b) if (!(field in a) && (b as Fields)[field] !== undefined) return false;
    return true;
  }
}
