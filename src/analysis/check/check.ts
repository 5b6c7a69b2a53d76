import type { EmulatorOptions, OpObserver } from '../../gpu/emulator.js';
import type { Access } from '../../ops/access.js';
import { accessesOf } from '../../ops/accesses.js';
import { replayAll } from '../../replay/replay-all.js';
import { Catalog } from '../../runtime/catalog.js';
import type { Event } from '../../runtime/event.js';
import type { Severity } from '../../runtime/finding.js';
import type { RuntimeOptions } from '../../runtime/options.js';
import type { Call } from '../../trace/call.js';
import { FindingGroups, type FindingGroup } from './groups.js';
import { ruleNamed } from './rules.js';
import type { Report } from './site.js';
import { Sources } from './sources.js';
import { UnclearedDepth } from './uncleared-depth.js';
import { UndefinedOutputs } from './undefined-outputs.js';
import { UndefinedReads } from './undefined-reads.js';
import { UnreadClears } from './unread-clears.js';

export interface CheckOptions extends RuntimeOptions, Pick<EmulatorOptions, 'threads'> {
  /** Names of rules. */
  readonly ignore?: readonly string[];
  /** The program went on after the last call, and may have read what was cleared last. */
  readonly truncated?: boolean;
}

/** The counts include repeats. */
export interface CheckReport {
  readonly errors: number;
  readonly warnings: number;
  readonly ignored: number;
  readonly findings: readonly FindingGroup[];
}

/** Validates every call, and replays the trace to find undefined contents and wasted clears. */
export function check(calls: Iterable<Call>, options: CheckOptions = {}): CheckReport {
  const ignoredRules = new Set(options.ignore?.map(ruleNamed));
  const groups = new FindingGroups();
  let ignored = 0;
  const report: Report = (finding) => (ignoredRules.has(finding.rule) ? void ignored++ : groups.add(finding));

  const catalog = new Catalog();
  const sources = new Sources();
  const outputs = new UndefinedOutputs(sources, report);
  const reads = new UndefinedReads();
  const clears = new UnreadClears(report);
  const depths = new UnclearedDepth(report);
  // A stack, as an indirect op runs others inside it.
  const running: (readonly Access[])[] = [];
  let event: Event;
  const observer: OpObserver = {
    before(op, _id, emulator) {
      const accesses = accessesOf(op);
      running.push(accesses);
      sources.before(accesses, emulator.memory);
      reads.before(op, accesses, event, emulator);
    },
    after(op, _id, emulator) {
      const accesses = running.pop()!;
      sources.after(op, event, emulator.memory);
      reads.after(op, accesses, event, emulator);
      outputs.after(op, accesses, event, emulator.memory);
      clears.after(op, accesses, event);
      depths.after(op, accesses, event);
    },
  };
  replayAll(calls, {
    ...options,
    catalog,
    observer,
    onEvent: (next) => (event = next),
    onFinding: report,
    onConsumed: (id, _op, consumed) => reads.consumed(id, consumed),
  });
  reads.report(report, sources, outputs.seen);
  if (!options.truncated) clears.endOfProgram();

  const findings = groups.list(catalog);
  const total = (wanted: Severity): number =>
    findings.reduce((sum, { severity, count }) => sum + (severity === wanted ? count : 0), 0);
  return { errors: total('error'), warnings: total('warning'), ignored, findings };
}
