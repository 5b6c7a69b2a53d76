// Whether a trace with fewer calls still does the needed work, judged without touching a pixel.
import { createHash } from 'node:crypto';
import { InputError } from '../../io/errors.js';
import type { Op } from '../../ops/op.js';
import type { BufferRange } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import type { Finding } from '../../runtime/finding.js';
import type { Quirks } from '../../runtime/options.js';
import { streamEvents } from '../../runtime/runtime.js';
import type { Call } from '../../trace/call.js';
import { effectOf, fingerprinter, ownOps } from '../diff/op-comparer.js';
import type { FindingSet } from './source.js';

// The runtime numbers its own resources as it goes.
const fingerprint = fingerprinter(({ id }) => Math.max(id, -1));

const DIGEST_BYTES = 6;

export class Acceptance {
  /** For each needed event: its id, its call, and a digest of what it does. */
  readonly events: number[] = [];
  readonly calls: number[] = [];
  private readonly digests: number[] = [];
  /** For the needed events that have indirect ops, what those read. */
  private readonly inputs = new Map<number, Uint8Array[]>();

  /** With `swapEffects`, the presents that made a needed buffer undefined are needed too. */
  constructor(
    private readonly quirks: Quirks | undefined,
    private readonly swapEffects: boolean,
  ) {}

  /** Give it each needed event in order, with the bytes that it finds. */
  expect(event: Event, read: (range: BufferRange) => Uint8Array): void {
    const inputs: Uint8Array[] = [];
    const digest = this.digestOf(event, (range, nth) => (inputs[nth] = read(range)));
    if (inputs.length > 0) this.inputs.set(this.events.length, inputs);
    this.events.push(event.id);
    this.calls.push(event.call.index);
    this.digests.push(digest);
  }

  /** The ids that the needed events have among these calls, or null if one is changed or a new finding appears. */
  locate(calls: Iterable<Call>, tolerated: Pick<FindingSet, 'has'>): number[] | null {
    const ids: number[] = [];
    let isValid = true;
    const onFinding = (finding: Finding): unknown => (isValid &&= tolerated.has(finding));
    try {
      for (const event of streamEvents(calls, { quirks: this.quirks, onFinding })) {
        if (!isValid) return null;
        const next = ids.length;
        if (event.call.index !== this.calls[next]) continue;
        if (this.digestOf(event, (_, nth) => this.inputs.get(next)?.[nth]) === this.digests[next]) ids.push(event.id);
      }
    } catch (error) {
      if (error instanceof InputError) return null;
      throw error;
    }
    return isValid && ids.length === this.events.length ? ids : null;
  }

  private digestOf(event: Event, read: (range: BufferRange, nth: number) => Uint8Array | undefined): number {
    const ops = this.swapEffects ? event.ops.filter(({ kind }) => kind !== 'release') : ownOps(event);
    // The state that an indirect op finds shows only in what it expands to.
    let reads = 0;
    const expanded = (op: Op): Op[] => {
      if (op.kind !== 'indirect') return [op];
      const inputs = op.inputs.flatMap((range) => read(range, reads++) ?? []);
      const fits = op.inputs.every(({ size }, i) => inputs[i]?.length === size);
      return [op, ...(fits ? op.expand(inputs).flatMap(expanded) : [])];
    };
    const text = fingerprint([event.markers, ops.flatMap(expanded).map(effectOf)]);
    return createHash('sha1').update(text).digest().readUIntLE(0, DIGEST_BYTES);
  }
}
