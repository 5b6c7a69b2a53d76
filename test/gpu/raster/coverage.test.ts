import test from 'ava';
import fc from 'fast-check';
import { fuzzOptions } from '../../support/cli.js';
import { ADDITIVE, Cull, Scene, Topology, rectangle, vertex } from './scene.js';

const FOUR_SAMPLES = [
  [-2, -6],
  [6, -2],
  [-6, 2],
  [2, 6],
];

/** The top-left rule in exact integers. Coordinates are in 1/256 of a pixel. */
function covers(corners, px, py) {
  const cross = ([ax, ay], [bx, by], [x, y]) => BigInt(bx - ax) * BigInt(y - ay) - BigInt(by - ay) * BigInt(x - ax);
  const area = cross(...corners);
  const clockwise = area > 0n ? corners : corners.toReversed();
  return (
    area !== 0n &&
    clockwise.every((from, i) => {
      const to = clockwise[(i + 1) % 3];
      const side = cross(from, to, [px, py]);
      const isTop = from[1] === to[1] && to[0] > from[0];
      return side > 0n || (side === 0n && (isTop || to[1] < from[1]));
    })
  );
}

const inPixels = (corners) => corners.map(([x, y]) => vertex(x / 256, y / 256));

// Multiples of 1/16 and 1/2 put edges exactly on samples. The widest range needs more than 32 bits in edge values.
const coordinate = fc.oneof(
  fc.integer({ min: -512, max: 70 * 256 }),
  fc.integer({ min: -4, max: 140 }).map((n) => n * 128),
  fc.integer({ min: -32, max: 1100 }).map((n) => n * 16),
  fc.integer({ min: -30000 * 256, max: 30000 * 256 }),
);
const point = fc.tuple(coordinate, coordinate);
const edge = fc.integer({ min: 0, max: 64 });

for (const pattern of [[[0, 0]], FOUR_SAMPLES]) {
  test(`triangles cover what the top-left rule says, with ${pattern.length} samples`, (t) => {
    const scene = new Scene({ width: 64, format: 'R8_UNORM', samples: pattern.length });
    const scissor = fc.option(fc.record({ left: edge, top: edge, right: edge, bottom: edge }), { freq: 2 });
    const property = fc.property(fc.tuple(point, point, point), scissor, (corners, rect) => {
      scene.clear(scene.target, [0]);
      scene.draw(inPixels(corners), { scissors: rect && [rect] });
      const isCut = (x, y) => rect && (x < rect.left || x >= rect.right || y < rect.top || y >= rect.bottom);
      return scene.reds().every((red, i) => {
        const [x, y, [dx, dy]] = [i % 64, (i >> 6) % 64, pattern[i >> 12]];
        return red === Number(!isCut(x, y) && covers(corners, x * 256 + 128 + dx * 16, y * 256 + 128 + dy * 16));
      });
    });
    t.notThrows(() => fc.assert(property, fuzzOptions(150)));
  });
}

test('a fan that is clipped by the guard band covers each pixel once', (t) => {
  const far = (i) => vertex(1e6 * Math.cos(i * 0.9), 1e6 * Math.sin(i * 0.9));
  const vertices = [0, 1, 2, 3, 4, 5, 6].flatMap((i) => [vertex(30.5, 17.5), far(i), far((i + 1) % 7)]);
  const reds = new Scene({ width: 64 }).draw(vertices, { blend: ADDITIVE }).reds();
  t.deepEqual(new Set(reds), new Set([1]));
});

test('rows beyond the last strip are drawn', (t) => {
  const scene = new Scene({ width: 2, height: 16384, format: 'R8_UNORM' }).draw(rectangle(0, 8100, 2, 16383));
  t.deepEqual(
    [scene.reds().indexOf(1), scene.reds().lastIndexOf(1), scene.reds().filter(Boolean).length],
    [16200, 32765, 16566],
  );
});

