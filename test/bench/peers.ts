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

export const BYTECODES = [
  { bytecode: 'DXBC', flags: [] },
  { bytecode: 'DXIL', flags: ['--dxil'] },
];

/** `NAME=COMMAND;...`, where each command runs its arguments with `wine` on another driver. */
const LISTED = process.env.CLEARCUT_BENCH_PEERS?.split(';').map((entry) => entry.split(/=(.*)/s, 2));
export const PEERS = (LISTED ?? [['Wine', 'env']]).map(([name, command]) => ({ name, wrapper: command.split(' ') }));

const on = (peer, command) => [...peer.wrapper, ...command];

/** A workload's `folder` is where its program finds compiled shaders. */
const argumentsOf = ({ args, folder = null }) => (folder ? [...args, '--shaders', folder] : args);

async function commandOn(peer, workload) {
  return on(peer, ['wine', await buildSample(workload.sample), ...argumentsOf(workload)]);
}

/** The job takes more variables for the environment. */
export async function nativeJob(peer, workload) {
  const command = await commandOn(peer, workload);
  return (env = {}) => timeProcess(WITH_COMPILERS, command, { env: { ...process.env, ...env } });
}

async function captureOn(peer, workload, trace, flags = []) {
  return on(peer, captureCommand(trace, await buildSample(workload.sample), argumentsOf(workload), flags));
}

export async function capturedOn(peer, workload) {
  const trace = tracePath(workload);
  if (!existsSync(trace)) timeProcess(WITH_COMPILERS, await captureOn(peer, workload, trace));
  return trace;
}

/** A driver that is fast because it draws something else is no peer. A program that `checksItself` fails on one. */
async function isCorrect(peer, workload) {
  if (workload.checksItself) return spawnLogged(WITH_COMPILERS, await commandOn(peer, workload)).status === 0;
  const trace = join(scratchFolder(), 'peer.cctrace');
  if (spawnLogged(WITH_COMPILERS, await captureOn(peer, workload, trace, ['--snapshots'])).status !== 0) return false;
  const { status, stdout } = spawnLogged(process.execPath, [entryPoint, 'replay', trace, '--verify', '--json']);
  return status === 0 && JSON.parse(stdout).verify.compared > 0;
}

/** `check` is a short run whose pictures or readbacks a peer must get right. */
export async function fastestPeer(check, secondsOn) {
  const correct = [];
  for (const peer of PEERS) if (await isCorrect(peer, check)) correct.push(peer);
  if (correct.length === 0) throw new Error(`No peer runs ${check.sample} correctly. CLEARCUT_BENCH_PEERS names more.`);
  if (correct.length === 1) return correct[0];
  const timed = [];
  for (const peer of correct) timed.push({ peer, seconds: await secondsOn(peer) });
  return timed.toSorted((a, b) => a.seconds - b.seconds)[0].peer;
}

/** Compares what each frame after the first adds to the time of `workload(frames)`. */
export function againstPeers({ name, work, workload, check, frames, limit }): Benchmark {
  const perFrame = ([many, one]: number[]) => (many - one) / (frames - 1);
  return {
    name,
    async run() {
      const runs = [frames, 1].map((count) => workload(count));
      const jobsOn = async (peer) => [await nativeJob(peer, runs[0]), await nativeJob(peer, runs[1])];
      const peer = await fastestPeer(check, async (peer) => perFrame(sideBySide(await jobsOn(peer), 1)));
      const traces = [await capturedOn(peer, runs[0]), await capturedOn(peer, runs[1])];
      const seconds = sideBySide([...traces.map((trace) => () => replay(trace)), ...(await jobsOn(peer))]);
      const [ours, theirs] = [perFrame(seconds), perFrame(seconds.slice(2))];
      const measured = `${ratio(ours, theirs)}: ${duration(ours)} against ${duration(theirs)} on ${peer.name}`;
      return [{ work, measured, target: `${limit.toFixed(1)} x the peer`, met: ours <= limit * theirs }];
    },
  };
}
