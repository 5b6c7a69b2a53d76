// Where answers come from: the server, or the report that the page is part of.
import type { Surface } from '../../images/surface.js';
import { unframe } from '../framing.js';
import { keyOf, type AnswerOf, type QueryOf, type ReportData, type Topic } from '../protocol.js';

export const report: ReportData | null = JSON.parse(document.getElementById('report')?.textContent ?? 'null');

/** How many answers are kept, of the topics whose answers are large and of all the others. */
const MOST_KEPT: Partial<Record<Topic, number>> = { surface: 8, summary: 1, overlay: 4, mesh: 4, debug: 8 };
const MOST_OTHERS = 200;

async function unpack(base64: string): Promise<unknown> {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return unframe(
    await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'))).arrayBuffer(),
  );
}

let ready: Promise<unknown> | undefined;

async function fromReport({ answers, surfaces }: ReportData, key: string): Promise<unknown> {
  if (key in surfaces) return unpack(surfaces[key]);
  const all = (await (ready ??= unpack(answers))) as Record<string, unknown>;
  if (!(key in all)) throw new Error('This is left out of the report.');
  return all[key];
}

async function fetched<T extends Topic>(topic: T, query: QueryOf<T>): Promise<AnswerOf<T>> {
  const token = new URLSearchParams(location.search).get('token') ?? '';
  const response = await fetch(`/api/${topic}?${new URLSearchParams({ token, query: JSON.stringify(query) })}`).catch(
    () => {
      throw new Error('The server has stopped. Run clearcut view again.');
    },
  );
  if (!response.ok) throw new Error(await response.text());
  return unframe(await response.arrayBuffer()) as AnswerOf<T>;
}

/** Stale parts of the page are dimmed only after this long, since each change of the page costs a paint. */
const PATIENCE_MS = 200;
let overdue = 0;

export function fromServer<T extends Topic>(topic: T, query: QueryOf<T>): Promise<AnswerOf<T>> {
  let isOverdue = false;
  const count = (change: number): boolean => document.body.classList.toggle('waiting', (overdue += change) > 0);
  const timer = setTimeout(() => (isOverdue = count(1)), PATIENCE_MS);
  return fetched(topic, query).finally(() => (isOverdue ? count(-1) : clearTimeout(timer)));
}

const caches = new Map<Topic | 'others', Map<string, Promise<unknown>>>();

/** Those of the surface that last left the cache, long after it left the screen. */
let spare: Uint8Array | null = null;

/** With any contents. New memory for a large image takes longer than filling it. */
export function spareBytes(length: number): Uint8Array {
  const bytes = spare?.length === length ? spare : new Uint8Array(length);
  spare = null;
  return bytes;
}

/** The same question gets the same object, for as long as it is among the recent ones. `find` is another way to it. */
export function ask<T extends Topic>(
  topic: T,
  query: QueryOf<T>,
  find?: () => Promise<AnswerOf<T>>,
): Promise<AnswerOf<T>> {
  const key = keyOf(topic, query);
  const [group, limit] = MOST_KEPT[topic] ? [topic, MOST_KEPT[topic]] : (['others', MOST_OTHERS] as const);
  const cache = caches.get(group) ?? new Map<string, Promise<unknown>>();
  caches.set(group, cache);
  const answer = cache.get(key) ?? (report ? fromReport(report, key) : (find?.() ?? fromServer(topic, query)));
  answer.catch(() => cache.delete(key));
  cache.delete(key);
  cache.set(key, answer);
  if (cache.size > limit) {
    const [[oldest, dropped]] = cache;
    cache.delete(oldest);
    if (topic === 'surface')
      (dropped as Promise<Surface>).then(
        ({ contents }) => (spare = contents.bytes),
        () => {},
      );
  }
  return answer as Promise<AnswerOf<T>>;
}
