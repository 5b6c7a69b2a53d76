// What a capture from mid-run carries that Wine's own Direct3D lacks. CLEARCUT_DXIL_DRIVER names a command that runs its
// arguments where Wine has vkd3d-proton and DXVK.
import test from 'ava';
import { openTrace } from '../../src/library/trace.js';
import { buildProgram, captureCommand, spawnLogged } from '../support/wine.js';
import { newTrace, readCalls } from './support.js';

const [driver, ...driverArgs] = process.env.CLEARCUT_DXIL_DRIVER?.split(' ') ?? [];
const driverTest = driver ? test.serial : test.skip;

/** Three frames from the second on, of which every byte that was read back must be known and be the driver's. */
async function captureAndVerify(t, name, args, readbacks) {
  const program = await buildProgram(`${name}.exe`, [`test/capture/carry/${name}.cpp`]);
  const output = newTrace();
  const command = captureCommand(
    output,
    program,
    ['--width', 64, '--height', 32, '--frames', 4, ...args],
    ['--start', '1'],
  );
  const { status, stderr } = spawnLogged(driver, [...driverArgs, ...command], { timeout: 120_000 });
  t.is(status, 0, stderr);
  const trace = openTrace(output);
  t.like(trace.replay({ verify: true }), { unsupported: [], verify: { compared: readbacks, matched: readbacks } });
  t.deepEqual(trace.check().findings, []);
  return readCalls(output);
}

for (const [name, readbacks] of Object.entries({ tiles11: 24, tiles12: 3 })) {
  driverTest(`${name}: tiles that were mapped and filled at launch are carried`, async (t) => {
    const { idOf } = await captureAndVerify(t, name, [], readbacks);
    t.throws(() => idOf('Unused'));
  });
}

driverTest('stream output appends where launch left off', async (t) => {
  const { all } = await captureAndVerify(t, 'carry11', ['--append'], 15);
  // The first frame has appended 48 bytes to each buffer that had room.
  t.deepEqual(
    all('Contents').flatMap(({ args }) => (args.filled_size ? Buffer.from(args.data.bytes()).readUInt32LE() : [])),
    [96, 256, 48],
  );
});
