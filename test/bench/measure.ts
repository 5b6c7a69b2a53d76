// What a benchmark is, and how it times whole processes.
import { entryPoint } from '../support/cli.js';
import { spawnLogged } from '../support/wine.js';

/** A line of the table of results. */
export interface Row {
  readonly work: string;
  readonly measured: string;
  readonly target: string;
  readonly met: boolean;
}

export interface Benchmark {
  /** What the filter of `npm run bench -- FILTER` looks at. */
  readonly name: string;
  run(): Row[] | Promise<Row[]>;
}

export const REPEATS = Number(process.env.CLEARCUT_BENCH_REPEATS ?? 3);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const duration = (seconds) => (seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(2)} s`);

export const ratio = (a, b) => `${(a / b).toFixed(2)} x`;

/** Runs a process to its end. A failure is no measurement, so it throws. */
export function timeProcess(file, args, { status: expected = 0, ...options } = {}) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnLogged(file, args, options);
  const seconds = (performance.now() - start) / 1000;
  if (status !== expected) throw new Error(`${args.join(' ')} ended with ${status}: ${stderr}`);
  return { seconds, stdout, stderr };
}

const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));`)}`;

/** Times a clearcut command. With `memory` it also gives the peak resident size in MiB. */
export function timeClearcut(args, { memory = false, env = {}, cwd = undefined, status = 0 } = {}) {
  const node = memory ? ['--import', REPORT_PEAK] : [];
  const result = timeProcess(process.execPath, [...node, entryPoint, ...args], {
    cwd,
    status,
    env: { ...process.env, ...env },
  });
  return { ...result, peakMiB: Number(/^peak (\d+)$/m.exec(result.stderr)?.[1]) / 1024 };
}

/** The median seconds of each job. They take turns, so that a drift in the machine's speed hits all alike. */
export function sideBySide(jobs, repeats = REPEATS) {
  const rounds = Array.from({ length: repeats }, () => jobs.map((job) => job().seconds));
  return jobs.map((_, index) => median(rounds.map((round) => round[index])));
}
