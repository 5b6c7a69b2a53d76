import { readdirSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, dirname, join, sep } from 'node:path';
import { attempt, InputError } from '../../io/errors.js';
import type { CheckOutcome, CheckSettings } from './check-trace.js';
import { Checker } from './checker.js';

const TRACE_ENDING = /\.cctrace$/i;

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

export interface SuiteOptions extends CheckSettings {
  /** By default each baseline lies beside its trace. */
  readonly baselines?: string;
  /** A folder for images of failures. */
  readonly images: string;
  readonly jobs?: number;
  readonly shard?: Shard;
  readonly onResult?: (result: TraceResult, done: number, total: number) => void;
}

export interface TraceResult extends CheckOutcome {
  /** Relative to the folder, with forward slashes. */
  readonly trace: string;
  readonly seconds: number;
}

export interface SuiteResult extends Readonly<Record<CheckOutcome['status'], number>> {
  readonly results: readonly TraceResult[];
}

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** Sorted by code unit, so that every machine cuts the same shards. */
function findTraces(folder: string): string[] {
  const files = attempt(`read the folder ${folder}`, () => readdirSync(folder, { recursive: true, encoding: 'utf8' }));
  const traces = files
    .filter((file) => TRACE_ENDING.test(file) && !isFolder(join(folder, file)))
    .map((file) => file.replaceAll(sep, '/'));
  if (traces.length === 0) throw new InputError(`${folder} holds no .cctrace file.`);
  return traces.sort();
}

/** Replays one trace, or those in a folder and below it, against their baselines. */
export async function runSuite(path: string, options: SuiteOptions): Promise<SuiteResult> {
  const isFile = attempt(`open ${path}`, () => statSync(path)).isFile();
  const folder = isFile ? dirname(path) : path;
  const {
    baselines = folder,
    images,
    jobs: wantedJobs,
    shard = { index: 1, count: 1 },
    onResult,
    ...settings
  } = options;
  const traces = (isFile ? [basename(path)] : findTraces(folder)).filter(
    (_, place) => place % shard.count === shard.index - 1,
  );
  const jobs = Math.min(wantedJobs ?? availableParallelism(), traces.length);
  const threads = settings.threads ?? Math.max(1, Math.floor(availableParallelism() / jobs));
  const results: TraceResult[] = [];
  const queue = traces.entries();
  let done = 0;

  async function work(checker: Checker): Promise<void> {
    for (const [place, trace] of queue) {
      const start = performance.now();
      const stem = trace.replace(TRACE_ENDING, '');
      const baseline = join(baselines, `${stem}.ccbaseline`);
      const outcome = await checker.check({
        ...settings,
        threads,
        trace: join(folder, trace),
        baseline,
        images: join(images, `${stem}-images`),
      });
      results[place] = { trace, ...outcome, seconds: Math.round(performance.now() - start) / 1000 };
      onResult?.(results[place], ++done, traces.length);
    }
  }

  const checkers = Array.from({ length: jobs }, () => new Checker());
  try {
    await Promise.all(checkers.map(work));
  } finally {
    for (const checker of checkers) checker.close();
  }
  const counts = { passed: 0, failed: 0, unknown: 0, error: 0, updated: 0 };
  for (const { status } of results) counts[status]++;
  return { ...counts, results };
}
