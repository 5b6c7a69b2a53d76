// What a benchmark is, and how it times whole processes.
import { spawnSync } from 'node:child_process';
import { entryPoint } from '../support/cli.js';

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
export function timed(run) {
  const start = performance.now();
  const result = run();
  const seconds = (performance.now() - start) / 1000;
  if (result.status !== 0) throw new Error(`A process ended with ${result.status}: ${result.stderr ?? result.error}`);
  return { seconds, stdout: result.stdout, stderr: result.stderr };
}

const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));`)}`;

/** Times a clearcut command. With `memory` it also gives the peak resident size in MiB. */
export function timeClearcut(args, { memory = false, env = {}, cwd = undefined } = {}) {
  const node = memory ? ['--import', REPORT_PEAK] : [];
  const options = { encoding: 'utf8', maxBuffer: 2 ** 30, cwd, env: { ...process.env, ...env } } as const;
  const result = timed(() => spawnSync(process.execPath, [...node, entryPoint, ...args.map(String)], options));
  return { ...result, peakMiB: Number(/^peak (\d+)$/m.exec(result.stderr)?.[1]) / 1024 };
}

/** The median seconds of each job. They take turns, so that a drift in the machine's speed hits all alike. */
export function sideBySide(jobs, repeats = REPEATS) {
  const rounds = Array.from({ length: repeats }, () => jobs.map((job) => job().seconds));
  return jobs.map((_, index) => median(rounds.map((round) => round[index])));
}
