// In the second replay, the shaders of the events in doubt tell the host of each access or fault.
import type { Gpu } from '../../../gpu/gpu.js';
import { VECTOR_BYTES } from '../../../gpu/shader/scratch.js';
import type { WatchedShader } from '../../../gpu/shader/watch/instrument.js';
import { Frame, type Site, type WatchMode } from '../../../gpu/shader/watch/sites.js';
import { Watcher } from '../../../gpu/shader/watch/watcher.js';
import type { Stage } from '../../../ops/bindings.js';
import type { Mark } from '../../../ops/mark.js';
import { runsInGroups } from '../../../shader/interface.js';
import type { Doubts } from '../doubts.js';
import type { Inspector, Step } from '../inspector.js';
import { siteOf, type Report } from '../site.js';
import type { Touch } from '../touches.js';
import { StageAccesses, type Operand } from './accesses.js';
import { Results } from './results.js';
import { forEachTwinOf } from './twins.js';
import { incidentFinding, type FaultSite, type Incident } from './wording.js';

/** Beyond so many in one op, invocations share the mark of their place, and are no longer told apart. */
const MAX_INCIDENTS = 2 ** 16;
const LANES = [0, 1, 2, 3];

const FAULTS: WatchMode = { faults: 'all', accesses: false, response: 'ask' };
const ACCESSES: WatchMode = { faults: null, accesses: true, response: 'ask' };
const BOTH: WatchMode = { ...FAULTS, accesses: true };

export class Follower implements Inspector {
  private readonly results: Results;
  private accesses: StageAccesses[] = [];
  private frames: number[] = [];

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
    forEachTwinOf(step, faults ? (step.followed ? BOTH : FAULTS) : ACCESSES, (stage, twin) => {
      gpu.flush();
      const { arena } = gpu.memory;
      const address = arena.allocate(Frame.done + twin.sites.length);
      arena.u8.fill(0, address, address + Frame.done + twin.sites.length);
      this.frames.push(address);
      gpu.servers.set(address, this.server(step, stage, twin, address));
      gpu.unit(Watcher).stages.set(stage, { shader: twin.shader, address });
    });
  }

  /** Finishes the op, and gives what its shaders touched. */
  finish(gpu: Gpu): Touch[] {
    if (this.frames.length === 0) return [];
    gpu.flush();
    gpu.unit(Watcher).stages.clear();
    for (const address of this.frames.splice(0)) {
      gpu.servers.delete(address);
      gpu.memory.arena.free(address);
    }
    return this.accesses.splice(0).flatMap((each) => each.touches());
  }

  afterOp(step: Step): void {
    if (step.op.kind === 'output') this.results.afterOutput(step);
    else this.results.afterWork(step);
  }

  end(): void {
    this.results.end();
  }

  private server(
    { emulator, event }: Step,
    stage: Stage,
    twin: WatchedShader,
    frame: number,
  ): (site: number) => number {
    const { arena } = emulator.memory;
    const accesses = new StageAccesses(stage);
    this.accesses.push(accesses);
    const { shader } = stage;
    const inGroups = runsInGroups(shader.stage);
    const marks = new Map<Site, Mark>();
    const reported = new Set<string>();
    let lane = 0;
    const at = (offset: number, nth = 0): number => (frame + offset + VECTOR_BYTES * nth) / 4 + lane;
    const operand: Operand = (nth) => arena.u32[at(Frame.details, nth)];
    const incident = (site: FaultSite): Incident => {
      const thread = inGroups ? [0, 1, 2].map((axis) => arena.u32[at(Frame.thread, axis)]) : null;
      return { shader, site, thread, details: [0, 1, 2].map(operand) };
    };

    return (number) => {
      const site = twin.sites[number];
      const givesValue = site.kind === 'unwritten' || (site.kind === 'range' && !site.writes);
      for (lane of LANES) {
        if (!arena.u32[at(Frame.lanes)]) continue;
        if (site.kind === 'access') accesses.add(site, operand);
        else if (givesValue) {
          if (!marks.has(site) || (inGroups && this.results.count < MAX_INCIDENTS))
            marks.set(site, this.results.markFor(incident(site)));
          arena.u32[at(Frame.marks)] = marks.get(site)!;
        } else {
          const kind = site.kind === 'range' ? site.range : site.kind;
          if (!reported.has(kind)) this.report(incidentFinding(incident(site), siteOf(event)));
          reported.add(kind);
        }
      }
      // Other invocations would only say the same.
      if (site.kind === 'access' ? site.isInvariant : !givesValue) arena.u8[frame + Frame.done + number] = 1;
      return Number(givesValue);
    };
  }
}
