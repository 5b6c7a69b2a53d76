// This build against an earlier one, on traces that the earlier one captured.
import { existsSync } from 'node:fs';
import { buildSample } from '../samples/samples.js';
import { duration, ratio, sideBySide, timeProcess, type Benchmark } from './measure.js';
import { SCENES, replay } from './replay.js';
import { tracePath } from './workloads.js';

/** The bin/run.js of a checkout that is built. */
const EARLIER = process.env.CLEARCUT_BENCH_EARLIER;

const earlier = (...args) => timeProcess(process.execPath, [EARLIER, ...args]);

export const earlierBenchmarks: Benchmark[] = (EARLIER ? SCENES : []).map(({ name, work, workload, frames }) => ({
  name: `earlier-${name}`,
  async run() {
    const { sample, args } = workload(frames, '--offscreen');
    const trace = tracePath({ sample: `earlier-${sample}`, args });
    if (!existsSync(trace)) earlier('capture', '-o', trace, '--', await buildSample(sample), ...args);
    const [now, before] = sideBySide([() => replay(trace), () => earlier('replay', trace)]);
    const measured = `${ratio(now, before)}: ${duration(now)} against ${duration(before)}`;
    return [{ work: `\`replay\`, 1080p, ${work}`, measured, target: 'no slower than before', met: now <= before }];
  },
}));
