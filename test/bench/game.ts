// The frame of test/samples/game.cpp, from both compilers.
import { againstPeers } from './peers.js';
import { FULL_HD } from './workloads.js';

const game = (...args) => ({ sample: 'game', args });

export const gameBenchmarks = Object.entries({ DXBC: [], DXIL: ['--dxil'] }).map(([bytecode, flags]) =>
  againstPeers({
    name: `game-${bytecode.toLowerCase()}`,
    work: `\`replay\`, a game-like 1080p frame, ${bytecode}`,
    workload: (frames) => game('--frames', frames, ...FULL_HD, '--offscreen', ...flags),
    check: game('--frames', 1, '--width', 960, '--height', 540, ...flags),
    frames: 21,
    limit: 0.7,
  }),
);
