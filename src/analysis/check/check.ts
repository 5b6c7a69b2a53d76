import type { EmulatorOptions } from '../../gpu/emulator.js';
import type { Memory } from '../../gpu/memory/memory.js';
import type { Access } from '../../ops/access.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Op } from '../../ops/op.js';
import { replayAll, type ReplayAllOptions } from '../../replay/replay-all.js';
import { Catalog } from '../../runtime/catalog.js';
import type { Event } from '../../runtime/event.js';
import type { Severity } from '../../runtime/finding.js';
import type { RuntimeOptions } from '../../runtime/options.js';
import type { Call } from '../../trace/call.js';
import { UNDEFINED_READ, UNDEFINED_READ_UNSEEN } from './content-rules.js';
import { FindingGroups, type FindingGroup } from './groups.js';
import { ruleNamed } from './rules.js';
import type { Report } from './site.js';
import { UndefinedOutputs } from './undefined-outputs.js';
import { UndefinedReads } from './undefined-reads.js';
import { UnreadClears } from './unread-clears.js';

export interface CheckedTrace {
  /** Called once for each run through the trace. */
  calls(progress?: (share: number) => void): Iterable<Call>;
  /** The program went on after the end, and may have read what was cleared last. */
  readonly truncated?: boolean;
}

export interface CheckOptions extends RuntimeOptions, Pick<EmulatorOptions, 'threads'> {
  /** Names of rules. */
  readonly ignore?: readonly string[];
  readonly progress?: (share: number) => void;
}

/** The counts include repeats. */
export interface CheckReport {
  readonly errors: number;
  readonly warnings: number;
  readonly ignored: number;
  readonly findings: readonly FindingGroup[];
}

interface Watcher {
  before(op: Op, accesses: readonly Access[], memory: Memory): void;
  after(op: Op, accesses: readonly Access[], event: Event, memory: Memory): void;
  finish?(memory: Memory): void;
}

function watch(calls: Iterable<Call>, options: ReplayAllOptions, watchers: readonly Partial<Watcher>[]): void {
  // A stack, as indirect ops run others inside them.
  const running: (readonly Access[])[] = [];
  let current: Event;
  replayAll(calls, {
    ...options,
    onEvent: (event) => (current = event),
    onEnd: ({ memory }) => watchers.forEach((watcher) => watcher.finish?.(memory)),
    observer: {
      before(op, _event, { memory }) {
        const accesses = accessesOf(op);
        running.push(accesses);
        for (const watcher of watchers) watcher.before?.(op, accesses, memory);
      },
      after(op, _event, { memory }) {
        const accesses = running.pop()!;
        for (const watcher of watchers) watcher.after?.(op, accesses, current, memory);
      },
    },
  });
}

/** Validates every call, and replays the trace to find undefined contents and wasted clears. */
export function check(trace: CheckedTrace, { ignore = [], progress, ...options }: CheckOptions = {}): CheckReport {
  const ignoredRules = new Set(ignore.map(ruleNamed));
  const groups = new FindingGroups();
  let ignored = 0;
  const report: Report = (finding) => (ignoredRules.has(finding.rule) ? void ignored++ : groups.add(finding));

  const catalog = new Catalog();
  const outputs = new UndefinedOutputs(report);
  const clears = new UnreadClears(report);
  watch(trace.calls(progress), { ...options, catalog, onFinding: report }, [outputs, clears]);
  if (!trace.truncated) clears.endOfProgram();
  if (outputs.spread.size > 0 && !(ignoredRules.has(UNDEFINED_READ) && ignoredRules.has(UNDEFINED_READ_UNSEEN))) {
    watch(trace.calls(progress), options, [new UndefinedReads(outputs.spread, report)]);
  }

  const findings = groups.list(catalog);
  const total = (wanted: Severity): number =>
    findings.reduce((sum, { severity, count }) => sum + (severity === wanted ? count : 0), 0);
  return { errors: total('error'), warnings: total('warning'), ignored, findings };
}
