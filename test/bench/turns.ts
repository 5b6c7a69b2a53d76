// Times the frames of one program with and without the layer. Two whole runs differ by more than the layer costs, so
// both processes stay alive and take turns of a few frames, and a drift in the machine's speed hits both alike.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { buildProgram } from '../support/wine.js';
import { median, REPEATS } from './measure.js';

const FRAMES_A_TURN = 4;
const WARM_UP_TURNS = 3;
const TURNS = 40;
const ARGS = ['--width', '1920', '--height', '1080', '--frames', String(FRAMES_A_TURN)];

const sum = (values) => values.reduce((total, value) => total + value, 0);

function start([file, ...args]) {
  const child = spawn(file, args, { stdio: ['pipe', 'pipe', 'ignore'] });
  const ended = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    /** The mean milliseconds of its frames. */
    async takeTurn() {
      child.stdin.write('.');
      const { value, done } = await lines.next();
      if (done) throw new Error(`${[file, ...args].join(' ')} ended early.`);
      return sum(value.trim().split(' ').map(Number)) / FRAMES_A_TURN / 1000;
    },
    /** The milliseconds that it takes to end. */
    async stop() {
      const asked = performance.now();
      child.stdin.end();
      await ended;
      return performance.now() - asked;
    },
  };
}

async function turnsOfPair(commands) {
  const programs = commands.map(start);
  const turns = [];
  for (let turn = 0; turn < WARM_UP_TURNS + TURNS; turn++) {
    const times = [];
    for (const index of turn % 2 ? [0, 1] : [1, 0]) times[index] = await programs[index].takeTurn();
    turns.push(times);
  }
  const [plainEnd, layeredEnd] = [await programs[0].stop(), await programs[1].stop()];
  return { turns: turns.slice(WARM_UP_TURNS), afterwards: (layeredEnd - plainEnd) / (turns.length * FRAMES_A_TURN) };
}

/**
 * Each argument makes a command from a program and its arguments. The ratio is the median over all turns, and its range
 * that of the medians of each pair of processes. `afterwards` is what the layer takes to end, in milliseconds a frame.
 */
export async function compareInTurns(plainly, withLayer) {
  const program = await buildProgram('turns.exe', ['test/bench/fixtures/turns.cpp']);
  const runs = [];
  for (let pair = 0; pair < REPEATS; pair++) {
    runs.push(await turnsOfPair([plainly(program, ARGS), withLayer(program, ARGS)]));
  }
  const pairs = runs.map(({ turns }) => turns);
  const ratioOf = (turns) => median(turns.map(([plain, layered]) => layered / plain));
  const [ratio, ratios] = [ratioOf(pairs.flat()), pairs.map(ratioOf)];
  const [plain, layered] = [0, 1].map((index) => median(pairs.flat().map((times) => times[index])).toFixed(1));
  const range = `${Math.min(...ratios).toFixed(3)} to ${Math.max(...ratios).toFixed(3)}`;
  return {
    ratio,
    afterwards: median(runs.map(({ afterwards }) => afterwards)),
    text: `${layered} ms a frame against ${plain} ms: ${ratio.toFixed(3)} x (${range})`,
  };
}
