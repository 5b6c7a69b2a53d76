// In the first replay a shader only notes that it met something undefined. The second finds out whether that mattered.
import type { Gpu } from '../../../gpu/gpu.js';
import type { WatchedShader } from '../../../gpu/shader/watch/instrument.js';
import { TRIP_BYTES, type WatchMode } from '../../../gpu/shader/watch/sites.js';
import { Watcher } from '../../../gpu/shader/watch/watcher.js';
import type { Doubts } from '../doubts.js';
import type { Inspector, Step } from '../inspector.js';
import { forEachTwinOf } from './twins.js';

/** Reading the wires waits for all draws, so it is done only after so many. */
const WIRES = 4096;
/** Many shaders read garbage and drop it, in every frame. So only the first events of each place are followed. */
const FOLLOWED_TRIPS = 4;

const TRIPPING: WatchMode = { faults: 'all', accesses: null, response: 'trip' };

export class Tripwires implements Inspector {
  private gpu: Gpu | null = null;
  private start = 0;
  private readonly laid: { readonly event: number; readonly twin: WatchedShader }[] = [];
  private readonly trips = new WeakMap<WatchedShader, Uint8Array>();

  constructor(private readonly doubts: Doubts) {}

  beforeOp(step: Step): void {
    const { gpu } = step.emulator;
    if (step.op.kind !== 'draw' && step.op.kind !== 'dispatch') return;
    if (this.laid.length > WIRES - 8) this.end();
    forEachTwinOf(step, TRIPPING, (stage, twin) => {
      const { arena } = gpu.memory;
      if (!this.gpu) [this.gpu, this.start] = [gpu, arena.allocate(WIRES * TRIP_BYTES)];
      const address = this.start + TRIP_BYTES * this.laid.length;
      arena.u8.fill(0, address, address + TRIP_BYTES);
      this.laid.push({ event: step.event.id, twin });
      gpu.unit(Watcher).stages.set(stage, { shader: twin.shader, address });
    });
  }

  afterOp(): void {
    const stages = this.gpu?.unit(Watcher).stages;
    if (stages?.size) stages.clear();
  }

  end(): void {
    if (!this.gpu) return;
    this.gpu.flush();
    const { u8 } = this.gpu.memory.arena;
    this.laid.splice(0).forEach(({ event, twin }, i) => {
      for (let wire = 0; wire < TRIP_BYTES; wire++) {
        if (!u8[this.start + TRIP_BYTES * i + wire]) continue;
        if (!this.trips.has(twin)) this.trips.set(twin, new Uint8Array(TRIP_BYTES));
        const counts = this.trips.get(twin)!;
        if (counts[wire] === FOLLOWED_TRIPS) continue;
        counts[wire]++;
        this.doubts.inShaders.add(event);
      }
    });
  }
}
