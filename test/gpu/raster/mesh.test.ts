// The shaders are in fixtures/meshes.hlsl. Red is a primitive's code, green its id, and blue runs across each tile.
import test from 'ava';
import { reportFragments } from '../../../src/analysis/history/fragments.js';
import { probe } from '../../../src/gpu/raster/probe.js';
import { bufferRegion } from '../../../src/ops/geometry.js';
import { markOf } from '../../../src/ops/mark.js';
import { ADDITIVE, Scene, bufferView, compiled } from './scene.js';

const UNKNOWN = markOf('unknown', 5);
const [CULLED, SHADE, PRIMITIVES] = [0, 4, 8];

function meshDraw(scene, groups, { launches = false, culled = 9, primitives = 2, marked = null, ...state } = {}) {
  const settings = scene.buffer(Uint32Array.of(culled, 1, primitives, 0));
  if (marked !== null) scene.memory.mark(bufferRegion({ ...settings, offset: marked, size: 4 }), UNKNOWN);
  return scene.op([], {
    vertex: null,
    amplification: launches ? compiled('meshes.rows.as_6_5', bufferView(settings)) : null,
    mesh: compiled(`meshes.${launches ? 'launched' : 'tiles'}.ms_6_5`, bufferView(settings)),
    pixel: compiled('meshes.codes.ps_6_5'),
    call: { groups, count: groups[0] * groups[1] * groups[2] },
    ...state,
  });
}

test('a pixel shader gets the outputs of vertices and of primitives by name, and a culled primitive is dropped', (t) => {
  const scene = new Scene();
  scene.run(meshDraw(scene, [4, 2, 1], { culled: 2 }));
  t.deepEqual(scene.emulator.unsupported, []);
  t.deepEqual(scene.picture().slice(0, 5), ['1212..12', '2222..22', '1212..12', '2222..22', '........']);
  t.deepEqual(scene.texels().slice(2 * 8 + 6, 3 * 8), [
    [1, 13, 1, 1],
    [2, 13, 3, 1],
  ]);
});

test('a primitive chooses its layer, and only as many are drawn as the shader counts', (t) => {
  const scene = new Scene({ arraySize: 3 });
  scene.run(meshDraw(scene, [2, 1, 2], { primitives: 1, blend: ADDITIVE }));
  t.deepEqual(
    [0, 1, 2].map((slice) => scene.picture({ ...scene.target, slice })[0]),
    ['1.1.....', '1.1.....', '........'],
  );
});

test('a count beyond what the shader declares leaves the targets undefined', (t) => {
  const scene = new Scene();
  t.deepEqual(new Set(scene.run(meshDraw(scene, [1, 1, 1], { primitives: 2 })).marks()), new Set([0]));
  scene.run(meshDraw(scene, [1, 1, 1], { primitives: 4 }));
  t.deepEqual(new Set(scene.marks()), new Set([markOf('undefined', 2)]));
});

test('each amplification group launches its own number of groups, with its payload', (t) => {
  for (const threads of [1, 3]) {
    const scene = new Scene({ threads });
    scene.run(meshDraw(scene, [4, 1, 1], { launches: true }));
    t.deepEqual(
      scene.picture().filter((_, y) => y % 2),
      ['........', '11......', '1122....', '112233..'],
    );
    scene.run(meshDraw(scene, [2000, 1, 1], { launches: true, blend: ADDITIVE }));
    t.deepEqual(scene.reds().slice(-8), [501, 501, 1002, 1002, 1503, 1503, 0, 0]);
    scene.emulator.close();
  }
});

test('a marked output marks its primitive, and a marked count or cull all that the draw could touch', (t) => {
  const markedPixels = (options) => {
    const scene = new Scene();
    return scene
      .run(meshDraw(scene, [2, 1, 1], options))
      .marks()
      .filter((mark) => mark === UNKNOWN).length;
  };
  t.deepEqual(
    [SHADE, CULLED, PRIMITIVES].map((marked) => markedPixels({ marked })),
    [8, 64, 64],
  );
  t.is(markedPixels({ marked: SHADE, launches: true }), 4);
});

test('a probe names the groups that made a primitive', (t) => {
  const scene = new Scene();
  const sources = (op) =>
    probe(scene.emulator.gpu, op, { x: 3, y: 5 }).map(({ primitive, group, launcher }) => [primitive, group, launcher]);
  t.deepEqual(sources(meshDraw(scene, [4, 4, 1])), [[1, [1, 2, 0], undefined]]);
  t.deepEqual(sources(meshDraw(scene, [7, 1, 1], { launches: true })), [
    [1, [1, 0, 0], [2, 0, 0]],
    [1, [1, 0, 0], [6, 0, 0]],
  ]);
});

test('pixel history says which groups and view a fragment comes from', (t) => {
  const scene = new Scene();
  const viewInstancing = { locations: Array(2).fill({ viewport: 0, layer: 0 }), mask: 2 };
  const op = meshDraw(scene, [3, 1, 1], { launches: true, viewInstancing });
  const [fragment] = reportFragments(
    scene.emulator.gpu,
    op,
    1,
    { subresource: scene.target, x: 3, y: 5, z: 0 },
    () => null,
  );
  t.like(fragment, { meshGroup: [1, 0, 0], amplificationGroup: [2, 0, 0], view: 1 });
  t.regex(
    fragment.sentence,
    /^Primitive 1 of mesh group 1,0,0 of amplification group 2,0,0 in view 1 at depth 0.5 passes/,
  );
});

test('more groups than Direct3D allows are refused', (t) => {
  const scene = new Scene();
  t.regex(scene.run(meshDraw(scene, [4096, 1025, 1])).emulator.unsupported[0].reason, /more thread groups/);
});
