import type { Access } from '../ops/access.js';
import { accessesOf } from '../ops/accesses.js';
import { bufferRegion } from '../ops/geometry.js';
import { DEFINED, markOf, type Mark } from '../ops/mark.js';
import type { DiscardOp, DrawOp, IndirectOp, Op } from '../ops/op.js';
import { isWork } from '../ops/work.js';
import { dispatch } from './compute/dispatch.js';
import { generateMips } from './filter/generate-mips.js';
import { resolve } from './filter/resolve.js';
import { Gpu, type GpuOptions } from './gpu.js';
import type { Memory } from './memory/memory.js';
import { LateMarks } from './late-marks.js';
import { draw, type Consumed } from './raster/draw.js';
import { UnwrittenMarks } from './shader/watch/unwritten-marks.js';
import { copy } from './transfer/copy.js';
import { UnsupportedError } from './unsupported.js';

export interface Unsupported {
  readonly event: number;
  /** What `nameOfEvent` gave. */
  readonly name?: string;
  readonly reason: string;
}

/** Sees each op that runs. An indirect op is seen around the ops that it expands to. */
export interface OpObserver {
  before?(op: Op, event: number, emulator: Emulator): void;
  after?(op: Op, event: number, emulator: Emulator): void;
}

export interface EmulatorOptions extends GpuOptions {
  readonly observer?: OpObserver;
  /** Told of each draw on which marks had an effect, at the latest by the next flush. */
  readonly onConsumed?: (event: number, op: DrawOp, consumed: Consumed) => void;
  /** Names the event that is running. */
  readonly nameOfEvent?: () => string;
  /** Shaders take what nothing wrote as zeros, and do not mark it. For a replay whose contents nobody sees. */
  readonly zerosUnwritten?: boolean;
}

const ZERO = new Uint8Array(1);

/** Executes ops. Draws may be put off, but whatever reads `memory` sees them done. */
export class Emulator {
  readonly gpu: Gpu;
  readonly memory: Memory;
  /** Complete only after a flush. */
  readonly unsupported: Unsupported[] = [];
  private readonly nameOfEvent: EmulatorOptions['nameOfEvent'];
  private readonly lateMarks: LateMarks;
  private readonly observer?: OpObserver;
  private readonly onConsumed: EmulatorOptions['onConsumed'];
  private readonly unwritten: UnwrittenMarks | null;

  constructor(options: EmulatorOptions = {}) {
    this.gpu = new Gpu(options);
    this.memory = this.gpu.memory;
    this.observer = options.observer;
    this.onConsumed = options.onConsumed;
    this.nameOfEvent = options.nameOfEvent;
    this.lateMarks = this.gpu.unit(LateMarks);
    this.unwritten = options.zerosUnwritten ? null : new UnwrittenMarks(this.gpu);
  }

  run(event: number, ops: readonly Op[]): void {
    this.gpu.event = event;
    for (const op of ops) {
      this.observer?.before?.(op, event, this);
      this.lateMarks.endOp(null);
      this.memory.beginOp();
      try {
        if (this.unwritten && isWork(op)) this.unwritten.run(op, () => this.execute(op, event));
        else this.execute(op, event);
      } catch (error) {
        if (!(error instanceof UnsupportedError)) throw error;
        this.giveUp(accessesOf(op), event, error.message);
      }
      this.memory.beginOp();
      this.lateMarks.endOp(op);
      this.observer?.after?.(op, event, this);
    }
  }

  /** Finishes what was put off. */
  flush(): void {
    this.gpu.flush();
  }

  close(): void {
    this.gpu.close();
  }

  private execute(op: Op, event: number): void {
    const { gpu, memory, onConsumed } = this;
    switch (op.kind) {
      case 'clear':
        return op.fills.forEach(({ region, element }) => memory.fill(region, element));
      case 'discard':
        return this.discard(op, event);
      case 'copy':
        return copy(memory, op);
      case 'resolve':
        return resolve(memory, op);
      case 'generate-mips':
        return generateMips(memory, op);
      case 'draw':
        return draw(gpu, op, onConsumed && ((consumed) => onConsumed(event, op, consumed)), this.reporter);
      case 'dispatch':
        return void dispatch(gpu, op);
      case 'indirect':
        return this.expand(op, event);
      case 'unknown':
        return op.driverChosen
          ? this.taint(op.accesses, markOf('driver-chosen', event))
          : this.giveUp(op.accesses, event, op.reason);
      case 'release':
        return memory.release(op.resource);
      case 'output':
        return;
    }
  }

  private discard({ regions, cause }: DiscardOp, event: number): void {
    for (const region of regions) {
      if (cause !== undefined) this.memory.fill(region, ZERO);
      this.memory.mark(region, markOf('undefined', cause ?? event));
    }
  }

  private expand(op: IndirectOp, event: number): void {
    const inputs = op.inputs.map(bufferRegion).map((region) => this.memory.read(region, region.box!));
    const worst = inputs.reduce((mark, { marks }) => marks?.reduce((a, b) => Math.max(a, b), mark) ?? mark, DEFINED);
    if (worst === DEFINED) this.run(event, op.expand(inputs.map(({ bytes }) => bytes)));
    else this.taint(op.accesses, worst);
  }

  /** Gives what reports the running event as unsupported, now or later. */
  private readonly reporter = (): ((reason: string) => void) => {
    const source = { event: this.gpu.event, ...(this.nameOfEvent && { name: this.nameOfEvent() }) };
    return (reason) => {
      const place = this.unsupported.findLastIndex(({ event }) => event <= source.event) + 1;
      const before = this.unsupported[place - 1];
      if (before?.event !== source.event || before.reason !== reason)
        this.unsupported.splice(place, 0, { ...source, reason });
    };
  };

  private giveUp(accesses: readonly Access[], event: number, reason: string): void {
    this.reporter()(reason);
    this.taint(accesses, markOf('unknown', event));
  }

  private taint(accesses: readonly Access[], mark: Mark): void {
    for (const { region, mode } of accesses) {
      // Zeros, so that not even the bytes depend on what a write replaced.
      if (mode === 'write') this.memory.fill(region, ZERO);
      if (mode !== 'read') this.memory.mark(region, mark, mode === 'modify');
    }
  }
}
