// Waiting in the backlog costs a tenth of plain shading, so it is given up for a while on targets where it saves less.
import type { Gpu } from '../gpu.js';
import type { Attachment } from './attachments.js';
import type { Pipeline } from './pipeline.js';
import type { PreparedDraw } from './prepare.js';
import { DEPTH_ATTACHMENT, DRAW, SAVINGS } from './records.js';
import { Scheduler } from './scheduler.js';

const REMEMBERED_TARGETS = 64;
const LEAST_SAVING = 1 / 10;
/** Two layers of 1080p, so that a pass is not judged by a first draw that has nothing under it. */
const QUADS_TO_JUDGE_BY = 2 ** 20;
/** Of batches, before it is tried again. */
const PAUSE = 100;
/** One kernel that both tests and shades is a little faster than two, which repays compiling it after so many vertices. */
const VERTICES_BEFORE_ONE_KERNEL = 2 ** 16;

/** The same for two draws if they write the same render targets. */
function targetsOf(attachments: readonly Attachment[]): string {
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

  /** Whether an opaque draw is better run as any other. */
  isFutile(pipeline: Pipeline, attachments: readonly Attachment[]): boolean {
    if (pipeline.verticesDrawn < VERTICES_BEFORE_ONE_KERNEL) return false;
    return this.gpu.unit(Scheduler).generation < (this.known.get(targetsOf(attachments))?.pausedUntil ?? 0);
  }

  /** Completes the DRAW record of an opaque draw, in the batch of this number. */
  write(record: number, draw: PreparedDraw, batch: number): void {
    const { u32 } = this.gpu.memory.arena;
    const targets = targetsOf(draw.attachments);
    if (this.known.size === REMEMBERED_TARGETS && !this.known.has(targets)) this.known.clear();
    const entry = this.known.get(targets) ?? { savings: this.records + this.known.size * SAVINGS.size, pausedUntil: 0 };
    this.known.set(targets, entry);
    if (Atomics.load(u32, (entry.savings + SAVINGS.waited) / 4) >= QUADS_TO_JUDGE_BY) {
      const [waited, shaded] = [SAVINGS.waited, SAVINGS.shaded].map((at) =>
        Atomics.exchange(u32, (entry.savings + at) / 4, 0),
      );
      if (shaded > waited * (1 - LEAST_SAVING)) entry.pausedUntil = batch + PAUSE;
    }
    // Whether a hidden quad's loop runs out of its budget must not depend on how far the other threads are.
    if (batch < entry.pausedUntil && !draw.stages.at(-1)!.variant.needsFinish) return;
    // Only neighbours are ever compared, so any change of targets gets a new number.
    if (targets !== this.last.targets) this.last = { targets, number: this.last.number + 1 };
    u32[(record + DRAW.opaqueTargets) / 4] = this.last.number;
    u32[(record + DRAW.savings) / 4] = entry.savings;
  }
}
