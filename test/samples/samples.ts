import { buildProgram, captureProgram } from '../support/wine.js';

export const buildSample = (name) => buildProgram(`${name}.exe`, [`test/samples/${name}.cpp`]);

/** How each trace in traces/ is captured. Snapshots are left out where Wine does not execute what the program calls. */
export const SAMPLE_TRACES = {
  'shadow-good': { sample: 'shadow', args: [], snapshots: true },
  'shadow-bad': { sample: 'shadow', args: ['--shadow-clear', '0.5'], snapshots: true },
  bundle: { sample: 'bundle', args: [], snapshots: false },
  'bundle-inline': { sample: 'bundle', args: ['--no-bundle'], snapshots: true },
  mirror: { sample: 'mirror', args: [], snapshots: true },
  clearview: { sample: 'clearview', args: [], snapshots: false },
};

export async function captureSample(name, output) {
  const { sample, args, snapshots } = SAMPLE_TRACES[name];
  const flags = snapshots ? ['--snapshots'] : [];
  const { status, stderr } = captureProgram(output, await buildSample(sample), args, { flags });
  if (status !== 0) throw new Error(`The capture of ${name} ended with ${status}: ${stderr}`);
}
