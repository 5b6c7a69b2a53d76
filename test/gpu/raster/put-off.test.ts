// Hidden quads go unshaded, loops are not waited for, and some UAV draws use all threads. None of it may show.
import { createHash } from 'node:crypto';
import test from 'ava';
import fc from 'fast-check';
import { writesInOrder } from '../../../src/gpu/raster/ordering.js';
import { DrawPreparer } from '../../../src/gpu/raster/prepare.js';
import { markOf } from '../../../src/ops/mark.js';
import { ADDITIVE, Compare, Scene, StencilOp, blendState, bufferView, pixelShader } from './scene.js';
import { rectangle, stencilState, vertex } from './scene.js';

const POSITION = 'dcl_input_ps_siv linear noperspective v0.xy, position';
const COPY = 'mov o0.xyzw, v1.xyzw';
const prepared = (scene, op) => scene.emulator.gpu.unit(DrawPreparer).prepare(op);
const digest = (scene, views) =>
  views.reduce((hash, view) => hash.update(scene.memory.read(view).bytes), createHash('sha256')).digest('hex');

/** Each kind of draw, and whether it hides what lies under it. */
const kindsOf = (other) => [
  [{}, true],
  [{ depthStencil: { depthComparison: Compare.greaterEqual } }, true],
  [{ depthStencil: stencilState({ comparison: Compare.equal, passOp: StencilOp.invert }) }, true],
  [{ pixel: pixelShader('deriv_rtx_fine o0.xyzw, v1.xyzw') }, true],
  [{ targets: [other] }, true],
  [{ blend: ADDITIVE }, false],
  [{ blend: blendState({ writeMask: 5 }) }, false],
  [{ depthStencil: { depthWrite: false } }, false],
  [{ pixel: pixelShader(`lt r0.x, v1.x, l(0.5); discard_nz r0.x; ${COPY}`) }, false],
  [{ pixel: pixelShader('dcl_input vCoverage; utof o0.xyzw, vCoverage.xxxx') }, false],
];

const SIZE = 70;
const newScene = () => new Scene({ width: SIZE, depth: 'D24_UNORM_S8_UINT' });

test('only a draw that overwrites whole pixels, and writes depth, is shaded late', (t) => {
  const scene = newScene();
  for (const [options, hides] of kindsOf(scene.view('R32G32B32A32_FLOAT', SIZE, SIZE)))
    t.is(prepared(scene, scene.op(rectangle(0, 0, 1, 1), options)).pipeline.opaque, hides);
});

test('any mix of draws gives what it gives one triangle at a time', (t) => {
  const scene = newScene();
  const other = scene.view('R32G32B32A32_FLOAT', SIZE, SIZE);
  const kinds = kindsOf(other);
  const unit = fc.nat(64).map((n) => n / 64);
  const corner = fc
    .tuple(unit, unit, unit, unit)
    .map(([x, y, z, red]) => vertex(x * 90 - 10, y * 90 - 10, { z, color: [red, y, z, 1] }));
  const triangles = fc.array(fc.tuple(corner, corner, corner), { minLength: 1, maxLength: 4 });
  const kind = fc.oneof(fc.constant(0), fc.nat(kinds.length - 1));
  const drawn = (draws, afterEach) => {
    for (const view of [scene.target, other, scene.stencil]) scene.clear(view, [0, 0, 0, 0]);
    scene.clear(scene.depth, [1]);
    for (const op of draws.map(([index, vertices]) => scene.op(vertices, kinds[index][0]))) afterEach(scene.run(op));
    return digest(scene, [scene.target, other, scene.depth, scene.stencil]);
  };
  const property = fc.property(fc.array(fc.tuple(kind, triangles), { minLength: 8, maxLength: 20 }), (draws) => {
    const whole = draws.map(([index, list]) => [index, list.flat()]);
    const apart = draws.flatMap(([index, list]) => list.map((triangle) => [index, triangle]));
    return drawn(whole, () => {}) === drawn(apart, ({ emulator }) => emulator.flush());
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 40 }));
});

