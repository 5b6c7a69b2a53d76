// What capture costs. Start-up is taken out by timing a short and a long run; compressing the trace is counted in.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { buildSample } from '../samples/samples.js';
import { scratchFolder } from '../support/cli.js';
import { ratio, sideBySide, timeClearcut, type Benchmark } from './measure.js';
import { native, scene } from './workloads.js';

const FEW_FRAMES = 5;
const MANY_FRAMES = 105;
const milliseconds = (seconds) => `${(seconds * 1000).toFixed(1)} ms`;
const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(2)} MiB`;
const perFrame = (few, many) => (many - few) / (MANY_FRAMES - FEW_FRAMES);

/** The seconds that a frame takes without and with capture, and the bytes that it adds to the trace. */
async function frameCost(workload) {
  const runs = [FEW_FRAMES, MANY_FRAMES].map((frames) => ({
    ...workload(frames),
    trace: join(scratchFolder(), 'out.cctrace'),
  }));
  const program = await buildSample(runs[0].sample);
  const capturing =
    ({ trace, args }) =>
    () =>
      timeClearcut(['capture', '-o', trace, '--', program, ...args]);
  // The first capture may have to build the DLL.
  capturing(runs[0])();
  const [few, many, fewCaptured, manyCaptured] = sideBySide([
    await native(runs[0]),
    await native(runs[1]),
    ...runs.map(capturing),
  ]);
  return {
    plain: perFrame(few, many),
    captured: perFrame(fewCaptured, manyCaptured),
    bytes: perFrame(statSync(runs[0].trace).size, statSync(runs[1].trace).size),
  };
}

const manyCalls: Benchmark = {
  name: 'capture-calls',
  async run() {
    const { plain, captured } = await frameCost((frames) => scene('draws', frames, '--offscreen'));
    return [
      {
        work: '`capture` of 10,000 calls a frame',
        measured: `${milliseconds(captured)} a frame against ${milliseconds(plain)}: ${ratio(captured, plain)}`,
        target: 'at most 1.1 x',
        met: captured <= 1.1 * plain,
      },
    ];
  },
};

async function mappedCost(mappedMiB, changedKiB) {
  const args = ['--mapped', mappedMiB, '--changed', changedKiB];
  const { plain, captured, bytes } = await frameCost((frames) => ({
    sample: 'mapped',
    args: [...args, '--frames', frames],
  }));
  const added = captured - plain;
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

export const captureBenchmarks = [manyCalls, mappedMemory];
