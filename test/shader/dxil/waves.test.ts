import test from 'ava';
import { unoptimised } from '../../../src/shader/translate.js';
import { Scene } from '../../gpu/raster/scene.js';
import { ShaderBench, stageOf } from '../../support/shader-bench.js';
import { dxil, range, rows, sum } from './support.js';

function run(shader, count, waveLanes?) {
  const bench = new ShaderBench();
  const u0 = bench.zeros(4 * count);
  bench.emulator.run(1, [{ kind: 'dispatch', compute: { ...stageOf(shader, { u0 }), waveLanes }, groups: [1, 1, 1] }]);
  return rows(bench.words(u0));
}

for (const [width, reported] of [[32], [4, [4, 4]], [8, [8, 8]], [32, [8, 64]], [64, [64, 64]], [128, [128, 128]]]) {
  test(`where the adapter reported ${reported?.join(' to ') ?? 'no'} lanes, a wave has ${width}`, (t) => {
    const expected = range(70).flatMap((id) => {
      const wave = range(width, id - (id % width)).filter((other) => other < 70);
      const earlier = wave.filter((other) => other < id);
      const ballot = range(4).map((word) =>
        sum(range(32).map((bit) => (wave[32 * word + bit] % 3 === 0 ? 2 ** bit : 0))),
      );
      return [
        [width, id % width, sum(wave), sum(earlier)],
        [
          (5 - wave.at(-1)) >>> 0,
          wave.at(-1) >> 1,
          sum(earlier.map((other) => other & 1)),
          wave.reduce((a, b) => a ^ b),
        ],
        ballot,
      ];
    });
    t.deepEqual(run(dxil('waves.reductions.cs_6_0'), 210, reported), expected);
  });
}

test('WaveSize goes before the adapter', (t) => {
  const expected = range(32).map((id) => {
    const alike = range(16, id & 16).filter((other) => other % 3 === id % 3);
    return [16, id ^ 15, sum(alike.map((other) => 2 ** (other % 16))), sum(alike.filter((other) => other < id))];
  });
  t.deepEqual(run(dxil('waves.sized.cs_6_6'), 32, [8, 32]), expected);
});

for (const name of ['waves.divergent.cs_6_0', 'waves.divergent.cs_6_6-debug']) {
  test(`only lanes in the same branch and the same pass meet, in ${name}`, (t) => {
    const inPass = (pass) => range(32).filter((id) => pass <= id >> 3);
    const inBranch = (pass) => inPass(pass).filter((id) => ((id >> 2) + pass) % 2 === 0);
    const expected = range(32).map((id) => {
      const passes = range(1 + (id >> 3));
      return [
        passes.reduce((digits, pass) => 100 * digits + inPass(pass).length, 0),
        sum(
          passes
            .map(inBranch)
            .filter((lanes) => lanes.includes(id))
            .map(sum),
        ),
        32,
        range(32).filter((other) => other % 5 === id % 5).length,
      ];
    });
    for (const shader of [dxil(name), unoptimised(dxil(name))]) t.deepEqual(run(shader, 32), expected);
  });
}

test('waves and barriers work together', (t) => {
  const expected = range(64).map((id) => [sum(range(id)), sum(range(8, id & ~7)), 1, Number(id >> 3 === 1)]);
  t.deepEqual(run(dxil('waves.scan.cs_6_0'), 64, [8, 8]), expected);
});

test('from shader model 6.6 on, the quads of a group are squares', (t) => {
  const step = (at) => (at < 2 ? 1 : 5);
  const expected = range(16).map((id) => [step(id % 4), 16 * step(id >> 2), id ^ 5, (id & ~5) + 4]);
  t.deepEqual(run(dxil('waves.quads.cs_6_6'), 16), expected);
});

test('a discarded pixel leaves its wave, and goes on as a helper of its quad', (t) => {
  const scene = new Scene({ width: 16, height: 16, format: 'R32G32B32A32_FLOAT' });
  scene.fill({}, { pixel: stageOf(dxil('waves.helpers.ps_6_6'), {}) });
  t.deepEqual(scene.texels()[8 * 16], [2, 1, 1.5, 0]);
});

test('what a wave operation gives where only helpers reach it is undefined, for the pixels that read it', (t) => {
  const scene = new Scene({ width: 16, height: 16, format: 'R32G32B32A32_FLOAT' });
  scene.fill({}, { pixel: { ...stageOf(dxil('waves.stranded.ps_6_6'), {}), waveLanes: [64, 64] } });
  const reads = (pixel) => pixel % 2 === 0 && pixel % 16 < 8 && pixel < 8 * 16;
  t.deepEqual(
    scene.marks().map((mark) => mark !== 0),
    range(256).map(reads),
  );
  // The wave is as wide as the adapter's, and holds the two real pixels of one quad.
  t.deepEqual(scene.texels()[10 * 16 + 2], [2.5 + 2.5, 3.5 + 2.5, 64, 2]);
});
