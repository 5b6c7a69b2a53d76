import { availableParallelism } from 'node:os';
import type { Descriptor, Stage } from '../ops/bindings.js';
import { Memory } from './memory/memory.js';
import { KERNEL_EXPORT } from './threads/kernel-table.js';
import { ThreadPool, type Kernel } from './threads/pool.js';
import { compileModule } from './wasm/compile.js';
import { Constants } from './wasm/constants.js';
import type { Body } from './wasm/module.js';

export interface GpuOptions {
  /** How many threads work, the caller's included. Results do not depend on it. */
  readonly threads?: number;
  /** How much of the resources' contents compiled code keeps at hand. Results do not depend on it either. */
  readonly residentBytes?: number;
  readonly onFetch?: (fetch: Fetch) => void;
}

/** A descriptor that a shader takes from an array or a heap. An index past the end is given as the length. */
export interface Fetch {
  readonly event: number;
  readonly stage: Stage;
  readonly binding: number;
  readonly index: number;
  readonly descriptor: Descriptor;
  /** False where the index was worked out ahead, and the access lies in a branch that may not be taken. */
  readonly isCertain: boolean;
}

/** State that one part of the emulator keeps for each Gpu. */
export interface Unit {
  /** Begins the work that it has put off, in the background. */
  start?(): void;
  /** Finishes that work. */
  flush?(): void;
  /** Called when all such work is finished, and the host may touch any memory. */
  afterFlush?(): void;
}

const MAX_DEFAULT_THREADS = 16;
const KERNEL_PARAMETERS = ['i32', 'i32', 'i32'] as const;

export type KernelBody = Body<typeof KERNEL_PARAMETERS>;

/** What executors share: memory, threads and compiled code. */
export class Gpu {
  readonly memory: Memory;
  readonly constants: Constants;
  readonly pool: ThreadPool;
  /** The event being executed, which is the cause in any mark that it makes. */
  event = 0;
  readonly onFetch: GpuOptions['onFetch'];
  /** What answers the requests of compiled code, by an address that the code knows. */
  readonly servers = new Map<number, (...question: number[]) => number>();
  private isServing = false;
  private readonly kernels = new Map<string, Kernel>();
  private readonly units = new Map<unknown, Unit>();

  constructor({
    threads = Math.min(availableParallelism(), MAX_DEFAULT_THREADS),
    residentBytes,
    onFetch,
  }: GpuOptions = {}) {
    this.onFetch = onFetch;
    this.memory = new Memory(residentBytes);
    this.constants = new Constants(this.memory.arena);
    this.pool = new ThreadPool(this.memory.arena.memory, threads, (...words) => this.serve(words));
    // While a request is served, the only work that runs is the op that made it.
    this.memory.onConflict = () => void (this.isServing || this.flush());
  }

  /** Compiles a function of three integers, once for each key, which outlives the process and must name all that `body` depends on. */
  kernel(key: string, body: KernelBody): Kernel {
    let kernel = this.kernels.get(key);
    if (!kernel) {
      kernel = this.pool.install(
        compileModule(key, this.constants, (module) => module.function(KERNEL_PARAMETERS, 'void', body, KERNEL_EXPORT)),
      );
      this.kernels.set(key, kernel);
    }
    return kernel;
  }

  /** The one instance of a class for this Gpu. */
  unit<T extends object>(type: new (gpu: Gpu) => T & Unit): T {
    let unit = this.units.get(type);
    if (!unit) this.units.set(type, (unit = new type(this)));
    return unit as T;
  }

  /** Lets the workers begin what was put off, as no more is coming for a while. */
  start(): void {
    for (const unit of this.units.values()) unit.start?.();
  }

  /** Finishes all work that was put off, and ends every mapping. */
  flush(): void {
    for (const unit of this.units.values()) unit.flush?.();
    this.memory.unmapAll();
    for (const unit of this.units.values()) unit.afterFlush?.();
  }

  close(): void {
    this.pool.close();
  }

  private serve(words: readonly number[]): number {
    const [server, ...question] = words.map((word) => word >>> 0);
    this.isServing = true;
    try {
      return this.servers.get(server)!(...question);
    } finally {
      this.isServing = false;
    }
  }
}
