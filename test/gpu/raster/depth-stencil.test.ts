import test from 'ava';
import { Compare, Scene, StencilOp, bufferView, pixelShader, rectangle, stencilState, vertex } from './scene.js';

const RELATIONS = {
  never: '...',
  less: '1..',
  equal: '.1.',
  lessEqual: '11.',
  greater: '..1',
  notEqual: '1.1',
  greaterEqual: '.11',
  always: '111',
};
const strip = (depth) => new Scene({ width: 4, height: 1, depth });
const columns = (depths) => depths.flatMap((z, x) => rectangle(x, 0, x + 1, 1, { z }));
const codes = (scene, Type) => [...new Type(scene.memory.read(scene.depth).bytes.buffer)];

for (const format of ['D16_UNORM', 'D24_UNORM_S8_UINT', 'D32_FLOAT']) {
  test(`every depth comparison works on ${format}`, (t) => {
    for (const [name, expected] of Object.entries(RELATIONS)) {
      const scene = strip(format);
      scene.clear(scene.depth, [Math.fround(0.3)]);
      t.is(
        scene.draw(columns([0.2, 0.3, 0.4]), { depthStencil: { depthComparison: Compare[name] } }).picture()[0],
        `${expected}.`,
        name,
      );
    }
  });
}

test('depth is rounded to the nearest code, and written only where allowed', (t) => {
  t.deepEqual(codes(strip('D16_UNORM').draw(columns([0, 0.25, 0.5])), Uint16Array), [0, 16384, 32768, 65535]);
  t.deepEqual(
    codes(strip('D24_UNORM_S8_UINT').draw(columns([0, 0.75, 0.5])), Uint32Array),
    [0, 0xbfffff, 0x800000, 0xffffff],
  );
  const scene = strip('D32_FLOAT').fill({}, { depthStencil: { depthWrite: false } });
  scene.fill({}, { depthStencil: { depthTest: false } });
  scene.fill({}, { depthTarget: { view: scene.depth, readOnlyDepth: true, readOnlyStencil: false } });
  t.deepEqual(scene.reds(scene.depth), [1, 1, 1, 1]);
});

test('depth bias counts units of the format, adds the slope, and is clamped', (t) => {
  const biased = (format, rasterizer, vertices = columns([0.25])) => strip(format).draw(vertices, { rasterizer });
  t.is(codes(biased('D16_UNORM', { depthBias: -7 }), Uint16Array)[0], 16384 - 7);
  t.is(codes(biased('D32_FLOAT', { depthBias: 5 }), Uint32Array)[0], 0x3e800000 + 5);
  const slope = rectangle(0, 0, 4, 1).map((corner) => ({ ...corner, z: corner.x / 8 }));
  t.is(codes(biased('D32_FLOAT', { slopeScaledDepthBias: 2 }, slope), Float32Array)[0], 1 / 16 + 2 / 8);
  t.is(
    codes(biased('D32_FLOAT', { slopeScaledDepthBias: 2, depthBiasClamp: 0.125 }, slope), Float32Array)[0],
    1 / 16 + 1 / 8,
  );
});

test('depth bounds test the stored depth', (t) => {
  const scene = strip('D32_FLOAT').draw(columns([0.125, 0.25, 0.5]), { pixel: null });
  t.deepEqual(scene.fill({ z: 0 }, { depthBounds: [0.25, 0.5] }).picture(), ['.11.']);
});

test("a shader's depth replaces the primitive's, and is clamped to the viewport", (t) => {
  for (const register of ['oDepth', 'oDepthGE', 'oDepthLE']) {
    const pixel = pixelShader(`dcl_output ${register}; mov ${register}, v1.x; mov o0.xyzw, l(1.0)`);
    const vertices = [-1, 0.5, 2, NaN].flatMap((depth, x) => rectangle(x, 0, x + 1, 1, { color: [depth, 0, 0, 0] }));
    const scene = strip('D32_FLOAT').draw(vertices, {
      pixel,
      viewports: [{ x: 0, y: 0, width: 4, height: 1, minDepth: 0.25, maxDepth: 0.75 }],
    });
    t.deepEqual(scene.reds(scene.depth), [0.25, 0.5, 0.75, 0.25]);
  }
});

