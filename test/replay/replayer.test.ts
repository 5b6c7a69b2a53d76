import test from 'ava';
import fc from 'fast-check';
import { Checkpoints } from '../../src/replay/checkpoints.js';
import { replayAll } from '../../src/replay/replay-all.js';
import { Replayer } from '../../src/replay/replayer.js';
import { seek } from '../../src/replay/seek.js';
import { Timeline } from '../../src/replay/timeline.js';
import { BLUE, clearing, GREEN, RED, sampleCalls } from '../support/comparing.js';

const first = (resource) => ({ resource, plane: 0, mip: 0, slice: 0 });
const digest = ({ bytes, marks }) => `${Buffer.from(bytes).toString('base64')} ${marks?.join()}`;

test('a question runs only the events that it depends on', (t) => {
  const { calls } = clearing(({ clear, copy }) => {
    for (let frame = 0; frame < 50; frame++) {
      clear('unrelated', BLUE);
      clear('source', RED);
      clear('source', GREEN, [0, 0, 1, 1]);
      copy('source', 'out');
    }
  });
  const { after, resource } = seek(calls, { resource: 'out' });
  const replayer = new Replayer();
  t.deepEqual([...replayer.read(after, first(resource)).bytes.subarray(0, 8)], [0, 255, 0, 255, 255, 0, 0, 255]);
  t.is(replayer.executed, 3);
});

for (const [cacheBytes, checkpointMs] of [
  [0, undefined],
  [600, 0],
  [2 ** 20, 0],
]) {
  test(`in any order and with a cache of ${cacheBytes} bytes, contents are those of a plain replay`, (t) => {
    const names = ['a', 'b', 'c'];
    const name = fc.constantFrom(...names);
    const action = fc.tuple(fc.constantFrom('clear', 'patch', 'copy', 'discard'), name, name, fc.nat(6));
    const replayer = new Replayer({ cacheBytes, checkpointMs });
    const property = fc.property(
      fc.array(action, { minLength: 12, maxLength: 12 }),
      fc.array(fc.tuple(fc.nat(12), name), { minLength: 20 }),
      (actions, questions) => {
        const { calls } = clearing(({ clear, copy, discard, target }) => {
          names.forEach(target);
          for (const [kind, x, y, n] of actions) {
            if (kind === 'copy' && x !== y) copy(x, y);
            else if (kind === 'discard') discard(x);
            else clear(x, [n / 6, 0, 0, 1], kind === 'clear' ? undefined : [n, n, n + 2, 8]);
          }
        });
        const timeline = Timeline.of(calls);
        const plain = new Replayer().emulator;
        const expected = timeline.events.map(({ id, ops }) => {
          plain.run(id, ops);
          return names.map((one) => digest(plain.memory.read(first(timeline.resource(one)))));
        });
        return questions.every(
          ([id, one]) =>
            digest(replayer.read(timeline.after(id), first(timeline.resource(one)))) ===
            expected[id][names.indexOf(one)],
        );
      },
    );
    t.notThrows(() => fc.assert(property, { seed: 3, numRuns: 40 }));
  });
}

for (const sample of ['shadow-good', 'mirror']) {
  test(`each frame of ${sample}, replayed alone and last first, is as in a whole replay`, (t) => {
    const calls = sampleCalls(sample);
    const whole = [];
    const after = (op, event, { memory }) =>
      op.via === 'present' && whole.unshift([event, op.source.resource.id, digest(memory.read(op.source))]);
    replayAll(calls, { observer: { after } });
    const [timeline, replayer] = [Timeline.of(calls), new Replayer()];
    t.is(whole.length, 3);
    for (const [event, id, expected] of whole)
      t.true(digest(replayer.read(timeline.after(event), first(timeline.resource(`#${id}`)))) === expected);
  });
}

test('the checkpoint cache keeps to its budget, and counts a shared tile once', (t) => {
  const tile = () => ({ bytes: new Uint8Array(992), marks: 0, shared: true });
  const [checkpoints, shared, versions] = [new Checkpoints(3100), tile(), [{}, {}, {}]];
  checkpoints.add(versions[0], [shared, tile()]);
  checkpoints.add(versions[1], [shared, tile()]);
  t.is(checkpoints.bytes, 3 * 992 + 4 * 8);
  checkpoints.get(versions[0]);
  checkpoints.add(versions[2], [shared, tile()]);
  t.deepEqual(
    versions.map((version) => checkpoints.get(version) !== undefined),
    [true, false, true],
  );
});

test('a name means the resource that bears it at the time, and a released one keeps its last contents', (t) => {
  const { calls } = clearing(({ clear, target, recorder, list }) => {
    clear('old', RED);
    target('old').resource.named('out');
    recorder.submit(list);
    target('old').resource.Release();
    list.Reset({ pAllocator: recorder.device.CreateCommandAllocator() });
    recorder.queue.Signal({ pFence: recorder.device.CreateFence(), Value: 1 });
    recorder.queue.Signal({ pFence: recorder.device.CreateFence(), Value: 1 });
    clear('out', GREEN);
  });
  const read = (event) => {
    const { after, resource } = seek(calls, { resource: 'out', event });
    return [...new Replayer().read(after, first(resource)).bytes.subarray(0, 3)];
  };
  t.deepEqual(
    [read(1), read(2), read(undefined)],
    [
      [255, 0, 0],
      [255, 0, 0],
      [0, 255, 0],
    ],
  );
});
