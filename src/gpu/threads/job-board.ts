import type { KernelFunction } from './kernel-table.js';

// Tickets only count up, across jobs, so a thread that wakes late cannot claim an item of a job that is over.
const NEXT_TICKET = 0;
const END_TICKET = 1;
const FINISHED = 2;
const FIRST_TICKET = 3;
const KERNEL = 4;
const ARGUMENT = 5;
const KERNEL_COUNT = 6;
const FAILED = 7;
const WORDS = 8;

/** Jobs tend to follow one another closely, and waking a thread takes longer than this many polls. */
const SPINS = 2000;

/** The shared words through which threads claim the items of one job at a time. */
export class JobBoard {
  private readonly words: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(WORDS * 4)) {
    this.words = new Int32Array(buffer);
  }

  /** The previous job must be over. `kernelCount` is how many kernels a thread needs to take part. */
  post(kernel: number, argument: number, items: number, kernelCount: number): void {
    const { words } = this;
    words[FIRST_TICKET] = words[END_TICKET];
    words[KERNEL] = kernel;
    words[ARGUMENT] = argument;
    words[KERNEL_COUNT] = kernelCount;
    words[FAILED] = 0;
    Atomics.add(words, END_TICKET, items);
    Atomics.notify(words, END_TICKET);
  }

  /** Runs items until none is left to claim. `kernels` gives the thread's functions, at least `count` of them. */
  work(thread: number, kernels: (count: number) => readonly KernelFunction[], onError: (error: unknown) => void): void {
    const { words } = this;
    for (;;) {
      const ticket = Atomics.load(words, NEXT_TICKET);
      if (ticket === Atomics.load(words, END_TICKET)) return;
      if (Atomics.compareExchange(words, NEXT_TICKET, ticket, ticket + 1) !== ticket) continue;
      const end = Atomics.load(words, END_TICKET);
      try {
        kernels(words[KERNEL_COUNT])[words[KERNEL]](words[ARGUMENT], (ticket - words[FIRST_TICKET]) | 0, thread);
      } catch (error) {
        onError(error);
        Atomics.store(words, FAILED, 1);
      }
      if (((Atomics.add(words, FINISHED, 1) + 1) | 0) === end) Atomics.notify(words, FINISHED);
    }
  }

  get isIdle(): boolean {
    return Atomics.load(this.words, FINISHED) === this.words[END_TICKET];
  }

  /** Waits for the items that other threads have claimed, and tells whether all items succeeded. */
  awaitFinished(): boolean {
    const { words } = this;
    for (let finished; (finished = Atomics.load(words, FINISHED)) !== words[END_TICKET];)
      this.awaitChange(FINISHED, finished);
    return Atomics.exchange(words, FAILED, 0) === 0;
  }

  awaitJob(): void {
    this.awaitChange(END_TICKET, Atomics.load(this.words, NEXT_TICKET));
  }

  private awaitChange(word: number, value: number): void {
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(this.words, word) !== value) return;
    Atomics.wait(this.words, word, value);
  }
}
