// The one frame of test/samples/materials.cpp, nearly all of whose cost is compiling. A run takes so long that each is
// timed once.
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../support/cli.js';
import { duration, ratio, type Benchmark } from './measure.js';
import { BYTECODES, capturedOn, fastestPeer, nativeJob } from './peers.js';
import { replay } from './replay.js';
import { FULL_HD, tracePath } from './workloads.js';

/** Each side starts with an empty cache of its own, and then runs again with what it has kept. */
function firstAndSecond(job, variable) {
  const env = { [variable]: scratchFolder() };
  const filesKept = () => {
    const paths = readdirSync(env[variable], { recursive: true, encoding: 'utf8' });
    return paths.map((path) => statSync(join(env[variable], path)).ino);
  };
  const first = job(env).seconds;
  const kept = new Set(filesKept());
  const second = job(env).seconds;
  return { first, second, added: filesKept().filter((file) => !kept.has(file)).length };
}

export const pipelineBenchmarks = BYTECODES.map(({ bytecode, flags }): Benchmark => ({
  name: `pipelines-${bytecode.toLowerCase()}`,
  async run() {
    const folder = join(dirname(tracePath({ sample: 'materials', args: [] })), 'materials');
    mkdirSync(folder, { recursive: true });
    const scene = (pipelines, ...more) => ({
      sample: 'materials',
      args: ['--frames', 1, '--pipelines', pipelines, ...FULL_HD, ...flags, ...more],
      folder,
    });
    const peer = await fastestPeer(scene(12), async (peer) => {
      const job = await nativeJob(peer, scene(12, '--offscreen'));
      return job({ MESA_SHADER_CACHE_DIR: scratchFolder() }).seconds;
    });
    const whole = scene(500, '--offscreen');
    // The capture also compiles the HLSL, which then is no part of the peer's time.
    const trace = await capturedOn(peer, whole);
    const ours = firstAndSecond((env) => replay(trace, { env }), 'CLEARCUT_CACHE_DIR');
    const theirs = firstAndSecond(await nativeJob(peer, whole), 'MESA_SHADER_CACHE_DIR');
    const measured = (run) =>
      `${ratio(ours[run], theirs[run])}: ${duration(ours[run])} against ${duration(theirs[run])} on ${peer.name}`;
    return [
      {
        work: `\`replay\`, the first frame with 500 pipelines, ${bytecode}, with empty caches`,
        measured: measured('first'),
        target: '1.0 x the peer',
        met: ours.first <= theirs.first,
      },
      {
        work: 'the same again, with what each side has kept',
        measured: `${measured('second')}; ${ours.added} shaders or kernels compiled`,
        target: 'nothing is compiled again',
        met: ours.added === 0,
      },
    ];
  },
}));
