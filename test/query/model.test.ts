// The index stores runs and intervals. These properties hold it against a plain list of what a program did.
import test from 'ava';
import fc from 'fast-check';
import { openIndex } from '../../src/query/open.js';
import { D3D12Recorder } from '../../src/record/d3d12.js';
import { fuzzOptions } from '../support/cli.js';
import { rows, texture, transition, written } from './fixture.js';

const SLICES = [0, 1, 2];
const STATES = ['RENDER_TARGET', 'COPY_SOURCE', 'PIXEL_SHADER_RESOURCE'];

const step = fc.record({
  target: fc.nat(1),
  slice: fc.constantFrom(null, ...SLICES),
  // A barrier to this state, or a clear.
  state: fc.constantFrom(null, null, ...STATES),
  // Enough to cross the blocks of events.
  repeats: fc.constantFrom(1, 1, 2, 70),
});

/** Records the steps, and notes for each call the slices that it touched and all states after it. */
function play(steps) {
  const recorder = new D3D12Recorder();
  const desc = { Format: 'R8_UNORM', DepthOrArraySize: SLICES.length, Flags: 'ALLOW_RENDER_TARGET' };
  const targets = [0, 1].map(() => texture(recorder, desc, STATES[0]));
  const view = recorder.device.CreateDescriptorHeap({ pDescriptorHeapDesc: { Type: 'RTV', NumDescriptors: 1 } }).at(0);
  const states = targets.map(() => SLICES.map(() => STATES[0]));
  const list = recorder.commandList();
  const log = [];
  for (const { target, slice, state, repeats } of steps) {
    const [pResource, own, slices] = [targets[target], states[target], slice === null ? SLICES : [slice]];
    const note = (touched) =>
      log.push({
        call: recorder.calls.length - 1,
        id: pResource.id,
        touched: touched.map((each) => [each, own[each]]),
        states: states.flat(),
      });
    if (state === null) {
      const Texture2DArray = { FirstArraySlice: slices[0], ArraySize: slices.length };
      const pDesc = { Format: 'R8_UNORM', ViewDimension: 'TEXTURE2DARRAY', Texture2DArray };
      recorder.device.CreateRenderTargetView({ pResource, pDesc, DestDescriptor: view });
      for (let i = 0; i < repeats; i++) {
        list.ClearRenderTargetView({ RenderTargetView: view, ColorRGBA: [1, 0, 0, 0] });
        note(slices);
      }
      continue;
    }
    const together = slice === null && own.every((each) => each === own[0]);
    for (const moved of together ? [SLICES] : slices.map((each) => [each])) {
      if (own[moved[0]] === state) continue;
      transition(list, pResource, own[moved[0]], state, together ? undefined : moved[0]);
      for (const each of moved) own[each] = state;
      note(moved);
    }
  }
  recorder.submit(list);
  return { path: written(recorder), log, ids: targets.map(({ id }) => id) };
}

function compare(t, index, { log, ids }) {
  const eventOf = new Map(rows(index, 'SELECT call, event FROM events'));
  const accesses = rows(
    index,
    'SELECT call, resource, slice, slice_count, state FROM accesses JOIN events USING (event) ORDER BY event, slice',
  );
  t.deepEqual(
    accesses.flatMap(([call, id, slice, count, state]) =>
      SLICES.slice(slice, slice + count).map((each) => [call, id, each, state]),
    ),
    log.flatMap(({ call, id, touched }) => touched.map((each) => [call, id, ...each])),
  );
  const calls = (entries) => [...entries].map(({ call }) => call);
  for (const id of ids)
    t.deepEqual(calls(index.events({ resource: `${id}` })), calls(log.filter((entry) => entry.id === id)));
  for (const state of STATES) {
    t.deepEqual(
      calls(index.events({ state })),
      calls(log.filter(({ touched }) => touched.some((each) => each[1] === state))),
    );
  }
  for (const { call, states } of log.filter((_, position) => position % 5 === 0)) {
    const event = eventOf.get(call);
    t.deepEqual(
      [...index.statesAt(event)].map(({ state }) => state),
      states,
    );
    t.deepEqual(
      rows(
        index,
        `SELECT state FROM states WHERE ${event} BETWEEN first_event AND last_event ORDER BY resource, subresource`,
      ).flat(),
      states,
    );
  }
}

test('accesses, filters and states agree with what the program did', async (t) => {
  const property = fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), async (steps) => {
    const program = play(steps);
    const index = await openIndex(program.path);
    try {
      compare(t, index, program);
    } finally {
      index.close();
    }
  });
  await fc.assert(property, fuzzOptions(25));
});
