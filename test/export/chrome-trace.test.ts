import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { D3D11Recorder } from '../../src/record/d3d11.js';
import { clearcut, scratchFolder } from '../support/cli.js';

test('frames, markers and events become nested slices', (t) => {
  const recorder = new D3D11Recorder();
  const { swapChain } = recorder.swapChain({ Width: 1, Height: 1 });
  const markers = recorder.context.named('Main').as('ID3DUserDefinedAnnotation');
  markers.BeginEvent({ Name: 'Outer "pass"' });
  for (let i = 0; i < 2; i++) {
    markers.BeginEvent({ Name: 'Inner' });
    recorder.context.ClearState();
    markers.EndEvent();
  }
  markers.EndEvent();
  swapChain.Present();
  markers.BeginEvent({ Name: 'Left open' });

  const output = join(scratchFolder(), 'perfetto.json');
  t.is(clearcut(['export', recorder.write(`${output}.cctrace`), '-o', output]).status, 0);
  const { traceEvents } = JSON.parse(readFileSync(output, 'utf8'));
  const spans = (keep) =>
    traceEvents
      .filter(keep)
      .sort((a, b) => a.ts - b.ts)
      .map(({ name, ts, dur }) => [name, ts, dur]);
  t.deepEqual(
    spans(({ cat }) => cat === 'frame'),
    [
      ['Frame 0', 0, 9],
      ['Frame 1', 9, 1],
    ],
  );
  t.deepEqual(
    spans(({ cat, args }) => cat === 'marker' && !args),
    [
      ['Outer "pass"', 0, 8],
      ['Inner', 1, 3],
      ['Inner', 4, 3],
      ['Left open', 9, 1],
    ],
  );
  t.deepEqual(
    spans(({ name }) => name === 'ClearState'),
    [
      ['ClearState', 2, 1],
      ['ClearState', 5, 1],
    ],
  );
  t.deepEqual(
    traceEvents.filter(({ name }) => name === 'thread_name').map(({ args }) => args.name),
    ['Frames', 'Queue Main'],
  );
});
