// The six kernels of test/samples/compute.cpp, from both compilers.
import { join } from 'node:path';
import { packageRoot } from '../../src/io/package-root.js';
import { againstPeers, BYTECODES } from './peers.js';

const SHADERS = join(packageRoot, 'test', 'samples', 'fixtures');

export const computeBenchmarks = BYTECODES.map(({ bytecode, flags }) => {
  const workload = (frames) => ({ sample: 'compute', args: ['--frames', frames, ...flags], folder: SHADERS });
  return againstPeers({
    name: `compute-${bytecode.toLowerCase()}`,
    work: `\`replay\`, six compute kernels with group-shared memory and barriers, ${bytecode}`,
    workload,
    check: { ...workload(1), checksItself: true },
    frames: 7,
    limit: 1,
  });
});
