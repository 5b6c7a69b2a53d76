import test from 'ava';
import { bufferRegion } from '../../../src/ops/geometry.js';
import { markOf } from '../../../src/ops/mark.js';
import {
  ADDITIVE,
  Compare,
  Scene,
  StencilOp,
  blendState,
  bufferView,
  pixelShader,
  rectangle,
  stencilState,
} from './scene.js';

const UNDEFINED = markOf('undefined', 3);
const UNKNOWN = markOf('unknown', 5);
const NOTHING = { depth: 0, stencil: 0, blend: 0, shader: 0 };

const strip = () => new Scene({ width: 4, height: 1, depth: 'D24_UNORM_S8_UINT', format: 'R8G8B8A8_UNORM' });
const span = (view, left, right) => ({ ...view, box: { left, right, top: 0, bottom: 1, front: 0, back: 1 } });
const letters = (scene, view) =>
  scene
    .marks(view)
    .map((mark) => ({ 0: '.', [UNDEFINED]: 'u', [UNKNOWN]: '?' })[mark])
    .join('');
const MIDDLE = rectangle(1, 0, 3, 1);

function consumed(scene) {
  scene.emulator.flush();
  return scene.consumed;
}

test('an opaque write defines a texel, where a blend or a partial write does not', (t) => {
  const after = (blend, vertices = MIDDLE) => {
    const scene = strip();
    scene.memory.mark(scene.target, UNDEFINED);
    return [letters(scene.draw(vertices, { blend })), consumed(scene)];
  };
  const over = blendState({ blend: true, source: 5, destination: 6 });
  t.deepEqual(after(blendState()), ['u..u', []]);
  t.deepEqual(after(blendState({ writeMask: 7 })), ['uuuu', []]);
  t.deepEqual(after(ADDITIVE), ['uuuu', [{ ...NOTHING, blend: UNDEFINED }]]);
  t.deepEqual(after(over), ['u..u', []]);
  t.deepEqual(after(over, rectangle(1, 0, 3, 1, { color: [1, 1, 1, 0.5] }))[0], 'uuuu');
});

test('a test against marked depth marks all that the fragment could change, whether it passed or not', (t) => {
  for (const z of [0.5, 1]) {
    const scene = strip();
    scene.memory.mark(span(scene.depth, 0, 2), UNDEFINED);
    const range = scene.buffer(new Uint32Array(2));
    scene.draw(rectangle(1, 0, 3, 1, { z }), {
      depthStencil: stencilState({ passOp: StencilOp.incr }),
      counters: [{ kind: 'occlusion', range }],
    });
    t.deepEqual(
      [scene.target, scene.depth, scene.stencil, bufferRegion(range)].map((view) => letters(scene, view)),
      ['.u..', 'uu..', '.u..', 'uuuuuuuu'],
    );
    t.deepEqual(consumed(scene), [{ ...NOTHING, depth: UNDEFINED }]);
  }
});

test('marked depth has no effect where it is not compared, or where the stencil test surely fails', (t) => {
  const scene = strip();
  scene.memory.mark(scene.depth, UNKNOWN);
  scene.fill({}, { depthStencil: stencilState({ comparison: Compare.notEqual }) });
  scene.draw(MIDDLE, { depthStencil: { depthComparison: Compare.always } });
  t.deepEqual([letters(scene), letters(scene, scene.depth), consumed(scene)], ['....', '?..?', []]);
});

test('marked stencil is defined by replacing it, and spreads by being compared', (t) => {
  const scene = strip();
  scene.memory.mark(scene.stencil, UNDEFINED);
  scene.draw(MIDDLE, { depthStencil: stencilState({ passOp: StencilOp.replace }) });
  t.deepEqual([letters(scene), letters(scene, scene.stencil)], ['....', 'u..u']);
  scene.draw(rectangle(0, 0, 2, 1, { z: 0.25 }), { depthStencil: stencilState({ comparison: Compare.equal }) });
  t.deepEqual([letters(scene), letters(scene, scene.depth)], ['u...', 'u...']);
  t.deepEqual(consumed(scene), [{ ...NOTHING, stencil: UNDEFINED }]);
});

test('a marked constant marks the colour, and the depth too if it decides a discard', (t) => {
  const after = (body) => {
    const scene = strip();
    const constants = scene.buffer(Float32Array.of(1, 1, 1, 1));
    scene.memory.mark(bufferRegion(constants), UNKNOWN);
    scene.draw(MIDDLE, {
      pixel: pixelShader(`dcl_constantbuffer cb0[1], immediateIndexed; ${body}`, 'linear', [[bufferView(constants)]]),
    });
    return [letters(scene), letters(scene, scene.depth), consumed(scene)[0]?.shader];
  };
  t.deepEqual(after('mov o0.xyzw, cb0[0].xyzw'), ['.??.', '....', UNKNOWN]);
  t.deepEqual(after('discard_nz cb0[0].x; mov o0.xyzw, v1.xyzw'), ['.??.', '.??.', UNKNOWN]);
});

test('a marked attribute marks its primitives, and a marked position or index all that the draw could touch', (t) => {
  const after = (pick, call = {}) => {
    const scene = strip();
    const indexBuffer = scene.indices(Uint16Array.from({ length: 12 }, (_, i) => i));
    const op = scene.op([...rectangle(0, 0, 1, 1), ...rectangle(1, 0, 2, 1)], {
      indexBuffer,
      scissors: [{ left: 0, top: 0, right: 3, bottom: 1 }],
      call,
    });
    scene.memory.mark(bufferRegion(pick(op.state)), UNKNOWN);
    return [letters(scene.run(op)), letters(scene, scene.depth)];
  };
  const ofVertices = (offset) => (state) => ({ ...state.vertexBuffers[0], offset, size: 1 });
  t.deepEqual(after(ofVertices(10 * 32 + 17)), ['.?..', '....']);
  t.deepEqual(after(ofVertices(10 * 32 + 3)), ['???.', '???.']);
  t.deepEqual(after(ofVertices(10 * 32 + 3), { count: 6 }), ['....', '....']);
  t.deepEqual(
    after((state) => ({ ...state.indexBuffer, size: 1 })),
    ['???.', '???.'],
  );
});
