import { closeSync, openSync, readdirSync, utimesSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import fc from 'fast-check';
import { BitSet } from '../../src/io/bit-set.js';
import { SpooledList } from '../../src/io/spooled-list.js';
import { jsonPieces } from '../../src/cli/print/json.js';
import { subresourceAt, wholeResource } from '../../src/ops/geometry.js';
import { D3D11Recorder } from '../../src/record/d3d11.js';
import { withRun } from '../../src/replay/long/run-cache.js';
import { Spans } from '../../src/replay/long/spans.js';
import { Timeline } from '../../src/replay/timeline.js';
import { BlobPlaces } from '../../src/trace/blob-places.js';
import { withReader } from '../../src/trace/reader.js';
import { tiles } from '../analysis/bisect/tiles.js';
import { fuzzOptions, scratchFolder } from '../support/cli.js';
import { replayer, runOf } from '../support/comparing.js';

const STREAMED = { heldEvents: 0 };
const frameOf = (run, frame) => new BitSet().addRange(...run.rangeOf(frame));
const described = (events) =>
  Array.from(events, ({ id, call, frame, ops, bound }) => [
    id,
    call.index,
    frame,
    ops.map(({ kind }) => kind),
    bound?.describe(),
  ]);

test('spans hold what a set of numbers would', (t) => {
  const range = fc.tuple(fc.nat(24), fc.nat(8)).map(([start, length]) => [start, start + length]);
  const property = fc.property(fc.array(fc.tuple(fc.boolean(), range)), range, (edits, [from, to]) => {
    const [spans, members] = [new Spans(), new Array(40).fill(false)];
    for (const [adds, [start, end]] of edits) {
      spans[adds ? 'add' : 'remove'](start, end);
      members.fill(adds, start, end);
    }
    return (
      members.every((has, i) => spans.meets(i, i + 1) === has) &&
      spans.meets(from, to) === members.slice(from, to).includes(true)
    );
  });
  t.notThrows(() => fc.assert(property, fuzzOptions(300)));
});

test('a bit set lists its members in order', (t) => {
  const set = new BitSet().add(31).add(1000).add(0).add(32).add(31);
  t.deepEqual(
    [[...set], set.size, set.last, set.next(33), set.next(1001)],
    [[0, 31, 32, 1000], 4, 1000, 1000, Infinity],
  );
});

test('the places of blobs outlast the growth of their table, and a copy of it', (t) => {
  const places = new BlobPlaces();
  const hashes = Array.from({ length: 5000 }, (_, i) => i.toString(16).padStart(32, '0'));
  hashes.forEach((hash, i) => places.set(hash, 2 ** 33 + i));
  const copy = new BlobPlaces(places.table.slice());
  t.true(hashes.every((hash, i) => copy.get(hash) === 2 ** 33 + i));
  t.is(copy.get('ff'), undefined);
});

test('a list too long to hold keeps its items, and prints as JSON does', (t) => {
  const items = Array.from({ length: 9000 }, (_, i) => ({ i, text: 'é'.repeat(300) }));
  const [list, empty] = [new SpooledList(), new SpooledList()];
  for (const item of items) list.push(item);
  for (const index of [3, 8999]) list.replace(index, (items[index] = { i: -index, text: '' }));
  const printed = [...jsonPieces({ same: false, list, empty, rest: [{ a: 1 }] })].join('');
  t.true(printed === `${JSON.stringify({ same: false, list: items, empty: [], rest: [{ a: 1 }] }, null, 2)}\n`);
  t.deepEqual(list.drain(2), items.slice(0, 2));
});

for (const api of ['d3d11', 'd3d12']) {
  test(`${api}: a late frame depends on itself and the first, and comes by a shortcut`, (t) => {
    const { calls } = tiles(api, { frames: 20, tiles: 3 });
    const run = runOf(calls, STREAMED);
    const { events } = run.slice({ kept: frameOf(run, 18) });
    t.deepEqual([...new Set(Array.from(events, (id) => run.frameOf(id)))], [0, 18]);
    t.deepEqual(described(run.events(frameOf(run, 18))), described(Timeline.of(calls).eventsOf(18)));
    t.is(run.detours, 0);
  });

  test(`${api}: a timeline of one frame has the contents that all earlier frames left`, (t) => {
    const vertices = (tile, frame) => (frame === tile ? 4 : 0);
    const { calls } = tiles(api, { frames: 12, accumulates: true, clears: false, vertices });
    const [run, whole] = [runOf(calls, { heldEvents: 40 }), Timeline.of(calls)];
    const contents = (timeline, event) =>
      Array.from(timeline.catalog.resources.values(), ({ resource }) =>
        replayer.read(timeline.after(event), subresourceAt(resource, 0)),
      );
    // Forwards and back, so that it also starts from what it has worked out before.
    for (const frame of [7, 11, 3, 8]) {
      const [first] = run.rangeOf(frame);
      t.deepEqual(contents(run.timelineOf([frame]), first), contents(whole, first), `frame ${frame}`);
    }
  });
}

test('a shortcut that gives other events than the real ones is not taken', (t) => {
  const recorder = new D3D11Recorder();
  const { device, context } = recorder;
  const { swapChain, backBuffer } = recorder.swapChain({ Width: 4, Height: 4 });
  const pRenderTargetView = device.CreateRenderTargetView({ pResource: backBuffer });
  const annotation = context.as('ID3DUserDefinedAnnotation');
  for (let frame = 0; frame < 12; frame++) {
    // Every frame renews this call, so a shortcut leaves most out. But none of the markers is ever closed.
    annotation.BeginEvent({ Name: `frame ${frame}` });
    context.ClearRenderTargetView({ pRenderTargetView, ColorRGBA: [1, 0, 0, 1] });
    swapChain.Present();
  }
  const run = runOf(recorder.calls, STREAMED);
  const clear = [...run.work(frameOf(run, 11))].find(({ kind }) => kind === 'clear');
  t.deepEqual([clear.markers.length, run.detours], [12, 1]);
});

test.serial('a cached run reads only the calls that it needs, and is never stale or damaged', (t) => {
  const folder = scratchFolder();
  process.env.CLEARCUT_CACHE_DIR = folder;
  const path = join(folder, 'a.cctrace');
  function ask() {
    let readings = 0;
    const count = withReader(path, (reader) =>
      withRun(reader, { ...STREAMED, reading: (share) => (readings += Number(share < 0.1)) }, (run) => {
        const goal = { regions: wholeResource(run.resource('back buffer 1')), position: run.eventCount };
        return [...run.work(run.slice({ goals: [goal] }).events)].filter(({ kind }) => kind === 'draw').length;
      }),
    );
    return [count, readings > 0 ? 'read' : 'cached'];
  }
  tiles('d3d12', { frames: 10, tiles: 3 }).write(path);
  t.deepEqual(
    [ask(), ask()],
    [
      [3, 'read'],
      [3, 'cached'],
    ],
  );
  tiles('d3d12', { frames: 10, tiles: 6 }).write(path);
  t.deepEqual(
    [ask(), ask()],
    [
      [6, 'read'],
      [6, 'cached'],
    ],
  );

  // As a bad sector would, this leaves the file's time as it was.
  const cached = join(folder, 'indexes', readdirSync(join(folder, 'indexes'))[0]);
  const file = openSync(cached, 'r+');
  writeSync(file, Buffer.from('damage'), 0, 6, 40);
  closeSync(file);
  utimesSync(cached, new Date(), new Date('2020-01-01T00:00:00Z'));
  t.deepEqual(
    [ask(), ask()],
    [
      [6, 'read'],
      [6, 'cached'],
    ],
  );
});
