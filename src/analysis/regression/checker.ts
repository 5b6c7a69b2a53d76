import { fork, type ChildProcess } from 'node:child_process';
import type { CheckJob, CheckOutcome } from './check-trace.js';

/** A process that holds more than this is replaced, so that one large trace cannot starve the next. */
const MOST_RESIDENT_BYTES = 2 ** 29;

export interface ChildAnswer {
  readonly outcome: CheckOutcome;
  readonly residentBytes: number;
}

/** Checks one trace at a time in another process. That is kept for the next, as it takes longer to start than a small trace. */
export class Checker {
  private child: ChildProcess | null = null;

  constructor(private readonly program: URL = new URL('./child.js', import.meta.url)) {}

  async check(job: CheckJob): Promise<CheckOutcome> {
    const { outcome, residentBytes } = await this.ask(job);
    if (outcome.status === 'error' || residentBytes > MOST_RESIDENT_BYTES) this.close();
    return outcome;
  }

  close(): void {
    this.child?.kill();
    this.child = null;
  }

  private ask(job: CheckJob): Promise<ChildAnswer> {
    const child = (this.child ??= fork(this.program, { execArgv: [], stdio: ['ignore', 'ignore', 'ignore', 'ipc'] }));
    return new Promise((resolve) => {
      const fail = (cause: string): void =>
        resolve({
          outcome: { status: 'error', message: `The replay ended early: ${cause}.`, failures: [] },
          residentBytes: 0,
        });
      for (const event of ['message', 'error', 'exit']) child.removeAllListeners(event);
      child.on('message', (answer) => resolve(answer as ChildAnswer));
      child.on('error', ({ message }) => fail(message));
      child.on('exit', (code, signal) => fail(signal ?? `exit code ${code}`));
      child.send(job);
    });
  }
}
