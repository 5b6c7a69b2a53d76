import type { EmulatorOptions } from '../../gpu/emulator.js';
import { Catalog } from '../../runtime/catalog.js';
import type { Severity } from '../../runtime/finding.js';
import type { RuntimeOptions } from '../../runtime/options.js';
import type { Call } from '../../trace/call.js';
import { BackBuffers } from './calls/back-buffers.js';
import { BindFlags } from './calls/bind-flags.js';
import { CopyInspector } from './calls/copies.js';
import { Devices } from './calls/devices.js';
import { FailedCalls } from './calls/failed-calls.js';
import { Mappings } from './calls/mappings.js';
import { Releases } from './calls/releases.js';
import { ViewInspector } from './calls/views.js';
import { Contents } from './contents/contents.js';
import { DescriptorInspector } from './descriptors/descriptors.js';
import { PipelineStates } from './descriptors/pipeline-states.js';
import { StaticData } from './descriptors/static-data.js';
import { Doubts } from './doubts.js';
import { FindingGroups, type FindingGroup } from './groups.js';
import type { Inspector, Pass } from './inspector.js';
import { runPass } from './pass.js';
import { BindingInspector } from './pipeline/bindings.js';
import { PipelineInspector } from './pipeline/pipeline.js';
import { ruleNamed } from './rules.js';
import { DispatchRaces } from './shaders/dispatch-races.js';
import { Follower } from './shaders/follower.js';
import { Tripwires } from './shaders/tripwires.js';
import type { Report } from './site.js';
import { Allocators } from './sync/allocators.js';
import { DynamicBuffers } from './sync/dynamic-buffers.js';
import { Lifetimes } from './sync/lifetimes.js';
import { Order } from './sync/order.js';
import { Races } from './sync/races.js';

/** A trace, whose calls may be read twice. */
export interface CheckedTrace {
  calls(): Iterable<Call>;
  /** The program went on after the last call, and may have read what was cleared last. */
  readonly truncated?: boolean;
  readonly origin?: { readonly source: string } | null;
}

export interface CheckOptions extends RuntimeOptions, Pick<EmulatorOptions, 'threads'> {
  /** Names of rules. */
  readonly ignore?: readonly string[];
}

/** The counts include repeats. */
export interface CheckReport {
  /** How many calls were checked. With none, the report says nothing about the program. */
  readonly calls: number;
  readonly errors: number;
  readonly warnings: number;
  readonly ignored: number;
  readonly findings: readonly FindingGroup[];
}

/** Those that can raise a doubt, and so run in both replays. */
function doubters(pass: Pass, order: Order, releases: Releases): Inspector[] {
  const lifetimes = new Lifetimes(pass, order, releases);
  const data = new StaticData(pass, order);
  return [
    releases,
    order,
    lifetimes,
    data,
    new Races(pass, order, releases, (use, event) => data.wrote(use, event)),
    new DynamicBuffers(pass),
    new DescriptorInspector(pass, order, data),
    new BindingInspector(pass),
    ...(pass.doubts ? [new Allocators(pass, order, lifetimes)] : []),
  ];
}

/** Validates every call, and replays the trace to find races, undefined results and wasted clears. */
export function check(trace: CheckedTrace, options: CheckOptions = {}): CheckReport {
  const ignoredRules = new Set(options.ignore?.map(ruleNamed));
  const groups = new FindingGroups();
  const releases = new Releases();
  let ignored = 0;
  const report: Report = (finding) =>
    ignoredRules.has(finding.rule) ? void ignored++ : groups.add(releases.explained(finding));
  const exactTransfers = trace.origin?.source === 'recorder';

  const catalog = new Catalog();
  const contents = new Contents(report, trace.truncated ?? false);
  const doubts = new Doubts(() => order.currentCall);
  const order = new Order();
  const calls = runPass(
    trace.calls(),
    { ...options, catalog, onFinding: report, onConsumed: (id, _op, consumed) => contents.consumed(id, consumed) },
    (runtime) => {
      const pass = { runtime, report, doubts, exactTransfers };
      return [
        ...doubters(pass, order, releases),
        contents,
        ...[
          PipelineInspector,
          PipelineStates,
          FailedCalls,
          Devices,
          ViewInspector,
          CopyInspector,
          Mappings,
          BindFlags,
          BackBuffers,
          DispatchRaces,
        ].map((Kind) => new Kind(pass)),
        new Tripwires(doubts),
      ];
    },
  );
  if (doubts.any) {
    const follower = new Follower(doubts, report);
    runPass(trace.calls(), { ...options, lastEdited: undefined, settling: { doubts, follower } }, (runtime) => [
      ...doubters({ runtime, report, doubts: null, exactTransfers }, new Order(order.waitsRecorded), new Releases()),
      follower,
    ]);
  }

  const findings = groups.list(catalog);
  const total = (wanted: Severity): number =>
    findings.reduce((sum, { severity, count }) => sum + (severity === wanted ? count : 0), 0);
  return { calls, errors: total('error'), warnings: total('warning'), ignored, findings };
}
