// The captures in traces/, held against the driver's snapshots and against what their sources say.
import test from 'ava';
import { join } from 'node:path';
import { openTrace } from '../../src/index.js';
import { clearcut, sampleTrace, scratchFolder } from '../support/cli.js';
import { wineTests } from '../support/wine.js';
import { captureSample, SAMPLE_TRACES } from './samples.js';

const FRAMES = 3;
const WIDTH = 480;
const wineTest = wineTests(test);

/** The RGBA bytes of the last frame. */
function lastFrame(t, trace, resource) {
  const pixels = openTrace(trace).read(resource);
  t.like(pixels, { undefined: 0, unknown: 0 });
  return Buffer.from(pixels.bytes);
}

function assertReplays(t, trace, snapshots) {
  const { verify, unsupported } = openTrace(trace).replay({ verify: true });
  const compared = snapshots ? FRAMES : 0;
  t.like(verify, { compared, matched: compared });
  t.deepEqual(unsupported, []);
}

for (const [name, { snapshots }] of Object.entries(SAMPLE_TRACES)) {
  test(`${name} replays whole${snapshots ? ', and matches the driver' : ''}`, (t) => {
    assertReplays(t, sampleTrace(name), snapshots);
  });

  test(`${name} is a correct program`, (t) => {
    const { findings } = openTrace(sampleTrace(name)).check();
    t.deepEqual(
      findings.filter(({ severity, rule }) => severity === 'error' || rule === 'unknown-contents'),
      [],
    );
  });
}

test('a bundle draws what its calls draw without it', (t) => {
  const [bundled, inline] = ['bundle', 'bundle-inline'].map((name) => lastFrame(t, sampleTrace(name), 'BackBuffer0'));
  t.true(bundled.equals(inline));
});

test('DXIL and DXBC draw the same picture from one source', (t) => {
  const [dxil, dxbc] = ['shadow-dxil', 'shadow-good'].map((name) => lastFrame(t, sampleTrace(name), 'BackBuffer0'));
  // The compilers order sums differently.
  t.is(
    dxil.findIndex((code, i) => Math.abs(code - dxbc[i]) > 1),
    -1,
  );
});

test('a bad clear under DXIL shaders is bisected', (t) => {
  const trace = sampleTrace('shadow-dxil');
  const sql = "SELECT max(event) event FROM events WHERE name = 'ClearDepthStencilView' AND marker LIKE 'Shadow pass%'";
  const [{ event }] = clearcut(['query', trace, '--sql', sql, '--json']).json.rows;
  const { json } = clearcut(['bisect', trace, trace, '--set', `${event}:Depth=0.5`, '-o', scratchFolder(), '--json']);
  t.like(json.culprit, { event, name: 'ClearDepthStencilView' });
});

test('ClearView draws the chart', (t) => {
  const frame = lastFrame(t, sampleTrace('clearview'), 'BackBuffer');
  const pixel = (x, y) => [...frame.subarray((y * WIDTH + x) * 4).subarray(0, 3)];
  const near = (x, y, color) =>
    t.true(
      pixel(x, y).every((code, i) => Math.abs(code - 255 * color[i]) <= 0.6),
      `${x},${y} is ${pixel(x, y)}`,
    );
  const [background, full, white, orange] = [
    [0.1, 0.14, 0.22],
    [0.3, 0.9, 0.8],
    [1, 1, 1],
    [1, 0.4, 0.2],
  ];
  // In frame 2 the last bar, of level 250, covers 404 <= x < 444 and 70 <= y < 240.
  for (const [x, y] of [
    [404, 70],
    [443, 239],
  ])
    near(x, y, full);
  for (const [x, y] of [
    [403, 70],
    [404, 69],
    [444, 239],
    [443, 240],
  ])
    near(x, y, background);
  near(26, 20, white);
  near(459, 243, white);
  for (const left of [348, 388, 428]) {
    near(left + 12, 16 + 12, orange);
    near(left + 13, 16 + 6, white);
  }
});

test('the shadow pass is recorded on three threads besides the main one', (t) => {
  const sql =
    "SELECT count(DISTINCT thread) n FROM events JOIN calls USING (call) WHERE frame = 0 AND marker LIKE 'Shadow pass%'";
  t.deepEqual(clearcut(['query', sampleTrace('shadow-good'), '--sql', sql, '--json']).json.rows, [{ n: 4 }]);
});

for (const name of ['shadow-bad', 'bundle-inline', 'mirror', 'clearview']) {
  wineTest(`${name} still builds, and a new capture matches the driver`, async (t) => {
    const trace = join(scratchFolder(), 'new.cctrace');
    await captureSample(name, trace);
    assertReplays(t, trace, SAMPLE_TRACES[name].snapshots);
  });
}