function stencilAfter(old, face, { z = 0.5, ...options } = {}) {
  const scene = strip('D24_UNORM_S8_UINT');
  scene.clear(scene.stencil, [old]);
  scene.fill({ z }, { depthStencil: stencilState(face), stencilRefs: [0x15a, 0], ...options });
  return scene.reds(scene.stencil)[0];
}

test('every stencil op works at both ends of the range', (t) => {
  const expected = {
    keep: [0, 255],
    zero: [0, 0],
    replace: [0x5a, 0x5a],
    incrSat: [1, 255],
    decrSat: [0, 254],
    invert: [255, 0],
    incr: [1, 0],
    decr: [255, 254],
  };
  for (const [name, values] of Object.entries(expected)) {
    t.deepEqual(
      [0, 255].map((old) => stencilAfter(old, { passOp: StencilOp[name] })),
      values,
      name,
    );
  }
});

test('the stencil op goes by which test failed, under the masks', (t) => {
  const face = {
    failOp: StencilOp.incr,
    depthFailOp: StencilOp.decr,
    passOp: StencilOp.replace,
    comparison: Compare.less,
    readMask: 0x0f,
  };
  t.is(stencilAfter(0xfa, face), 0xfb);
  t.is(stencilAfter(0x0b, face, { z: 1 }), 0x0a);
  t.is(stencilAfter(0x0b, face), 0x5a);
  t.is(stencilAfter(0x0b, { ...face, writeMask: 0x30 }), 0x1b);
});

test('back faces have their own stencil state and reference', (t) => {
  const scene = strip('D32_FLOAT_S8X24_UINT');
  const depthStencil = stencilState({ passOp: StencilOp.decr }, { passOp: StencilOp.replace });
  scene.draw([...rectangle(0, 0, 1, 1), ...rectangle(2, 0, 1, 1)], { depthStencil, stencilRefs: [3, 7] });
  t.deepEqual(scene.reds(scene.stencil), [255, 7, 0, 0]);
});

test('a discarded pixel changes nothing, unless the tests are forced early', (t) => {
  const face = { passOp: StencilOp.incr };
  t.is(stencilAfter(0, face, { pixel: pixelShader('discard_nz v1.x') }), 0);
  t.is(stencilAfter(0, face, { pixel: pixelShader('dcl_globalFlags forceEarlyDepthStencil; discard_nz v1.x') }), 1);
});

test('a shader that writes a UAV runs for hidden pixels too, unless the tests are forced early', (t) => {
  const invocations = (flags, options = {}) => {
    const scene = strip('D32_FLOAT').draw(columns([0.25]));
    const counter = scene.buffer(new Uint32Array(1));
    const pixel = pixelShader(`${flags}; dcl_uav_raw u1; atomic_iadd u1, l(0), l(1)`, 'linear', [
      [bufferView(counter)],
    ]);
    return scene.draw([vertex(0, 0), vertex(16, 0), vertex(0, 4)], { pixel, ...options }).words(counter)[0];
  };
  t.is(invocations(''), 4);
  t.is(invocations('dcl_globalFlags forceEarlyDepthStencil'), 3);
  t.is(invocations('', { targets: [], depthTarget: null }), 4);
});

test('an occlusion query counts the samples that pass', (t) => {
  const scene = new Scene({ width: 8, depth: 'D16_UNORM', samples: 4 }).draw(rectangle(0, 0, 8, 3, { z: 0.25 }));
  const range = scene.buffer(Uint32Array.of(0xffffffff, 0));
  const counters = [{ kind: 'occlusion', range }];
  scene.fill({}, { counters, sampleMask: 0b1011 });
  scene.fill({ z: 0 }, { counters, pixel: pixelShader('discard_nz v1.x') });
  t.deepEqual(scene.words(range), [8 * 5 * 3 - 1, 1]);
});
