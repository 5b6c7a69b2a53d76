// `npm run bench [-- FILTER...]`: runs the benchmarks whose names contain a filter, and prints a Markdown table.
import { spawnSync } from 'node:child_process';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { findWine, ON_WINDOWS } from '../../src/capture/toolchain.js';
import { messageOf } from '../../src/io/errors.js';
import { missingForWine, withWine } from '../support/wine.js';
import { bindlessBenchmarks } from './bindless.js';
import { captureBenchmarks } from './capture.js';
import { checkBenchmarks } from './check.js';
import { compareBenchmarks } from './compare.js';
import { computeBenchmarks } from './compute.js';
import { earlierBenchmarks } from './earlier.js';
import { gameBenchmarks } from './game.js';
import { lightingBenchmark } from './lighting.js';
import { longRunBenchmarks } from './long-runs.js';
import { REPEATS, type Benchmark } from './measure.js';
import { pipelineBenchmarks } from './pipelines.js';
import { queryBenchmarks } from './query.js';
import { replayBenchmarks } from './replay.js';
import { viewerBenchmarks } from './viewer.js';

const BENCHMARKS: Benchmark[] = [
  ...gameBenchmarks,
  lightingBenchmark,
  ...computeBenchmarks,
  ...pipelineBenchmarks,
  ...replayBenchmarks,
  ...earlierBenchmarks,
  ...bindlessBenchmarks,
  ...compareBenchmarks,
  ...longRunBenchmarks,
  ...captureBenchmarks,
  ...checkBenchmarks,
  ...queryBenchmarks,
  ...viewerBenchmarks,
];
const SERVER_IDLE_SECONDS = 300;

function refuse(message) {
  console.error(message);
  process.exit(2);
}

/** Enters the Wine environment once, so that no measurement includes setting it up. */
function rerunWithWine() {
  const [file, ...args] = withWine(process.argv);
  const env = { ...process.env, CLEARCUT_BENCH_READY: '1' };
  process.exit(spawnSync(file, args, { stdio: 'inherit', env }).status ?? 2);
}

function machine() {
  const wine = ON_WINDOWS
    ? []
    : [spawnSync(findWine(), ['--version'], { encoding: 'utf8' }).stdout.split(' ')[0].trim()];
  const hardware = [
    cpus()[0].model.trim(),
    `${availableParallelism()} cores`,
    `${Math.round(totalmem() / 2 ** 30)} GiB`,
  ];
  return [...hardware, type(), `Node ${process.versions.node}`, ...wine].join(', ');
}

async function rowsOf(benchmark) {
  try {
    return await benchmark.run();
  } catch (error) {
    process.exitCode = 2;
    console.error(messageOf(error));
    return [{ work: benchmark.name, measured: 'failed to run', target: '', met: false }];
  }
}

const filters = process.argv.slice(2);
const chosen = BENCHMARKS.filter(({ name }) => filters.length === 0 || filters.some((filter) => name.includes(filter)));
if (chosen.length === 0) refuse(`No benchmark matches. They are ${BENCHMARKS.map(({ name }) => name).join(', ')}.`);
if (missingForWine.length > 0) refuse(`The benchmarks need ${missingForWine.join(', ')}.`);
if (!process.env.CLEARCUT_BENCH_READY) rerunWithWine();
// A server that stays up spares the peer Wine's cold start. If one is running, this does nothing.
if (!ON_WINDOWS) spawnSync('wineserver', [`-p${SERVER_IDLE_SECONDS}`], { stdio: 'ignore' });

console.log(`${machine()}. Medians of ${REPEATS} or more runs.\n`);
console.log('| Work | Measured | Target | |\n| --- | --- | --- | --- |');
for (const benchmark of chosen) {
  for (const { work, measured, target, met } of await rowsOf(benchmark)) {
    console.log(`| ${work} | ${measured} | ${target} | ${met ? 'met' : '**missed**'} |`);
  }
}
