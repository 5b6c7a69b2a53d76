import { MessageChannel, Worker, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { JobBoard } from './job-board.js';
import { KernelTable, type KernelFunction } from './kernel-table.js';
import type { WorkerSetup } from './worker.js';

/** A compiled function that every thread can call. */
export interface Kernel {
  /** Its place in each thread's table. */
  readonly index: number;
  /** Runs it on the calling thread. */
  readonly call: KernelFunction;
}

/**
 * Runs a kernel once for each item of a job, on the calling thread (number 0) and on workers. Workers start with the
 * first job that has several items. They only help: one that is slow to start, or fails to, claims nothing.
 */
export class ThreadPool {
  private readonly board: JobBoard;
  private readonly table: KernelTable;
  private readonly modules: WebAssembly.Module[] = [];
  private workers: { worker: Worker; port: MessagePort }[] | null = null;

  constructor(
    private readonly memory: WebAssembly.Memory,
    readonly threads: number,
    /** Answers the requests of compiled code on any thread. */
    answer: KernelFunction = () => 0,
  ) {
    this.board = new JobBoard(JobBoard.bufferFor(threads), (...question) => [answer(...question), this.modules.length]);
    this.table = new KernelTable(memory, answer);
  }

  install(module: WebAssembly.Module): Kernel {
    const index = this.table.add(module);
    this.modules.push(module);
    for (const { port } of this.workers ?? []) port.postMessage(module);
    return { index, call: this.table.functions[index] };
  }

  /** Calls `kernel(argument, item, thread)` for each item below `items`, in any order, and waits for all. */
  run(kernel: Kernel, argument: number, items: number): void {
    this.start(kernel, argument, items);
    this.finish();
  }

  /**
   * Finishes the job before, then lets the workers begin this one while the caller does something else. The items from
   * `firstPhase` on wait for those before it.
   */
  start(kernel: Kernel, argument: number, items: number, firstPhase = 0): void {
    this.finish();
    if (items > 1) this.workers ??= this.startWorkers();
    this.board.post({ kernel: kernel.index, argument, items, firstPhase }, this.modules.length);
  }

  /** Joins in the started job, and returns when it is over. */
  finish(): void {
    let cause: unknown;
    this.board.work(
      0,
      () => this.table.functions,
      (error) => (cause = error),
    );
    if (this.board.awaitFinished()) return;
    for (const { port } of this.workers ?? []) cause ??= receiveMessageOnPort(port)?.message;
    throw new Error(`Compiled code failed: ${String(cause)}`, { cause });
  }

  close(): void {
    for (const { worker, port } of this.workers ?? []) {
      port.close();
      void worker.terminate();
    }
    this.workers = [];
  }

  private startWorkers(): { worker: Worker; port: MessagePort }[] {
    return Array.from({ length: this.threads - 1 }, (_, i) => {
      const { port1: port, port2 } = new MessageChannel();
      const workerData: WorkerSetup = { memory: this.memory, board: this.board.buffer, port: port2, thread: i + 1 };
      const worker = new Worker(new URL('./worker.js', import.meta.url), {
        workerData,
        transferList: [port2],
        execArgv: [],
      });
      worker.on('error', (error) => process.emitWarning(`A replay thread could not start: ${error.message}`));
      worker.unref();
      for (const module of this.modules) port.postMessage(module);
      return { worker, port };
    });
  }
}
