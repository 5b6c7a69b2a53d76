// A draw that is put off may turn out, once it has run, to have no sure result: a loop ran out of its budget, or a mesh
// shader broke its limits. What it wrote is then marked, with all that was drawn on top of that meanwhile.
import type { Access } from '../ops/access.js';
import { accessesOf } from '../ops/accesses.js';
import { DEFINED, type Mark } from '../ops/mark.js';
import type { DrawOp, Op } from '../ops/op.js';
import type { Resource } from '../ops/resource.js';
import type { Gpu, Unit } from './gpu.js';

export class LateMarks implements Unit {
  /** How many draws that may go wrong have yet to finish. */
  private pending = 0;
  private unmarked: { readonly access: Access; readonly mark: Mark }[] = [];
  private readonly spoiled = new Map<Resource, Mark>();

  constructor(private readonly gpu: Gpu) {}

  /** Whether a draw that is submitted now must be passed to `follow` when it has finished. */
  get isWatching(): boolean {
    return this.pending > 0 || this.spoiled.size > 0;
  }

  expect(): void {
    this.pending++;
  }

  /** Once for each `expect`. */
  settle(op: DrawOp, mark: Mark): void {
    this.pending--;
    if (mark !== DEFINED) this.spoil(accessesOf(op), mark);
  }

  /** Takes note of an op that ran before the marks were there. */
  follow(op: Op): void {
    if (this.spoiled.size === 0) return;
    const accesses = accessesOf(op);
    const used = accesses.find(({ region, mode }) => mode !== 'write' && this.spoiled.has(region.resource));
    if (used) this.spoil(accesses, this.spoiled.get(used.region.resource)!);
  }

  afterFlush(): void {
    for (const { access, mark } of this.unmarked.splice(0)) this.gpu.memory.mark(access.region, mark, true);
  }

  /** Call it before and after each op. One that was under way when the marks came may have mapped without them. */
  endOp(op: Op | null): void {
    if (this.spoiled.size === 0) return;
    this.gpu.flush();
    if (op?.kind === 'draw' || op?.kind === 'dispatch') this.follow(op);
    this.afterFlush();
    this.spoiled.clear();
  }

  private spoil(accesses: readonly Access[], mark: Mark): void {
    for (const access of accesses.filter(({ mode }) => mode !== 'read')) {
      this.unmarked.push({ access, mark });
      this.spoiled.set(access.region.resource, mark);
    }
  }
}
