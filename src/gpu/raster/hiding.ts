// Waiting in the backlog costs a tenth of plain shading, so it is given up for a while on targets where it saves less.
import type { Gpu } from '../gpu.js';
import type { PreparedDraw } from './prepare.js';
import { DEPTH_ATTACHMENT, DRAW, SAVINGS } from './records.js';

const REMEMBERED_TARGETS = 64;
const LEAST_SAVING = 1 / 10;
/** Of batches, before it is tried again. */
const PAUSE = 24;

/** The same for two draws if they write the same render targets. */
function targetsOf({ attachments }: PreparedDraw): string {
  return attachments
    .filter(({ index }) => index < DEPTH_ATTACHMENT)
    .map(({ mapping, view }) => [mapping.address, view.mip, view.slice, view.box?.front])
    .join(' ');
}

export class Hiding {
  private readonly records: number;
  private readonly known = new Map<string, { readonly savings: number; pausedUntil: number }>();
  private last = { targets: '', number: 0 };

  constructor(private readonly gpu: Gpu) {
    const { arena } = gpu.memory;
    this.records = arena.allocate(REMEMBERED_TARGETS * SAVINGS.size);
    arena.u8.fill(0, this.records, this.records + REMEMBERED_TARGETS * SAVINGS.size);
  }

  /** Completes the DRAW record of an opaque draw, in the batch of this number. */
  write(record: number, draw: PreparedDraw, batch: number): void {
    const { u32 } = this.gpu.memory.arena;
    const targets = targetsOf(draw);
    if (this.known.size === REMEMBERED_TARGETS && !this.known.has(targets)) this.known.clear();
    const entry = this.known.get(targets) ?? { savings: this.records + this.known.size * SAVINGS.size, pausedUntil: 0 };
    this.known.set(targets, entry);
    const [waited, shaded] = [SAVINGS.waited, SAVINGS.shaded].map((at) =>
      Atomics.exchange(u32, (entry.savings + at) / 4, 0),
    );
    if (shaded > waited * (1 - LEAST_SAVING)) entry.pausedUntil = batch + PAUSE;
    // Whether a hidden quad's loop runs out of its budget must not depend on how far the other threads are.
    if (batch < entry.pausedUntil && !draw.stages.at(-1)!.variant.needsFinish) return;
    // Only neighbours are ever compared, so any change of targets gets a new number.
    if (targets !== this.last.targets) this.last = { targets, number: this.last.number + 1 };
    u32[(record + DRAW.opaqueTargets) / 4] = this.last.number;
    u32[(record + DRAW.savings) / 4] = entry.savings;
  }
}
