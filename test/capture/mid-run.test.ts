// Captures from mid-run, held against the driver's snapshots and against a replay of the whole run.
import { copyFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { openTrace } from '../../src/library/trace.js';
import { subresourcesOf, wholeResource } from '../../src/ops/geometry.js';
import { replayAll } from '../../src/replay/replay-all.js';
import { Catalog } from '../../src/runtime/catalog.js';
import { withReader } from '../../src/trace/reader.js';
import { clearcut, scratchFolder } from '../support/cli.js';
import { buildProgram, captureProgram, wineTests } from '../support/wine.js';
import { newTrace, readCalls } from './support.js';

const wineTest = wineTests(test);
const SMALL = ['--width', 64, '--height', 32];

async function run(name, flags, args) {
  const program = await buildProgram(`${name}.exe`, [`test/capture/carry/${name}.cpp`]);
  const output = newTrace();
  const result = captureProgram(output, program, [...SMALL, ...args], { flags: ['--json', '--snapshots', ...flags] });
  return { ...result, ...JSON.parse(result.stdout), output };
}

/** Every subresource of the resources that the frames write, as they are at one Present. */
function contentsAt(path, frame) {
  const [catalog, found] = [new Catalog(), {}];
  const after = (op, _event, { memory }) => {
    if (op.via !== 'present' || frame-- !== 0) return;
    for (const [id, { resource }] of catalog.resources) {
      if (!/ copy$|^Canvas$|^Count$/.test(catalog.label(id))) continue;
      for (const subresource of wholeResource(resource).flatMap(subresourcesOf)) {
        const { bytes, marks } = memory.read(subresource);
        const { plane, mip, slice } = subresource;
        const name = `${catalog.label(id)}, plane ${plane} mip ${mip} slice ${slice}`;
        found[name] = marks?.some(Boolean) ? 'not defined' : Buffer.from(bytes).toString('hex');
      }
    }
  };
  withReader(path, (reader) => replayAll(reader.calls(), { catalog, observer: { after } }));
  return found;
}

const rulesOf = (path) =>
  new Set(
    openTrace(path)
      .check()
      .findings.map(({ rule }) => rule),
  );

for (const name of ['carry11', 'carry12']) {
  wineTest(`${name}: each way to start gives the frames that a whole capture has`, async (t) => {
    const whole = await run(name, ['--frames', '12'], ['--frames', 20]);
    const script = ['--frames', 14, '--ask', 4, '--bracket', 8, '--press', 10];
    const { status, stderr, traces } = await run(name, ['--start', '1,3', '--frames', '1', '--hotkey', 'F9'], script);
    t.is(status, 0, stderr);
    t.regex(stderr, /asked 1\s+began 1\s+ended 1\s+finished/);
    t.deepEqual(
      traces.map(({ start, output }) => [start, /out(.*)\.cctrace$/.exec(output)[1]]),
      [
        [1, ''],
        [3, '-2'],
        [5, '-3'],
        [8, '-4'],
        [11, '-5'],
      ],
    );
    t.is(readdirSync(dirname(traces[0].output)).length, traces.length);

    if (name === 'carry12') {
      // A submit that was waiting for a fence when the capture started has made this copy.
      const [{ event }] = await openTrace(traces[0].output).query({ kind: 'copy' });
      t.deepEqual(
        openTrace(traces[0].output).read('Late', { event }).bytes,
        openTrace(whole.output).read('Late').bytes,
      );
    }

    const wholeRules = rulesOf(whole.output);
    t.false(wholeRules.has('overwritten-in-flight'));
    for (const { output, start, truncated } of traces) {
      const frames = start === 5 ? 2 : 1;
      const { verify, ...report } = openTrace(output).replay({ verify: true });
      t.like({ ...report, truncated }, { frames, truncated: false });
      t.true(verify.compared >= frames);
      t.is(verify.matched, verify.compared);
      t.deepEqual(
        [...rulesOf(output)].filter((rule) => !wholeRules.has(rule)),
        [],
      );
      // The program starts this one in the middle of a frame, after that frame's D3D11 copies.
      if (start === 8 && name === 'carry11') continue;
      const [found, expected] = [contentsAt(output, frames - 1), contentsAt(whole.output, start + frames - 1)];
      // Wine's D3D11 resolves a multisampled R11G11B10 texture when it is asked to copy it.
      for (const each of name === 'carry11' ? [found, expected] : [])
        delete each['MultiSmall copy, plane 0 mip 0 slice 0'];
      t.true(Object.keys(expected).length >= 25 && !Object.values(expected).includes('not defined'));
      t.deepEqual(found, expected, `from frame ${start}`);
      t.deepEqual(report.unsupported, []);
    }

    if (name === 'carry12') {
      // The baseline of one capture holds for itself, and not for a later frame, which has drawn more.
      const tested = join(scratchFolder(), 'frame.cctrace');
      const verdict = ({ output }, ...flags) => {
        copyFileSync(output, tested);
        return clearcut(['test', tested, '-o', scratchFolder(), ...flags]).status;
      };
      t.deepEqual([verdict(traces[0], '--update'), verdict(traces[0]), verdict(traces[1])], [0, 0, 1]);
    }

    // Both programs hold at least 4 MiB of noise that no frame reads.
    const { all, calls } = readCalls(traces[1].output);
    t.true(all('Contents').reduce((bytes, { args }) => bytes + args.data.size, 0) < 100_000);
    t.true(readCalls(whole.output).idOf('Unused') > 0);
    t.throws(() => readCalls(traces[1].output).idOf('Unused'));
    t.like(calls[0], { method: 'Capture.Start', args: { frame: 3 } });
    t.regex(clearcut(['info', traces[1].output]).stdout, /Starts +after 3 frames\n/);
  });
}

wineTest('the last capture ends the program, and --keep-unused leaves nothing out', async (t) => {
  const flags = ['--start', '2', '--frames', '2', '--keep-unused'];
  const { status, stderr, output } = await run('carry11', flags, ['--frames', 1000]);
  t.is(status, 0);
  t.notRegex(stderr, /finished/);
  t.is(readCalls(output).all('Present').length, 2);
  t.like(openTrace(output).read('Unused'), { width: 4 << 20, unknown: 0 });
  // Wine's own driver starts a buffer again where it should append, and the layer must notice that.
  t.deepEqual(
    new Set(
      readCalls(output)
        .all('Contents')
        .flatMap(({ args }) => (args.filled_size ? args.missing : [])),
    ),
    new Set(['the driver cannot append to it']),
  );
});

wineTest('a start that the program never reaches is an error, and writes nothing', async (t) => {
  const { status, stdout, output } = await run('carry11', ['--start', '5000'], ['--frames', 2]);
  t.is(status, 2);
  t.regex(stdout, /Nothing was captured from .*: it ended after 2 frames, before --start 5000/);
  t.deepEqual(readdirSync(dirname(output)), []);
});
