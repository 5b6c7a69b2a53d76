// A long run is streamed, and a short one held. With the limit lowered, short runs take every path that long ones do.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { bisectCondition } from '../../src/analysis/bisect/bisect-condition.js';
import { equals } from '../../src/analysis/bisect/conditions.js';
import { debugShader } from '../../src/analysis/debug/debug.js';
import { pixelHistory } from '../../src/analysis/history/history.js';
import { subresourceAt } from '../../src/ops/geometry.js';
import { Timeline } from '../../src/replay/timeline.js';
import { scratchFolder } from '../support/cli.js';
import { bisectCalls, diffCalls, replayer, runOf, sampleCalls, trimCalls } from '../support/comparing.js';
import { tiles } from './bisect/tiles.js';

/** With 0 nothing is held. With 30, what a question depends on is, if that is a frame or two. */
const LIMITS = [{ heldEvents: 0 }, { heldEvents: 30 }];
const SCENE = { frames: 10, tiles: 3, framesInFlight: 2 };
const PIXEL = { x: 1, y: 19 };
/** Tile 1 is drawn only in frame 2 and 3, and stays. */
const KEPT = { accumulates: true, clears: false, vertices: (tile, frame) => (tile !== 1 || frame >> 1 === 1 ? 4 : 0) };
const green = (when) => (tile, frame) => (tile === 1 && when(frame) ? [0, 1, 0, 1] : [0.5, 0, 1, 1]);

/** What both runs have, what the bad one has, and what bisect must say first. */
const FAULTS = {
  'a sampler set before the first frame': [{ fixedTime: true }, { filter: 'MIN_MAG_MIP_LINEAR' }, /LINEAR/],
  'a constant under a running clock': [{}, { exposure: 0.5, step: 0.13 }, /`exposure` is 0.5, not 1.375/],
  'a missing clear': [{ accumulates: true }, { clears: false }, /ClearRenderTargetView is missing/],
  'an early frame that shows through all later ones': [
    KEPT,
    { tint: green((frame) => frame < 4) },
    /\(frame 3\).*`tint`/,
  ],
  'a frame in the middle': [{}, { tint: green((frame) => frame === 4) }, /\(frame 4\).*`tint`/],
  'a constant in a shuffled ring': [
    {},
    { exposure: 0.5, slot: (tile, frame) => (tile + frame + 1) % 3 },
    /`exposure` is 0.5/,
  ],
};

for (const [turn, api] of ['d3d11', 'd3d12'].entries()) {
  // The APIs take the faults by turns, unless a long run is asked for.
  const faults = Object.entries(FAULTS).filter((_, i) => process.env.CLEARCUT_FUZZ_RUNS || i % 2 === turn);
  for (const [title, [common, fault, sentence]] of faults) {
    test(`${api}: diff and bisect stream to the same answer for ${title}`, (t) => {
      const [good, bad] = [common, { ...common, ...fault }].map(
        (options) => tiles(api, { ...SCENE, ...options }).calls,
      );
      const held = bisectCalls(good, bad);
      t.regex(held.culprit.sentence, sentence);
      for (const limit of LIMITS) t.deepEqual(bisectCalls(good, bad, limit), held);
      t.deepEqual(diffCalls(good, bad, LIMITS[0]), diffCalls(good, bad));
    });
  }

  test(`${api}: history, debug and a condition find the draw of an early frame`, (t) => {
    const { calls } = tiles(api, { ...SCENE, ...KEPT });
    const name = `back buffer ${api === 'd3d12' ? 1 : 0}`;
    const answers = (limit) => {
      const run = runOf(calls, limit);
      const history = pixelHistory(run, run.resource(name), { ...PIXEL, threads: 1 });
      const { event, after } = history.events.at(-1);
      const debugged = debugShader(run.timelineTo(event), { event, pixel: [PIXEL.x, PIXEL.y], replayer });
      const condition = equals({ ...PIXEL, width: 1, height: 1 }, after.values);
      return { history, debugged, onset: bisectCondition(run, replayer, condition) };
    };
    const held = answers({});
    t.like(held.history.events.at(-1), { frame: 3, kind: 'draw' });
    t.is(held.onset.culprit.event, held.history.events.findLast(({ changed }) => changed).event);
    for (const limit of LIMITS) t.deepEqual(answers(limit), held);
  });

  for (const [title, options, limit] of [
    ['independent frames', { frames: 24 }, LIMITS[1]],
    ['frames that accumulate', KEPT, LIMITS[0]],
  ]) {
    test(`${api}: a late one of ${title} is trimmed to the same picture`, (t) => {
      const { calls } = tiles(api, { ...SCENE, ...options });
      const picture = (timeline, event) => {
        const [{ source }] = timeline.event(event).ops.filter(({ kind }) => kind === 'output');
        return replayer.read(timeline.after(event), subresourceAt(source.resource, 0)).bytes;
      };
      const whole = Timeline.of(calls);
      const { id } = whole.eventsOf(whole.events.at(-1).frame - 1).at(-1);
      const trimmed = trimCalls(calls, { event: id, threads: 1, ...limit });
      t.deepEqual(picture(Timeline.of(trimmed.calls), trimmed.event), picture(whole, id));
      t.true(trimmed.calls.length < (options === KEPT ? calls.length : calls.length / 5));
      t.deepEqual(trimmed.newErrors, []);
    });
  }
}

test('a streamed bisect of a real capture writes the same images', (t) => {
  const [good, bad] = ['shadow-good', 'shadow-bad'].map(sampleCalls);
  const [held, streamed] = [{}, LIMITS[0]].map((limit) => {
    const { culprit } = bisectCalls(good, bad, { ...limit, images: scratchFolder() });
    return [
      culprit.sentence,
      ...culprit.images.flatMap(({ before, after }) => [before, after]).map((path) => readFileSync(path)),
    ];
  });
  t.true(held.length > 1);
  t.deepEqual(streamed, held);
});
