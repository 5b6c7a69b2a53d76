import test from 'ava';
import { ADDITIVE, Scene, Topology, pixelShader, rectangle, vertex, vertexShader } from './scene.js';

const red = (value) => ({ color: [value, 0, 0, 0] });

function near(t, actual, expected, tolerance = 2e-6) {
  t.is(actual.length, expected.length);
  t.true(
    actual.every((value, i) => Math.abs(value - expected[i]) <= tolerance),
    `${actual} is not ${expected}`,
  );
}

/** From `left` to `right` across a target of 8 x 1. */
const ramp = (left, right) =>
  rectangle(0, 0, 8, 1).map((corner) => ({ ...corner, ...(corner.x === 0 ? left : right) }));
const shares = Array.from({ length: 8 }, (_, x) => (x + 0.5) / 8);
const row = (options = {}) => new Scene({ width: 8, height: 1, ...options });

test('attributes are interpolated with perspective, without it, or not at all', (t) => {
  const vertices = ramp(red(0), { ...red(1), w: 4 });
  const reds = (mode) =>
    row()
      .draw(vertices, { pixel: pixelShader(undefined, mode) })
      .reds();
  near(
    t,
    reds('linear'),
    shares.map((s) => s / 4 / (1 - s + s / 4)),
  );
  near(t, reds('linear noperspective'), shares);
  t.deepEqual(reds('constant'), Array(8).fill(0));
});

test('a constant attribute is the bits of the leading vertex, also in the odd triangles of a strip', (t) => {
  const strip = [vertex(0, 2, red(1)), vertex(0, 0, red(2)), vertex(8, 2, red(3)), vertex(8, 0, red(4))];
  const scene = new Scene({ width: 8, height: 2 }).draw(strip, {
    topology: Topology.strip,
    pixel: pixelShader(undefined, 'constant'),
  });
  t.deepEqual(scene.picture(), ['11222222', '11111122']);
});

test('the position holds the pixel centre, the depth in the viewport range, and w', (t) => {
  const pixel = pixelShader('dcl_input_ps_siv linear noperspective v0.xyzw, position; mov o0.xyzw, v0.xyzw');
  const viewports = [{ x: 0, y: 0, width: 8, height: 1, minDepth: 0.5, maxDepth: 1 }];
  const texels = row()
    .draw(ramp({ z: 0, w: 2 }, { z: 1, w: 4 }), { pixel, viewports })
    .texels();
  near(
    t,
    texels.flat(),
    shares.flatMap((s) => [s * 8, 0.5, 0.5 + s / 2, 1 / ((1 - s) / 2 + s / 4)]),
  );
});

test('the near and far planes cut a primitive and leave its attributes as they were', (t) => {
  const vertices = ramp({ ...red(0), z: -0.5 }, { ...red(1), z: 1.5 });
  near(
    t,
    row().draw(vertices).reds(),
    shares.map((s) => (s > 0.25 && s < 0.75 ? s : 0)),
  );
  const unclipped = row({ depth: 'D32_FLOAT' }).draw(vertices, {
    rasterizer: { depthClip: false },
    depthStencil: { depthComparison: 8 },
  });
  near(t, unclipped.reds(), shares);
  near(
    t,
    unclipped.reds(unclipped.depth),
    shares.map((s) => Math.min(1, Math.max(0, 2 * s - 0.5))),
  );
});

for (const depthClip of [true, false]) {
  test(`a floor that reaches behind the eye is drawn up to the horizon, with depth clip ${depthClip}`, (t) => {
    // The floor is y = -1, and red is the distance w. At the height s on the screen, w = -1 / s.
    const corner = (x, w) => vertex(0, 0, { clip: [x, -1, w - 0.25, w], ...red(w) });
    const reds = new Scene({ width: 2, height: 8 })
      .draw([corner(-200, -10), corner(0, 100), corner(200, -10)], { rasterizer: { depthClip } })
      .reds();
    // Snapping moves a vertex by up to 1/512 of a pixel, and a pixel is 1/4 high.
    near(
      t,
      reds.map((w) => w && 1 / w),
      [0, 0, 0, 0, 1, 3, 5, 7].flatMap((s) => [s / 8, s / 8]),
      1 / 2048,
    );
  });
}

test('a primitive with a NaN position is dropped', (t) => {
  for (let component = 0; component < 4; component++) {
    const broken = vertex(0, 0, { clip: [-1, 1, 0.5, 1].with(component, NaN) });
    t.deepEqual(
      row()
        .draw([broken, vertex(32, 0), vertex(0, 32)], { rasterizer: { depthClip: false } })
        .picture(),
      ['........'],
    );
  }
});

const distances = (kind) => ({
  vertex: vertexShader(`dcl_output_siv o2.xy, ${kind}_distance; mov o2.xy, v1.yzyy`),
  blend: ADDITIVE,
});

test('clip distances cut pixels, and a NaN drops the primitive', (t) => {
  const draw = (left, right) =>
    row()
      .draw(ramp({ color: [1, ...left, 0] }, { color: [1, ...right, 0] }), distances('clip'))
      .picture()[0];
  t.is(draw([-1, 7], [3, -1]), '..11111.');
  t.is(draw([0, 0], [0, 0]), '11111111');
  t.is(draw([1, NaN], [1, 1]), '........');
});

test('a cull distance drops a primitive only if all its vertices are outside', (t) => {
  const draw = (left, right) =>
    row()
      .draw(ramp({ color: [1, ...left, 0] }, { color: [1, ...right, 0] }), distances('cull'))
      .picture()[0];
  t.is(draw([-1, 1], [0, -1]), '11111111');
  t.is(draw([1, NaN], [1, -1]), '........');
});

test('attributes run along a line', (t) => {
  near(
    t,
    row()
      .draw([vertex(0, 0.5, red(0)), vertex(8, 0.5, red(1))], { topology: Topology.lines })
      .reds(),
    shares,
  );
});

test('centroid, sample and pulled attributes are taken at the standard positions', (t) => {
  // Red is x. The triangle covers samples 1 and 3 of pixel 0, at x = 14/16 and 10/16, and all of pixel 1.
  const vertices = [vertex(0.5, -4, red(0.5)), vertex(8, 0, red(8)), vertex(0.5, 4, red(0.5))];
  const sixteenths = (body, mode) =>
    new Scene({ width: 2, height: 1, samples: 4 })
      .draw(vertices, { pixel: pixelShader(body, mode) })
      .reds()
      .map((x) => Math.round(x * 16));
  t.deepEqual(sixteenths(undefined, 'linear'), [0, 24, 8, 24, 0, 24, 8, 24]);
  t.deepEqual(sixteenths(undefined, 'linear centroid'), [0, 24, 14, 24, 0, 24, 14, 24]);
  t.deepEqual(sixteenths(undefined, 'linear sample'), [0, 22, 14, 30, 0, 18, 10, 26]);
  t.deepEqual(sixteenths('eval_sample_index o0.xyzw, v1.xyzw, l(2)'), [0, 18, 2, 18, 0, 18, 2, 18]);
  t.deepEqual(sixteenths('eval_snapped o0.xyzw, v1.xyzw, l(7, 0, 0, 0)'), [0, 31, 15, 31, 0, 31, 15, 31]);
});
