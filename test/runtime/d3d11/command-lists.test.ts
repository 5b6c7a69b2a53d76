import test from 'ava';
import { InputError } from '../../../src/io/errors.js';
import { Scene } from './scene.js';

const topologies = (outcome) => outcome.events('Flush').map(({ bound }) => bound.describe().topology);

function listOf(scene, record) {
  const deferred = scene.device.CreateDeferredContext();
  record(deferred);
  return deferred.FinishCommandList();
}

test('a list runs when, and as often as, it is executed', (t) => {
  const scene = new Scene();
  const texture = scene.texture('R8_UINT');
  const view = scene.rtv(texture);
  const pCommandList = listOf(scene, (deferred) => scene.clear(view, [1, 0, 0, 0], deferred));
  listOf(scene, (deferred) => scene.clear(view, [9, 0, 0, 0], deferred));
  for (const value of [2, 3]) {
    scene.clear(view, [value, 0, 0, 0]);
    scene.context.ExecuteCommandList({ pCommandList });
  }
  const outcome = scene.run();
  t.deepEqual(
    outcome.events().map(({ id, kind }) => `${kind} ${outcome.texels(texture, { event: id })}`),
    ['clear 2', 'submit 2', 'clear 1', 'clear 3', 'submit 3', 'clear 1'],
  );
});

test('a list inherits no state, and afterwards the state is restored or cleared', (t) => {
  const scene = new Scene();
  const pCommandList = listOf(scene, (deferred) => deferred.RSSetState());
  scene.context.IASetPrimitiveTopology({ Topology: 'POINTLIST' });
  for (const RestoreContextState of [true, false]) {
    scene.context.ExecuteCommandList({ pCommandList, RestoreContextState });
    scene.context.Flush();
  }
  const outcome = scene.run();
  t.is(outcome.events('RSSetState')[0].bound.describe().topology, 'UNDEFINED');
  t.deepEqual(topologies(outcome), ['POINTLIST', 'UNDEFINED']);
});

test('a deferred context that is asked to keeps its state for the next list, though the first never runs', (t) => {
  const scene = new Scene();
  const deferred = scene.device.CreateDeferredContext();
  deferred.IASetPrimitiveTopology({ Topology: 'LINELIST' });
  deferred.FinishCommandList({ RestoreDeferredContextState: true });
  for (let i = 0; i < 2; i++) {
    deferred.RSSetState();
    scene.context.ExecuteCommandList({ pCommandList: deferred.FinishCommandList() });
  }
  t.deepEqual(
    scene
      .run()
      .events('RSSetState')
      .map(({ bound }) => bound.describe().topology),
    ['LINELIST', 'UNDEFINED'],
  );
});

test('memory mapped on a deferred context is written when a nested list runs', (t) => {
  const scene = new Scene();
  const [pResource, copy] = [scene.buffer(Uint32Array.of(1), { Usage: 'DYNAMIC' }), scene.buffer(4)];
  const inner = listOf(scene, (deferred) => {
    deferred.Map({ pResource, MapType: 'WRITE_DISCARD' });
    scene.upload(pResource, Uint32Array.of(2), {}, deferred);
    deferred.Unmap({ pResource });
  });
  const outer = listOf(scene, (deferred) => deferred.ExecuteCommandList({ pCommandList: inner }));
  scene.context.CopyResource({ pDstResource: copy, pSrcResource: pResource });
  scene.context.ExecuteCommandList({ pCommandList: outer });
  const outcome = scene.run();
  t.deepEqual([outcome.words(copy), outcome.words(pResource)], [[1], [2]]);
});

test('lists that double at every level are refused', (t) => {
  const scene = new Scene();
  let pCommandList = listOf(scene, (deferred) => deferred.ClearState());
  for (let level = 0; level < 40; level++) {
    pCommandList = listOf(scene, (deferred) => [0, 1].forEach(() => deferred.ExecuteCommandList({ pCommandList })));
  }
  t.throws(() => scene.run(), { instanceOf: InputError, message: /nests command lists/ });
});

test('a list cannot execute itself', (t) => {
  const scene = new Scene();
  const deferred = scene.device.CreateDeferredContext();
  deferred.ExecuteCommandList({ pCommandList: 99 });
  deferred.FinishCommandList({ ppCommandList: 99 });
  scene.context.ExecuteCommandList({ pCommandList: 99 });
  const outcome = scene.run();
  t.deepEqual([outcome.events().length, outcome.findings], [1, ['unknown-object']]);
});

test('what-ifs skip a whole list, and swap or insert calls within one', (t) => {
  const scene = new Scene();
  const texture = scene.texture('R8_UINT');
  const view = scene.rtv(texture);
  listOf(scene, (deferred) => scene.clear(view, [7, 0, 0, 0], deferred));
  const other = scene.calls.at(-2);
  scene.context.IASetPrimitiveTopology({ Topology: 'POINTLIST' });
  scene.context.ExecuteCommandList({
    pCommandList: listOf(scene, (deferred) => scene.clear(view, [1, 0, 0, 0], deferred)),
  });
  scene.context.Flush();
  const edited = (event, edit) => scene.run({ edits: (id) => (id === event ? edit : undefined) });
  const skipped = edited(1, { skip: true });
  t.deepEqual(
    [skipped.texels(texture), topologies(skipped), skipped.events().length],
    [['undefined'], ['POINTLIST'], 4],
  );
  t.deepEqual(edited(2, { replace: () => other }).texels(texture), [7]);
  t.deepEqual(edited(2, { before: [other] }).texels(texture), [1]);
  t.deepEqual(edited(2, { after: [other] }).texels(texture), [7]);
});

test('a what-if can insert a clear at a creation or a Present', (t) => {
  const scene = new Scene();
  const { swapChain, backBuffer } = scene.swapChain({ Width: 1, Height: 1 });
  scene.clear(scene.rtv(backBuffer), [1, 0, 0, 0], scene.device.CreateDeferredContext());
  const before = [scene.calls.at(-1)];
  scene.buffer(Uint32Array.of(1));
  swapChain.Present();
  for (const event of [0, 1]) {
    t.deepEqual(scene.run({ edits: (id) => (id === event ? { before } : undefined) }).texels(backBuffer), [0xff]);
  }
});

test('memory is released only when no view, binding or list needs it', (t) => {
  const scene = new Scene();
  const { context } = scene;
  const texture = scene.texture('R8_UINT');
  const [bound, recorded] = [scene.srv(texture), scene.rtv(texture)];
  const released = () => {
    context.Flush();
    context.Flush();
    return scene
      .run()
      .ops('release')
      .map(({ resource }) => resource.id);
  };
  context.PSSetShaderResources({ ppShaderResourceViews: [bound] });
  const pCommandList = listOf(scene, (deferred) => scene.clear(recorded, [4, 0, 0, 0], deferred));
  for (const object of [texture, bound, recorded]) object.Release();
  context.ExecuteCommandList({ pCommandList, RestoreContextState: true });
  t.deepEqual(released(), []);
  pCommandList.Release();
  t.deepEqual(released(), []);
  context.ClearState();
  t.deepEqual(released(), [texture.id]);
  t.deepEqual(scene.run().texels(texture), [4]);
});
