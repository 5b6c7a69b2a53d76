// Draws are put off and spread over threads, and none of that may show.
import { createHash } from 'node:crypto';
import test from 'ava';
import fc from 'fast-check';
import { bufferRegion } from '../../../src/ops/geometry.js';
import { ADDITIVE, Scene, blendState, bufferView, pixelShader, rectangle, vertex } from './scene.js';

const OVER = blendState({ blend: true, source: 5, destination: 6 });
const POSITION = 'dcl_input_ps_siv linear noperspective v0.xy, position';

/** Adds two texels of a view to the colour. */
const sumOfCorners = (view) =>
  pixelShader(
    `dcl_resource_texture2d (float,float,float,float) t0; ld r0.xyzw, l(63, 63, 0, 0), t0.xyzw; ld r1.xyzw, l(0), t0.xyzw; add r0.xyzw, r0.xyzw, r1.xyzw; add o0.xyzw, r0.xyzw, v1.xyzw`,
    'linear',
    [[view]],
  );

function scatteredTriangles(count, size) {
  const numbers = fc.sample(fc.noBias(fc.nat(1023)), { seed: count, numRuns: count * 14 }).map((n) => n / 1024);
  const next = () => numbers.pop();
  return Array.from({ length: count }, () => {
    const [x, y] = [next() * 512, next() * 512];
    return [0, 1, 2].map((i) =>
      vertex(x + (next() - 0.5) * size, y + (next() - 0.5) * size, {
        z: next() * 1.2 - 0.1,
        w: 1 + i,
        color: [next(), i / 2, 0.5, 0.4],
      }),
    );
  }).flat();
}

test('1, 2 and 4 threads give the same bits', (t) => {
  const [small, large] = [scatteredTriangles(6000, 24), scatteredTriangles(60, 900)];
  const digests = [1, 2, 4].map((threads) => {
    const scene = new Scene({ width: 512, format: 'R16G16B16A16_FLOAT', depth: 'D24_UNORM_S8_UINT', threads });
    const [range, log] = [scene.buffer(new Uint32Array(2)), scene.buffer(new Uint32Array(1 << 16))];
    const append = `dcl_uav_raw u1; ${POSITION}; imm_atomic_iadd r0.x, u1, l(0), l(4); iadd r0.x, r0.x, l(4); store_raw u1.x, r0.x, v0.y`;
    const ops = [small, large].map((vertices) =>
      scene.op(vertices, { blend: OVER, counters: [{ kind: 'occlusion', range }] }),
    );
    const hash = createHash('sha256');
    // Enough frames that the workers have started well before the end.
    for (let frame = 0; frame < 40; frame++) {
      scene.clear(scene.depth, [1]);
      for (const op of ops) scene.run(op);
      hash.update(scene.memory.read(scene.target).bytes).update(scene.memory.read(scene.depth).bytes);
    }
    scene.draw(small, { pixel: pixelShader(append, 'linear', [[bufferView(log)]]) });
    scene.draw(large, { pixel: sumOfCorners(scene.target), depthTarget: null });
    hash.update(scene.memory.read(scene.target).bytes);
    t.true(scene.words(range)[0] > 512 * 512 && scene.words(log)[0] > 1 << 16);
    scene.emulator.close();
    return hash.update(String([scene.words(range), scene.words(log)])).digest('hex');
  });
  t.is(new Set(digests).size, 1);
});

test('thousands of draws land in order', (t) => {
  const scene = new Scene({ width: 64, format: 'R32_FLOAT', threads: 2 });
  const [add, halve] = [ADDITIVE, blendState({ blend: true, source: 1, destination: 3 })];
  const ops = [
    scene.op(rectangle(0, 0, 64, 64), { blend: add }),
    scene.op(rectangle(0, 0, 64, 64, { color: [0.5, 0, 0, 0] }), { blend: halve }),
  ];
  let expected = 0;
  for (let i = 0; i < 3000; i++) {
    scene.run(ops[Number(i % 1100 === 0)]);
    expected = i % 1100 === 0 ? expected / 2 : expected + 1;
  }
  t.deepEqual(new Set(scene.reds()), new Set([expected]));
  scene.emulator.close();
});

