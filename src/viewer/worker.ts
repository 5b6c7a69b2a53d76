// Replays away from the server's thread, so that a long question holds up no other worker.
import { parentPort, workerData } from 'node:worker_threads';
import { describeFailure } from '../io/errors.js';
import { frame } from './framing.js';
import type { Topic } from './protocol.js';
import { answer } from './session/session.js';
import { Traces } from './session/traces.js';

export interface Question {
  readonly id: number;
  readonly topic: Topic;
  readonly query: object;
}

export type Reply = { readonly id: number } & ({ readonly bytes: Uint8Array } | { readonly error: string });

const traces = new Traces(workerData);

parentPort!.on('message', async ({ id, topic, query }: Question) => {
  try {
    const bytes = frame(await answer(traces, topic, query));
    parentPort!.postMessage({ id, bytes } satisfies Reply, [bytes.buffer]);
  } catch (error) {
    parentPort!.postMessage({ id, error: describeFailure(error) } satisfies Reply);
  }
});
