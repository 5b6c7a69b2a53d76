// Whether a trace with fewer calls still does the needed work, judged without touching a pixel.
import { InputError } from '../../io/errors.js';
import type { Event } from '../../runtime/event.js';
import type { Finding } from '../../runtime/finding.js';
import type { Quirks } from '../../runtime/options.js';
import { streamEvents } from '../../runtime/runtime.js';
import type { Call } from '../../trace/call.js';
import { fingerprint, ownOps } from '../diff/op-comparer.js';

const findingKey = ({ rule, call }: Finding): string => `${rule.name} ${call}`;

export class Acceptance {
  private readonly expected: readonly string[];
  private readonly tolerated: ReadonlySet<string>;

  /** With `swapEffects`, the presents that made a needed buffer undefined are needed too. */
  constructor(
    private readonly needed: readonly Event[],
    findings: readonly Finding[],
    private readonly quirks: Quirks | undefined,
    private readonly swapEffects: boolean,
  ) {
    this.expected = needed.map((event) => this.effectOf(event));
    this.tolerated = new Set(findings.map(findingKey));
  }

  /** The ids that the needed events have among these calls, or null if one is changed or a new finding appears. */
  locate(calls: readonly Call[]): number[] | null {
    const ids: number[] = [];
    let isValid = true;
    const onFinding = (finding: Finding): unknown => (isValid &&= this.tolerated.has(findingKey(finding)));
    try {
      for (const event of streamEvents(calls, { quirks: this.quirks, onFinding })) {
        if (!isValid) return null;
        const isNext = event.call.index === this.needed[ids.length]?.call.index;
        if (isNext && this.effectOf(event) === this.expected[ids.length]) ids.push(event.id);
      }
    } catch (error) {
      if (error instanceof InputError) return null;
      throw error;
    }
    return isValid && ids.length === this.needed.length ? ids : null;
  }

  private effectOf(event: Event): string {
    const ops = this.swapEffects ? event.ops.filter(({ kind }) => kind !== 'release') : ownOps(event);
    // The runtime numbers its own resources as it goes.
    return fingerprint([event.markers, ops], ({ id }) => Math.max(id, -1));
  }
}
