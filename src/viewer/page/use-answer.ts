import { useRef, useState } from 'preact/hooks';
import { messageOf } from '../../io/errors.js';
import { keyOf, type AnswerOf, type QueryOf, type Topic } from '../protocol.js';
import { ask } from './backend.js';

export interface Loaded<T> {
  /** While `pending`, the value for the key before. */
  readonly value?: T;
  readonly error?: string;
  readonly pending: boolean;
}

/** Loads a value for each key, one at a time, skipping keys that were replaced meanwhile, as when a key is held down. */
export function useLoaded<T>(key: string | null, load: () => Promise<T>): Loaded<T> {
  const [done, setDone] = useState<{ key: string | null; value?: T; error?: string }>({ key: null });
  const busy = useRef(false);
  // Started while rendering, since an effect would wait for the next paint.
  if (key !== null && key !== done.key && !busy.current) {
    busy.current = true;
    void load()
      .then(
        (value) => ({ key, value }),
        (error) => ({ key, error: messageOf(error) }),
      )
      .then((result) => {
        busy.current = false;
        setDone(result);
      });
  }
  return key === null ? { pending: false } : { ...done, pending: key !== done.key };
}

export function useAnswer<T extends Topic>(topic: T, query: QueryOf<T> | null): Loaded<AnswerOf<T>> {
  return useLoaded(query && keyOf(topic, query), () => ask(topic, query!));
}
