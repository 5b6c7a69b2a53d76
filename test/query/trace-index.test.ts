import test from 'ava';
import { D3D12Recorder } from '../../src/record/d3d12.js';
import { sampleTrace } from '../support/cli.js';
import { indexed, rows, texture, transition, twoFrames, written } from './fixture.js';

const { recorder, depth } = twoFrames();
const path = written(recorder);
const names = (events) => [...events].map(({ name }) => name);
const [BARRIER, DEPTH_CLEAR, COLOR_CLEAR] = ['ResourceBarrier', 'ClearDepthStencilView', 'ClearRenderTargetView'];

test('the summary counts calls, events and frames', async (t) => {
  const index = await indexed(t, path);
  t.like(index.summary, { calls: recorder.calls.length, frames: 2, truncated: false, apis: ['D3D12'], threads: 1 });
  t.like(index.summary.eventKinds, { clear: 4, barrier: 8, marker: 4, submit: 2, present: 2 });
  t.is([...index.events()].length, index.summary.events);
});

test('a resource is touched by its accesses and its barriers', async (t) => {
  const index = await indexed(t, path);
  t.deepEqual(names(index.events({ resource: 'Back1' })), [BARRIER, COLOR_CLEAR, BARRIER, 'Present']);
  t.deepEqual([...index.events({ resource: `#${depth.id}` })], [...index.events({ resource: 'Depth' })]);
  const [first] = index.events({ resource: 'Depth' });
  t.like(first, {
    name: DEPTH_CLEAR,
    markers: ['Shadows'],
    target: { id: depth.id, name: 'Depth' },
    usages: ['clear'],
  });
  t.is(first.call, recorder.calls.find(({ method }) => method.endsWith(DEPTH_CLEAR)).index);
});

test('filters combine', async (t) => {
  const index = await indexed(t, path);
  t.deepEqual(names(index.events({ kind: 'clear', frame: 1 })), [DEPTH_CLEAR, COLOR_CLEAR]);
  t.deepEqual(names(index.events({ marker: 'shadow', frame: 0 })), ['BeginEvent', DEPTH_CLEAR, 'EndEvent']);
  t.deepEqual(names(index.events({ resource: 'Depth', frame: 1 })), [DEPTH_CLEAR, BARRIER, BARRIER]);
  t.deepEqual(names(index.events({ resource: 'Depth', kind: 'clear' })), [DEPTH_CLEAR, DEPTH_CLEAR]);
  t.deepEqual(names(index.events({ state: 'DEPTH_WRITE', frame: 0 })), [DEPTH_CLEAR, BARRIER]);
  t.deepEqual(names(index.events({ state: 'DEPTH_WRITE', resource: 'Back0' })), []);
  t.deepEqual(names(index.events({ resource: 'Back0', frame: 1 })), []);
  t.deepEqual(names(index.events({ frame: 9 })), []);
  t.deepEqual(names(index.events({ marker: '%' })), []);
});

test('a state is found by any part, alias or spelling', async (t) => {
  const index = await indexed(t, path);
  for (const state of [
    'depth_read',
    'D3D12_RESOURCE_STATE_PIXEL_SHADER_RESOURCE',
    'PIXEL_SHADER_RESOURCE | DEPTH_READ',
  ]) {
    t.deepEqual(names(index.events({ state })), [BARRIER, BARRIER], state);
  }
  t.deepEqual(names(index.events({ state: 'PRESENT', frame: 0 })), [BARRIER, 'Present']);
  t.deepEqual(names(index.events({ state: 'ALL_SHADER_RESOURCE' })), []);
  t.throws(() => [...index.events({ state: 'DEPTH_WRTE' })], { message: /Did you mean "DEPTH_WRITE"/ });
});

test('each subresource has its own state at an event', async (t) => {
  const index = await indexed(t, path);
  const [depthClear, colorClear] = index.events({ kind: 'clear' });
  const writable = ({ event }) =>
    [...index.statesAt(event, { state: 'DEPTH_WRITE' })].map(({ name, slice }) => [name, slice]);
  t.deepEqual(writable(depthClear), [
    ['Depth', 0],
    ['Depth', 1],
  ]);
  t.deepEqual(writable(colorClear), [['Depth', 1]]);
  t.like(
    [...index.statesAt(colorClear.event, { resource: 'Back0' })],
    [{ state: 'RENDER_TARGET', firstEvent: colorClear.event - 1, lastEvent: colorClear.event }],
  );
  t.throws(() => index.statesAt(index.summary.events), { message: /has no event/ });
});

test('a destroyed resource has no state', async (t) => {
  const recorder = new D3D12Recorder();
  const gone = texture(recorder, { Format: 'R8_UNORM' }, 'COPY_DEST').named('Gone');
  const kept = texture(recorder, { Format: 'R8_UNORM' }, 'COPY_DEST').named('Kept');
  for (const resource of [gone, kept]) {
    const list = recorder.commandList();
    transition(list, resource, 'COPY_DEST', 'COPY_SOURCE');
    recorder.submit(list);
    if (resource === gone) gone.Release();
  }
  const index = await indexed(t, written(recorder));
  const alive = [...index.events({ kind: 'barrier' })].map(({ event }) => names(index.statesAt(event)));
  t.deepEqual(alive, [['Gone', 'Kept'], ['Kept']]);
});

test('the views keep their columns', async (t) => {
  const index = await indexed(t, path);
  const columns = (view) => index.sql(`SELECT * FROM ${view}`).columns.join(' ');
  t.is(columns('calls'), 'call interface name object object_name thread result');
  t.is(columns('events'), 'event call frame name kind queue marker target target_name');
  t.is(columns('resources'), 'resource name dimension format width height depth array_size mip_levels samples call');
  t.is(
    columns('accesses'),
    'event resource resource_name mode usage state plane mip mip_count slice slice_count partial',
  );
  t.is(columns('states'), 'resource resource_name subresource plane mip slice state first_event last_event');
});

test('the views tell what a clear wrote', async (t) => {
  const sql = `SELECT name, resource_name, mode, state, slice_count, partial FROM accesses JOIN events USING (event)
    WHERE usage = 'clear' AND frame = 0 ORDER BY event`;
  t.deepEqual(rows(await indexed(t, path), sql), [
    [DEPTH_CLEAR, 'Depth', 'write', 'DEPTH_WRITE', 1, 0],
    [COLOR_CLEAR, 'Back0', 'write', 'RENDER_TARGET', 1, 1],
  ]);
});

test('a trace without events has an index', async (t) => {
  const index = await indexed(t, written(new D3D12Recorder()));
  t.like(index.summary, { events: 0, frames: 0 });
  t.deepEqual([...index.events({ state: 'COMMON' })], []);
});

test('a buffer is promoted by its use, and decays after the submit', async (t) => {
  const index = await indexed(t, sampleTrace('shadow-good'));
  const [draw] = index.events({ kind: 'draw' });
  const [present] = index.events({ kind: 'present' });
  const stateOf = (resource, { event }) => [...index.statesAt(event, { resource })][0].state;
  t.deepEqual([stateOf('Indices', draw), stateOf('Indices', present)], ['INDEX_BUFFER', 'COMMON']);
  t.is(stateOf('LightConstants', draw), 'GENERIC_READ');
});