test('the nearest layer shows, also where a strip has more quads or shapes than can wait', (t) => {
  const scene = new Scene({ width: 2048, height: 32, format: 'R32_FLOAT', depth: 'D32_FLOAT' });
  // Layer n covers the columns from 100 n on.
  const layers = Array.from({ length: 16 }, (_, n) =>
    rectangle(100 * n, 0, 2048, 32, { z: 0.9 - n / 32, color: [n + 1, 0, 0, 0] }),
  );
  const dots = Array.from({ length: 1024 * 16 }, (_, i) => {
    const [x, y] = [2 * (i % 1024), 2 * (i >> 10)];
    return rectangle(x, y, x + 1, y + 1, { z: 0.1, color: [99, 0, 0, 0] });
  });
  scene.draw(layers.flat()).draw(dots.flat());
  const expected = (x, y) => (x % 2 === 0 && y % 2 === 0 ? 99 : Math.min(15, Math.floor(x / 100)) + 1);
  t.true(scene.reds().every((red, i) => red === expected(i % 2048, i >> 11)));
});

test('rows beyond the last strip do not hide each other', (t) => {
  const scene = new Scene({ width: 2, height: 8300, format: 'R32_FLOAT', depth: 'D32_FLOAT' });
  t.deepEqual(new Set(scene.fill().reds()), new Set([1]));
});

/** Counts up to the red of its colour, which it never reaches if that is negative. */
const COUNTING = pixelShader(
  'mov r0.x, l(0); loop; eq r0.y, r0.x, v1.x; breakc_nz r0.y; add r0.x, r0.x, l(1.0); endloop; mov o0.xyzw, r0.xxxx',
  'constant',
);

test('an endless loop that is found late leaves unknown what it wrote, and what was made of that', (t) => {
  const scene = new Scene({ width: 2 });
  const [apart, copy] = [0, 1].map(() => scene.view('R32G32B32A32_FLOAT', 2, 2));
  const load = 'dcl_resource_texture2d (float,float,float,float) t0; ld o0.xyzw, l(0), t0.xyzw';
  const ops = [
    scene.op(rectangle(0, 0, 2, 2, { color: [-1, 0, 0, 0] }), { pixel: COUNTING }),
    scene.op(rectangle(0, 0, 2, 2, { color: [3, 0, 0, 0] }), { pixel: COUNTING, targets: [apart] }),
    scene.op(rectangle(0, 0, 2, 2), { blend: ADDITIVE }),
  ];
  for (const op of ops) scene.run(op);
  t.deepEqual(scene.emulator.unsupported, []);
  scene.run(scene.op(rectangle(0, 0, 2, 2), { pixel: pixelShader(load, 'linear', [[scene.target]]), targets: [copy] }));
  for (const view of [scene.target, copy]) t.deepEqual(scene.marks(view), Array(4).fill(markOf('unknown', 1)));
  t.deepEqual([scene.picture(apart), scene.marks(apart)], [['33', '33'], Array(4).fill(0)]);
  t.like(scene.emulator.unsupported, [{ event: 1 }]);
});

test('a UAV draw uses all threads only if it keeps to its own rows or accumulates', (t) => {
  const scene = new Scene({ width: 512, threads: 4 });
  const [counts, total] = [scene.view('R32_UINT', 512, 512), scene.buffer(new Uint32Array(1))];
  const declare = `dcl_uav_typed_texture2d (uint,uint,uint,uint) u1; dcl_uav_raw u2; ${POSITION}; ftou r0.xy, v0.xyxx`;
  const double = (at) =>
    `ld_uav_typed r1.x, ${at}, u1.xxxx; imad r1.x, r1.x, l(2), l(1); store_uav_typed u1.xyzw, ${at}, r1.xxxx`;
  const opOf = (body) =>
    scene.op([...rectangle(0, 0, 512, 512), ...rectangle(0, 0, 512, 512)], {
      pixel: pixelShader(`${declare}; ${body}`, 'linear', [[counts], [bufferView(total)]]),
      targets: [],
    });
  const free = opOf(`${double('r0.xyyy')}; atomic_iadd u2, l(0), l(1)`);
  const bound = [double('r0.yxxx'), `${double('r0.xyyy')}; store_raw u2.x, l(0), r0.x`].map(opOf);
  t.deepEqual(
    [free, ...bound].map((op) => writesInOrder(prepared(scene, op))),
    [false, true, true],
  );
  for (let i = 0; i < 10; i++) scene.run(free);
  t.deepEqual([new Set(scene.reds(counts)), scene.words(total)], [new Set([2 ** 20 - 1]), [20 * 512 * 512]]);
  scene.emulator.close();
});
