// What capture costs.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { capture } from '../../src/capture/capture.js';
import { buildSample } from '../samples/samples.js';
import { scratchFolder } from '../support/cli.js';
import { captureCommand, plainCommand } from '../support/wine.js';
import { median, REPEATS, type Benchmark } from './measure.js';
import { compareInTurns } from './turns.js';
import { waitingBenchmarks } from './waiting.js';
import { native } from './workloads.js';

const FEW_FRAMES = 5;
const MANY_FRAMES = 105;
const milliseconds = (seconds) => `${(seconds * 1000).toFixed(1)} ms`;
const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(2)} MiB`;
const output = join(scratchFolder(), 'out.cctrace');

/** One run without capture and one with: the seconds until the program ends, those that compressing takes after it. */
async function measureRun(workload) {
  const plain = (await native(workload))().seconds;
  const options = { program: await buildSample(workload.sample), args: workload.args.map(String), output };
  const start = performance.now();
  let ended;
  const { exitCode } = await capture({ ...options, onCompress: () => (ended ??= performance.now()) });
  if (exitCode !== 0) throw new Error(`${workload.sample} ended with ${exitCode} under capture.`);
  const compressing = (performance.now() - ended) / 1000;
  return { plain, captured: (ended - start) / 1000, compressing, bytes: statSync(output).size };
}

/** What each of those figures grows by with a frame. Start-up is taken out by timing a short and a long run. */
async function frameCost(workload) {
  // The first capture may have to build the DLL.
  await measureRun(workload(1));
  const [few, many] = [[], []];
  for (let round = 0; round < REPEATS; round++) {
    few.push(await measureRun(workload(FEW_FRAMES)));
    many.push(await measureRun(workload(MANY_FRAMES)));
  }
  const typical = (runs, figure) => median(runs.map((run) => run[figure]));
  const growth = (figure) => (typical(many, figure) - typical(few, figure)) / (MANY_FRAMES - FEW_FRAMES);
  return Object.fromEntries(Object.keys(few[0]).map((figure) => [figure, growth(figure)]));
}

const manyCalls: Benchmark = {
  name: 'capture-calls',
  async run() {
    const capturing = (program, args) => captureCommand(output, program, args);
    const { ratio, text, afterwards } = await compareInTurns(plainCommand, capturing);
    return [
      {
        work: '`capture` of 10,000 calls a frame',
        measured: `${text}. Compressing after it has ended takes ${afterwards.toFixed(1)} ms a frame`,
        target: 'at most 1.1 x',
        met: ratio <= 1.1,
      },
    ];
  },
};

async function mappedCost(mappedMiB, changedKiB) {
  const args = ['--mapped', mappedMiB, '--changed', changedKiB];
  const { plain, captured, compressing, bytes } = await frameCost((frames) => ({
    sample: 'mapped',
    args: [...args, '--frames', frames],
  }));
  const added = captured + compressing - plain;
  return { added, bytes, changed: changedKiB * 1024, text: `${milliseconds(added)} and ${mebibytes(bytes)} a frame` };
}

// If cost followed the size of the mapping, a tenth of the change would cost the same, and an eighth of the size an eighth.
const mappedMemory: Benchmark = {
  name: 'capture-mapped',
  async run() {
    const base = await mappedCost(256, 2620);
    const lessChanged = await mappedCost(256, 264);
    const lessMapped = await mappedCost(32, 2620);
    return [
      {
        work: '`capture` with 256 MiB mapped and 1% (2.56 MiB) changed a frame',
        measured: `adds ${base.text}; with 0.1% changed ${lessChanged.text}; with the same change in 32 MiB ${lessMapped.text}`,
        target: 'time and size follow what changed',
        met:
          [base, lessChanged].every(({ bytes, changed }) => bytes < 1.1 * changed) &&
          lessChanged.added < base.added / 4 &&
          base.added < 2 * lessMapped.added,
      },
    ];
  },
};

export const captureBenchmarks = [manyCalls, mappedMemory, ...waitingBenchmarks];
