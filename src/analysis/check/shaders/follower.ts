// In the second replay, the shaders of the events in doubt tell the host of each access or fault.
import { listen, type Caller } from '../../../gpu/shader/watch/listen.js';
import type { Site, WatchMode } from '../../../gpu/shader/watch/sites.js';
import type { Stage } from '../../../ops/bindings.js';
import type { Mark } from '../../../ops/mark.js';
import { runsInGroups } from '../../../shader/interface.js';
import type { Doubts } from '../doubts.js';
import type { Inspector, Step } from '../inspector.js';
import { siteOf, type Report } from '../site.js';
import type { Touch } from '../touches.js';
import { StageAccesses } from './accesses.js';
import { Results } from './results.js';
import { forEachTwinOf } from './twins.js';
import { incidentFinding, type FaultSite, type Incident } from './wording.js';

/** Beyond so many in one op, invocations share the mark of their place, and are no longer told apart. */
const MAX_INCIDENTS = 2 ** 16;

const FAULTS: WatchMode = { faults: 'all', accesses: null, response: 'ask' };
const ACCESSES: WatchMode = { faults: null, accesses: 'all', response: 'ask' };
const BOTH: WatchMode = { ...FAULTS, accesses: 'all' };

export class Follower implements Inspector {
  private readonly results: Results;
  private readonly accesses: StageAccesses[] = [];
  private readonly stops: (() => void)[] = [];

  constructor(
    private readonly doubts: Doubts,
    private readonly report: Report,
  ) {
    this.results = new Results(report);
  }

  get isWaiting(): boolean {
    return this.results.isWaiting;
  }

  beforeOp(step: Step): void {
    const { gpu } = step.emulator;
    const faults = this.doubts.inShaders.has(step.event.id);
    if (!faults && !step.followed) return;
    const mode = faults ? (step.followed ? BOTH : FAULTS) : ACCESSES;
    forEachTwinOf(step, mode, (stage, twin) => this.stops.push(listen(gpu, stage, twin, this.listener(step, stage))));
  }

  /** Finishes the op, and gives what its shaders touched. */
  finish(): Touch[] {
    for (const stop of this.stops.splice(0)) stop();
    return this.accesses.splice(0).flatMap((each) => each.touches());
  }

  afterOp(step: Step): void {
    if (step.op.kind === 'output') this.results.afterOutput(step);
    else this.results.afterWork(step);
  }

  end(): void {
    this.results.end();
  }

  private listener({ event }: Step, stage: Stage): (site: Site, caller: Caller) => void {
    const accesses = new StageAccesses(stage);
    this.accesses.push(accesses);
    const { shader } = stage;
    const inGroups = runsInGroups(shader.stage);
    const marks = new Map<Site, Mark>();
    const reported = new Set<string>();
    const incident = (site: FaultSite, caller: Caller): Incident => ({
      shader,
      site,
      thread: inGroups ? caller.thread() : null,
      details: [0, 1, 2].map(caller.detail),
    });

    return (site, caller) => {
      if (site.kind === 'access') {
        accesses.add(site, caller.detail);
        // Other invocations would only say the same.
        if (site.isInvariant) caller.silence();
      } else if (site.kind === 'unwritten' || (site.kind === 'range' && !site.writes)) {
        if (!marks.has(site) || (inGroups && this.results.count < MAX_INCIDENTS))
          marks.set(site, this.results.markFor(incident(site, caller)));
        caller.mark(marks.get(site)!);
      } else {
        const kind = site.kind === 'range' ? site.range : site.kind;
        if (!reported.has(kind)) this.report(incidentFinding(incident(site, caller), siteOf(event)));
        reported.add(kind);
        caller.silence();
      }
    };
  }
}
