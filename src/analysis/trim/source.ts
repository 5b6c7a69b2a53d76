import { BitSet } from '../../io/bit-set.js';
import { IndexedRun } from '../../replay/long/indexed-run.js';
import { Run, type CallSource, type RunOptions } from '../../replay/long/run.js';
import type { Finding, Rule } from '../../runtime/finding.js';
import type { Call } from '../../trace/call.js';
import type { NextCall } from '../../trace/reader.js';
import { ownOps } from '../diff/op-comparer.js';

/** Findings, by their rules and calls alone. */
export class FindingSet {
  private readonly calls = new Map<Rule['name'], BitSet>();

  readonly add = ({ rule, call }: Finding): void =>
    void this.calls.set(rule.name, (this.calls.get(rule.name) ?? new BitSet()).add(call));

  breaks(rule: Rule['name']): boolean {
    return this.calls.has(rule);
  }

  has({ rule, call }: Finding): boolean {
    return this.calls.get(rule.name)?.has(call) ?? false;
  }
}

/** The trace that is being trimmed, with its calls as a what-if leaves them. It holds none but those that are changed. */
export class TrimSource {
  readonly run: IndexedRun;
  readonly findings = new FindingSet();
  /** The calls whose events have ops. */
  readonly working = new BitSet();
  private readonly skipped = new BitSet();
  private readonly changed = new Map<number, Call>();

  constructor(source: CallSource, options: RunOptions) {
    const { edits, quirks } = options;
    this.run = IndexedRun.read(source, options, {
      onFinding: edits ? undefined : this.findings.add,
      onEvent: (event) => {
        const { id, call, skipped } = event;
        if (ownOps(event).length > 0) this.working.add(call.index);
        if (skipped) this.skipped.add(call.index);
        else if (edits?.(id)?.replace) this.changed.set(call.index, call);
      },
    });
    if (edits) Run.read({ calls: () => this.calls() }, { quirks, heldEvents: 0 }, { onFinding: this.findings.add });
  }

  /** All, or those that are wanted. */
  *calls(next: NextCall = (from) => from): Generator<Call> {
    for (const call of this.run.calls(next))
      if (!this.skipped.has(call.index)) yield this.changed.get(call.index) ?? call;
  }
}
