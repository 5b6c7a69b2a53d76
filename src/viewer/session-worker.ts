import { Worker } from 'node:worker_threads';
import { InputError } from '../io/errors.js';
import type { Topic } from './protocol.js';
import type { SessionSettings } from './session/traces.js';
import type { Question, Reply } from './worker.js';

/** A worker that answers questions in turn. It starts at the first, and again after it has failed. */
export class SessionWorker {
  private worker: Worker | null = null;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private lastId = 0;

  constructor(private readonly settings: SessionSettings) {}

  /** The framed answer. */
  async ask(topic: Topic, query: object): Promise<Uint8Array> {
    const id = ++this.lastId;
    (this.worker ??= this.start()).postMessage({ id, topic, query } satisfies Question);
    const reply = await new Promise<Reply>((resolve) => this.waiting.set(id, resolve));
    this.waiting.delete(id);
    if ('error' in reply) throw new InputError(reply.error);
    return reply.bytes;
  }

  async close(): Promise<void> {
    await this.worker?.terminate();
  }

  private start(): Worker {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData: this.settings, execArgv: [] });
    worker.on('message', (reply: Reply) => this.waiting.get(reply.id)?.(reply));
    worker.on('error', ({ message }) => {
      this.worker = null;
      for (const [id, resolve] of this.waiting) resolve({ id, error: message });
    });
    return worker;
  }
}