test('a draw sees what the one before wrote, and does not disturb what that one read', (t) => {
  const scene = new Scene({ width: 64 });
  const other = scene.view('R32G32B32A32_FLOAT', 64, 64);
  for (let i = 0; i < 2; i++)
    scene.fill({}, { pixel: sumOfCorners(other) }).fill({}, { pixel: sumOfCorners(scene.target), targets: [other] });
  t.deepEqual([new Set(scene.reds()), new Set(scene.reds(other))], [new Set([7]), new Set([15])]);
});

test('an upload between draws reaches only the later one', (t) => {
  const scene = new Scene({ width: 2, height: 1 });
  const op = scene.op(rectangle(0, 0, 2, 1), { blend: ADDITIVE });
  scene.run(op);
  scene.memory.fill(bufferRegion(op.state.vertexBuffers[0]), new Uint8Array(1));
  t.deepEqual(scene.run(op).picture(), ['11']);
});

test('draws that differ only in root constants each get their own, and see a buffer change between them', (t) => {
  const scene = new Scene({ width: 2, height: 1 });
  const scale = scene.buffer(Float32Array.of(1, 0, 0, 0));
  const code = `dcl_constantbuffer cb0[1], immediateIndexed; dcl_constantbuffer cb1[1], immediateIndexed
    mul o0.xyzw, cb0[0].xxxx, cb1[0].xxxx`;
  const [{ shader }, scales] = [pixelShader(code), [bufferView(scale)]];
  const op = scene.op(rectangle(0, 0, 2, 1), { pixel: { shader, descriptors: [] }, blend: ADDITIVE });
  const add = (value) => {
    const words = [...new Uint32Array(Float32Array.of(value, 0, 0, 0).buffer)];
    const pixel = { shader, descriptors: [[{ kind: 'constants', words }], scales] };
    scene.run({ ...op, state: { ...op.state, stages: { ...op.state.stages, pixel } } });
  };
  [1, 2, 4, 8].forEach(add);
  scene.memory.fill(bufferRegion(scale), new Uint8Array(Float32Array.of(100).buffer));
  [1, 2].forEach(add);
  t.deepEqual(scene.reds(), [315, 315]);
});

test('a clear that is left to the strips reaches every sample, even if its draw touches nothing or fails', (t) => {
  for (const options of [{}, { call: { count: 2 } }, { blend: blendState({ logicOp: 99 }) }]) {
    const scene = new Scene({ width: 382, height: 201, format: 'R8G8B8A8_UINT', depth: 'D32_FLOAT', samples: 2 });
    scene.clear(scene.target, [1, 2, 3, 4]);
    scene.run(scene.op(rectangle(0, 0, 1, 1, { z: 1 }), options));
    t.deepEqual(
      [new Set(scene.texels().map(String)), new Set(scene.reds(scene.depth))],
      [new Set(['1,2,3,4']), new Set([1])],
    );
  }
});

test('draws work on more than fits at once, and at addresses beyond 2 GiB', (t) => {
  const scene = new Scene({ width: 256, threads: 2, residentBytes: 2 ** 31 + 2 ** 26 });
  scene.memory.arena.allocate(2 ** 31);
  const views = Array.from({ length: 96 }, () => scene.view('R32G32B32A32_FLOAT', 256, 256));
  for (let round = 0; round < 2; round++)
    for (const view of views) scene.fill({}, { targets: [view], blend: ADDITIVE });
  for (const view of views) scene.fill({}, { pixel: sumOfCorners(view), blend: ADDITIVE });
  t.deepEqual(new Set(scene.reds()), new Set([96 * (2 + 2 + 1)]));
  t.true(scene.memory.arena.used < 2 ** 31 + 96 * 2 ** 20);
  scene.emulator.close();
});
