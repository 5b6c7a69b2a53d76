// What the layer costs while it waits for a capture from mid-run to start.
import { join } from 'node:path';
import { scratchFolder } from '../support/cli.js';
import { buildProgram, captureCommand, plainCommand, spawnLogged } from '../support/wine.js';
import type { Benchmark } from './measure.js';
import { compareInTurns } from './turns.js';

const output = join(scratchFolder(), 'out.cctrace');
const waiting = (program, args) => captureCommand(output, program, args, ['--wait']);

/** No capture is ever asked for, and the command says so when the program has ended well. */
function run([file, ...args]) {
  const { status, stdout, stderr } = spawnLogged(file, args);
  if (status !== 0 && !/never asked for a capture\.\s+Its exit code was 0/.test(stderr)) throw new Error(stderr);
  return stdout;
}

const waitingTime: Benchmark = {
  name: 'capture-waiting-time',
  async run() {
    const { ratio, text } = await compareInTurns(plainCommand, waiting);
    return [
      {
        work: '`capture` waiting, at 10,000 calls a frame',
        measured: text,
        target: 'at most 1.05 x',
        met: ratio <= 1.05,
      },
    ];
  },
};

async function memoryRow(name, api) {
  const [few, many] = [500, 2500];
  const program = await buildProgram(`${name}.exe`, [`test/capture/carry/${name}.cpp`]);
  const args = ['--churn', '--width', 64, '--height', 32, '--frames', many];
  const [plain, waited] = [plainCommand, waiting].map((command) => {
    const stdout = run(command(program, args));
    const bytesAt = (frame) => Number(new RegExp(`after ${frame} frames: (\\d+)`).exec(stdout)[1]);
    return (bytesAt(many) - bytesAt(few)) / 2 ** 20;
  });
  return {
    work: `\`capture\` waiting, while a ${api} program makes and drops objects and lists each frame`,
    measured: `from frame ${few} to ${many} memory grows by ${waited.toFixed(1)} MiB, and without capture by ${plain.toFixed(1)} MiB`,
    // Keeping as little as 50 bytes for each dropped object would take this much.
    target: 'under 1 MiB more',
    met: waited - plain < 1,
  };
}

const waitingMemory: Benchmark = {
  name: 'capture-waiting-memory',
  run: async () => [await memoryRow('carry11', 'D3D11'), await memoryRow('carry12', 'D3D12')],
};

export const waitingBenchmarks = [waitingTime, waitingMemory];