test('culling goes by winding', (t) => {
  const [a, b, c] = [vertex(0, 0), vertex(4, 0), vertex(0, 4)];
  const isDrawn = (vertices, rasterizer) => new Scene({ width: 2 }).draw(vertices, { rasterizer }).reds()[0] === 1;
  for (const frontCounterClockwise of [false, true]) {
    const [front, back] = frontCounterClockwise
      ? [
          [a, c, b],
          [a, b, c],
        ]
      : [
          [a, b, c],
          [a, c, b],
        ];
    const drawn = (cullMode) => [front, back].map((vertices) => isDrawn(vertices, { cullMode, frontCounterClockwise }));
    t.deepEqual([Cull.none, Cull.front, Cull.back].map(drawn), [
      [true, true],
      [false, true],
      [true, false],
    ]);
  }
});

test('a viewport cuts at its edges rounded down', (t) => {
  const viewports = [{ x: 1.5, y: 0, width: 2.25, height: 1, minDepth: 0, maxDepth: 1 }];
  t.deepEqual(new Scene({ width: 4, height: 2 }).draw(rectangle(-8, -8, 16, 16), { viewports }).picture(), [
    '.11.',
    '....',
  ]);
});

test('a point is a square of one pixel under the top-left rule', (t) => {
  const scene = new Scene({ width: 4 }).draw(
    [vertex(1, 1), vertex(2.5, 2.5), vertex(3.25, 0.25), vertex(0.5, 3.5, { z: 2 })],
    {
      topology: Topology.points,
      blend: ADDITIVE,
      rasterizer: { cullMode: Cull.front },
    },
  );
  t.deepEqual(scene.picture(), ['1..1', '....', '..1.', '....']);
});

/** The least distance, in the diamond's own metric, from a pixel centre to a segment. */
function diamondDistance([ax, ay], [bx, by], x, y) {
  const places = [0, 1, (x - ax) / (bx - ax), (y - ay) / (by - ay)].filter((s) => s >= 0 && s <= 1);
  return Math.min(...places.map((s) => Math.abs(ax + s * (bx - ax) - x) + Math.abs(ay + s * (by - ay) - y)));
}

test('a line lights the pixels whose diamonds it leaves', (t) => {
  const scene = new Scene({ width: 128, height: 16, format: 'R8_UNORM' });
  const end = fc.tuple(fc.oneof(fc.nat(2000), fc.nat(40000)), fc.integer({ min: -2000, max: 6000 }));
  const property = fc.property(end, end, (from, to) => {
    scene.clear(scene.target, [0]);
    scene.draw(inPixels([from, to]), { topology: Topology.lines });
    return scene.reds().every((red, i) => {
      const center = [(i % 128) * 256 + 128, (i >> 7) * 256 + 128];
      const [nearest, atEnd] = [diamondDistance(from, to, ...center), diamondDistance(to, to, ...center)];
      const isTie = Math.abs(nearest - 128) < 1e-6 || atEnd === 128;
      return isTie || red === Number(nearest < 128 && atEnd > 128);
    });
  });
  t.notThrows(() => fc.assert(property, fuzzOptions(300)));
});

test('a diamond owns its bottom corner, and for a steep line its right one', (t) => {
  const lines = [vertex(0.5, 1), vertex(2.5, 1), vertex(4, 1.5), vertex(4, 3.5)];
  t.deepEqual(new Scene({ width: 4 }).draw(lines, { topology: Topology.lines }).picture(), [
    '11..',
    '...1',
    '...1',
    '....',
  ]);
});

test('a multisampled line is a rectangle 1.4 pixels wide', (t) => {
  const at = (y) =>
    new Scene({ width: 4 }).draw([vertex(1, y), vertex(3, y)], {
      topology: Topology.lines,
      rasterizer: { multisample: true },
    });
  t.deepEqual(at(2.19).picture(), ['....', '.11.', '.11.', '....']);
  t.deepEqual(at(2.21).picture(), ['....', '....', '.11.', '....']);
});

test('wireframe draws the edges, but none that clipping made', (t) => {
  const outline = (z) =>
    new Scene()
      .draw([vertex(0.5, 0.5), vertex(6.5, 0.5), vertex(0.5, 6.5, { z })], { rasterizer: { fillMode: 2 } })
      .picture();
  t.deepEqual(outline(0.5), [
    '1111111.',
    '1....1..',
    '1...1...',
    '1..1....',
    '1.1.....',
    '11......',
    '1.......',
    '........',
  ]);
  t.deepEqual(outline(1.5), [
    '1111111.',
    '1....1..',
    '1...1...',
    '1.......',
    '........',
    '........',
    '........',
    '........',
  ]);
});
