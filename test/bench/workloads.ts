// The programs that the benchmarks run, and their captures.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { findWine, ON_WINDOWS } from '../../src/capture/toolchain.js';
import { buildSample } from '../samples/samples.js';
import { scratchFolder } from '../support/cli.js';
import { timeClearcut, timeProcess } from './measure.js';

export const FULL_HD = ['--width', 1920, '--height', 1080];
const folder = resolve(process.env.CLEARCUT_BENCH_TRACES ?? scratchFolder());

/** A scene of test/samples/scenes.cpp. More arguments replace the default size. */
export const scene = (name, frames, ...more) => ({
  sample: 'scenes',
  args: ['--scene', name, '--frames', frames, ...(more.includes('--width') ? [] : FULL_HD), ...more],
});

export const shadow = (frames, ...more) => ({ sample: 'shadow', args: ['--frames', frames, ...FULL_HD, ...more] });

/** Gives a job that times the program without clearcut. Each program waits for the GPU after every frame. */
export async function native({ sample, args }) {
  const [file, ...rest] = [...(ON_WINDOWS ? [] : [findWine()]), await buildSample(sample), ...args];
  return () => timeProcess(file, rest);
}

export const tracePath = ({ sample, args }) => join(folder, `${[sample, ...args].join('_')}.cctrace`);

/** The path of the program's trace, captured unless it is there already. */
export async function captured({ sample, args }) {
  const trace = tracePath({ sample, args });
  if (!existsSync(trace)) timeClearcut(['capture', '-o', trace, '--', await buildSample(sample), ...args]);
  return trace;
}
