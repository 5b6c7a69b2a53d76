import test from 'ava';
import fc from 'fast-check';
import { Format } from '../../../src/formats/table.js';
import { Memory } from '../../../src/gpu/memory/memory.js';
import { bufferRegion, bufferResource, regionOf } from '../../../src/ops/geometry.js';
import { markOf } from '../../../src/ops/mark.js';

// Several tiles, and padding on both axes.
const [WIDTH, HEIGHT] = [301, 131];
const texture = (id) => ({
  ...bufferResource(id, WIDTH, 'undefined', 5),
  dimension: '2d',
  format: Format.R32_UINT,
  height: HEIGHT,
});
const first = (resource) => ({ resource, plane: 0, mip: 0, slice: 0 });
const wordsOf = ({ bytes }) => new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
const same = (a, b) => Buffer.from(a.buffer).equals(Buffer.from(b.buffer));

const span = (size) =>
  fc.oneof(
    fc.constant([0, size]),
    fc.tuple(fc.nat(size - 1), fc.nat(size - 1)).map(([a, b]) => [Math.min(a, b), Math.max(a, b) + 1]),
  );
const action = fc.record({
  kind: fc.constantFrom('fill', 'write', 'mark', 'worsen', 'shade', 'sample', 'snapshot', 'restore'),
  which: fc.nat(1),
  box: fc
    .tuple(span(WIDTH), span(HEIGHT))
    .map(([[left, right], [top, bottom]]) => ({ left, right, top, bottom, front: 0, back: 1 })),
  value: fc.integer({ min: 1, max: 1000 }),
});

function forEachTexel({ left, right, top, bottom }, visit) {
  for (let y = top; y < bottom; y++) for (let x = left; x < right; x++) visit(y * WIDTH + x, x, y);
}

test('memory agrees with plain arrays, through the arena, evictions and snapshots', (t) => {
  // With no room to spare, each map evicts the other texture.
  const memories = [new Memory(), new Memory(0)];
  const property = fc.property(fc.nat(1), fc.array(action, { minLength: 10, maxLength: 25 }), (roomy, actions) => {
    const memory = memories[roomy];
    const models = [1, 2].map((id) => ({
      subresource: first(texture(id)),
      words: new Uint32Array(WIDTH * HEIGHT),
      marks: new Uint32Array(WIDTH * HEIGHT).fill(markOf('undefined', 5)),
    }));
    let kept = null;
    for (const { kind, which, box, value } of actions) {
      const { subresource, words, marks } = models[which];
      const region = regionOf(subresource, box);
      const mark = markOf(value % 2 ? 'undefined' : 'unknown', value);
      memory.beginOp();
      if (kind === 'fill') {
        memory.fill(region, new Uint8Array(Uint32Array.of(value).buffer));
        forEachTexel(box, (i) => ([words[i], marks[i]] = [value, 0]));
      } else if (kind === 'write') {
        const packed = [];
        forEachTexel(box, (i) => {
          packed.push((words[i] = value + i));
          marks[i] = 0;
        });
        const extent = { width: box.right - box.left, height: box.bottom - box.top, layers: 1 };
        memory.write(subresource, box.left, box.top, 0, {
          ...extent,
          elementBytes: 4,
          bytes: new Uint8Array(Uint32Array.from(packed).buffer),
          marks: null,
        });
      } else if (kind === 'mark' || kind === 'worsen') {
        memory.mark(region, mark, kind === 'worsen');
        forEachTexel(box, (i) => (marks[i] = kind === 'worsen' ? Math.max(marks[i], mark) : mark));
      } else if (kind === 'shade' || kind === 'sample') {
        const mapping = memory.map(regionOf(subresource), kind === 'shade' ? 'write' : 'read');
        const { u32 } = memory.arena;
        forEachTexel(box, (i, x, y) => {
          const at = y * mapping.mips[0].rowPitch + x;
          if (u32[mapping.address / 4 + at] !== words[i] || (mapping.marks && u32[mapping.marks / 4 + at]) !== marks[i])
            throw new Error(`texel ${i}`);
          if (kind === 'sample') return;
          u32[mapping.address / 4 + at] = words[i] += value;
          if (mapping.marks) u32[mapping.marks / 4 + at] = marks[i] = 0;
        });
      } else if (kind === 'snapshot')
        kept = { snapshot: memory.snapshot(subresource), words: words.slice(), marks: marks.slice() };
      else if (kept) {
        memory.restore(subresource, kept.snapshot);
        words.set(kept.words);
        marks.set(kept.marks);
      }
    }
    memory.beginOp();
    const agrees = models.every(({ subresource, words, marks }) => {
      const contents = memory.read(subresource);
      return same(wordsOf(contents), words) && same(contents.marks ?? new Uint32Array(marks.length), marks);
    });
    memory.releaseAll();
    return agrees;
  });
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 200 }));
});

test('a whole clear is one tile, and a before/after pair shares what did not change', (t) => {
  const memory = new Memory();
  const subresource = first(texture(1));
  memory.fill(regionOf(subresource), Uint8Array.of(1, 2, 3, 4));
  const before = memory.snapshot(subresource);
  t.is(new Set(before).size, 1);
  memory.fill(
    regionOf(subresource, { left: 0, top: 0, front: 0, right: 1, bottom: 1, back: 1 }),
    Uint8Array.of(9, 9, 9, 9),
  );
  t.deepEqual(
    memory.snapshot(subresource).map((tile, i) => tile === before[i]),
    [false, true, true],
  );
});

test('placed buffers share the bytes of their heap, and a pattern keeps its phase across tiles', (t) => {
  const memory = new Memory();
  const heap = bufferResource(1, 100_000, 'zero', 0);
  const [a, b] = [0, 16_380].map((offset, i) => ({
    ...bufferResource(2 + i, 60_000, 'zero', 0),
    placement: { heap, offset },
  }));
  memory.fill(bufferRegion({ resource: a, offset: 3, size: 59_997 }), Uint8Array.of(1, 2, 3));
  t.true(memory.read(first(b)).bytes.every((byte, i) => byte === (i + 16_380 < 60_000 ? ((i + 16_380) % 3) + 1 : 0)));
});
