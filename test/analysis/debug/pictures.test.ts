import { NodeIO } from '@gltf-transform/core';
import test from 'ava';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { clearcut, scratchFolder } from '../../support/cli.js';
import { SmallScene } from '../../support/small-scene.js';
import { opened, shaded } from './support.js';

const counts = ({ trace, event }, kind) =>
  trace.overlay(event, kind, { threads: 1 }).legend.map(({ pixels }) => pixels);

// The triangle lies at depth 0.5 over all 4x2 pixels, and its shader discards the first column.
test.serial('overlays count what is covered, and what each test stops', (t) => {
  const [hidden, shown] = [shaded({ depth: 0.25 }), shaded({ depth: 0.75, profile: 'ps_6_0-debug' })];
  t.deepEqual(counts(hidden, 'highlight'), [6, 2]);
  t.deepEqual(counts(hidden, 'depth-test'), [0, 6]);
  t.deepEqual(counts(shown, 'depth-test'), [6, 0]);
  t.deepEqual(counts(hidden, 'stencil-test'), [6, 0]);
  t.throws(() => shown.trace.overlay(shown.event, 'highlight', { layer: 1 }), { message: /no layer 1/ });
  const set = ['stencilTest=true', 'front.comparison=NEVER'].map(
    (change) => `${shown.event}:state.depthStencil.${change}`,
  );
  t.like(shown.trace.overlay(shown.event, 'stencil-test', { set }).legend, [{ pixels: 0 }, { pixels: 6 }]);
});

test.serial('an overlay shows what the scissor cuts off', (t) => {
  const prepare = ({ device, context }) => {
    const pRasterizerDesc = { FillMode: 'SOLID', CullMode: 'NONE', ScissorEnable: true };
    context.RSSetState({ pRasterizerState: device.CreateRasterizerState({ pRasterizerDesc }) });
    context.RSSetScissorRects({ pRects: [{ left: 2, top: 0, right: 4, bottom: 2 }] });
  };
  t.deepEqual(counts(shaded({ prepare }), 'viewport-scissor'), [4, 2, 0, 2]);
});

test.serial('overdraw adds up the draws to one target, and undefined depth gives no verdict', (t) => {
  const scene = new SmallScene();
  const [target, other] = [scene.texture('Target'), scene.texture('Other')];
  for (const each of [target, other, target, target]) scene.draw(each);
  t.deepEqual(counts(opened(scene), 'overdraw'), [0, 0, 8, 0, 0, 0]);
  const depth = scene.texture('Depth', 'D32_FLOAT');
  scene.discard(depth);
  scene.draw(target, { depth });
  const { trace, event } = opened(scene);
  t.like(trace.overlay(event, 'depth-test'), { undefinedPixels: 8, legend: [{ pixels: 0 }, { pixels: 0 }] });
});

test.serial('a mesh is written as OBJ and as glTF, right-handed', async (t) => {
  const { trace, event } = shaded();
  const [obj, glb] = ['obj', 'glb'].map((type) => join(scratchFolder(), `mesh.${type}`));
  for (const file of [obj, glb])
    t.like(clearcut(['mesh', trace.path, '--event', event, '-o', file]), { status: 0, stderr: '' });
  t.is(readFileSync(obj, 'utf8'), 'v -1 -1 -0.5\nv -1 3 -0.5\nv 3 -1 -0.5\nf 1 3 2\n');
  const [primitive] = (await new NodeIO().read(glb)).getRoot().listMeshes()[0].listPrimitives();
  t.deepEqual([...primitive.getAttribute('POSITION').getArray()], [-1, -1, -0.5, -1, 3, -0.5, 3, -1, -0.5]);
});
