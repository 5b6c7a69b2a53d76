// Programs that need Microsoft's compilers, against the fastest driver that runs them correctly.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { buildSample } from '../samples/samples.js';
import { entryPoint, scratchFolder } from '../support/cli.js';
import { WITH_COMPILERS } from '../support/hlsl.js';
import { captureCommand, spawnLogged } from '../support/wine.js';
import { duration, ratio, sideBySide, timeProcess, type Benchmark } from './measure.js';
import { replay } from './replay.js';
import { tracePath } from './workloads.js';

/** `NAME=COMMAND;...`, where each command runs its arguments with `wine` on another driver. */
const LISTED = process.env.CLEARCUT_BENCH_PEERS?.split(';').map((entry) => entry.split(/=(.*)/s, 2));
const PEERS = (LISTED ?? [['Wine', 'env']]).map(([name, command]) => ({ name, wrapper: command.split(' ') }));

const on = (peer, command) => [...peer.wrapper, ...command];

async function nativeJob(peer, { sample, args }) {
  const command = on(peer, ['wine', await buildSample(sample), ...args]);
  return () => timeProcess(WITH_COMPILERS, command);
}

async function capturedOn(peer, workload) {
  const trace = tracePath(workload);
  if (!existsSync(trace))
    timeProcess(WITH_COMPILERS, on(peer, captureCommand(trace, await buildSample(workload.sample), workload.args)));
  return trace;
}

/** A driver that is fast because it draws something else is no peer. */
async function isCorrect(peer, { sample, args }) {
  const trace = join(scratchFolder(), 'peer.cctrace');
  const capture = captureCommand(trace, await buildSample(sample), args, ['--snapshots']);
  if (spawnLogged(WITH_COMPILERS, on(peer, capture)).status !== 0) return false;
  const { status, stdout } = spawnLogged(process.execPath, [entryPoint, 'replay', trace, '--verify', '--json']);
  return status === 0 && JSON.parse(stdout).verify.compared > 0;
}

/** The seconds that each frame after the first adds. */
const perFrame = ([many, one], frames) => (many - one) / (frames - 1);

async function fastestPeer(check, runs, frames) {
  const timed = [];
  for (const peer of PEERS) {
    if (!(await isCorrect(peer, check))) continue;
    const jobs = [await nativeJob(peer, runs[0]), await nativeJob(peer, runs[1])];
    timed.push({ peer, jobs, seconds: perFrame(sideBySide(jobs, 1), frames) });
  }
  if (timed.length === 0) throw new Error(`No peer runs ${check.sample} correctly. CLEARCUT_BENCH_PEERS names more.`);
  return timed.toSorted((a, b) => a.seconds - b.seconds)[0];
}

/**
 * `workload(frames)` is what is timed, and `check` a short run of the same program whose pictures or readbacks a peer
 * must get right. With `firstFrame` the whole of a run of one frame counts, and otherwise what a further frame adds.
 */
export function againstPeers({ name, work, workload, check, frames, limit, firstFrame = false }): Benchmark {
  return {
    name,
    async run() {
      const runs = [frames, 1].map((count) => workload(count));
      const { peer, jobs } = await fastestPeer(check, runs, frames);
      const traces = [await capturedOn(peer, runs[0]), await capturedOn(peer, runs[1])];
      const seconds = sideBySide([...traces.map((trace) => () => replay(trace)), ...jobs]);
      const [ours, theirs] = [0, 2].map((i) => (firstFrame ? seconds[i + 1] : perFrame(seconds.slice(i), frames)));
      const measured = `${ratio(ours, theirs)}: ${duration(ours)} against ${duration(theirs)} on ${peer.name}`;
      return [{ work, measured, target: `${limit.toFixed(1)} x the peer`, met: ours <= limit * theirs }];
    },
  };
}
