import test from 'ava';
import { patchedView } from '../../src/viewer/session/patches.js';
import { surfaceAt } from '../../src/viewer/session/surfaces.js';
import { Traces } from '../../src/viewer/session/traces.js';
import { SmallScene } from '../support/small-scene.js';

function applied(traces, { base, spans, bytes }) {
  const result = Uint8Array.from(surfaceAt(traces, base).contents.bytes);
  for (let i = 0, at = 0; i < spans.length; i += 2) result.set(bytes.subarray(at, (at += spans[i + 1])), spans[i]);
  return result;
}

// Rows of 301 texels are padded in memory, and straddle its tiles.
for (const [Width, Count] of [
  [256, 1],
  [301, 1],
  [301, 4],
]) {
  test(`a step either way sends what changed in a target ${Width} wide, of ${Count} samples`, (t) => {
    const scene = new SmallScene();
    const target = scene.texture('Target', 'R8G8B8A8_UNORM', { Width, Height: 131, SampleDesc: { Count } });
    scene.clear(target);
    scene.clearRect(target, [200, 50, Width, 131]);
    scene.clearRect(target, [0, 60, 3, 70], [0, 0, 1, 1]);
    scene.discard(target);
    const traces = new Traces({ trace: scene.toFile(), threads: 1 });
    t.teardown(() => traces.close());
    const step = (event, held) => patchedView(traces, { event, subject: 'event', edits: [], held });
    const isWhole = (patch, { source }) =>
      Buffer.compare(applied(traces, patch), surfaceAt(traces, source).contents.bytes) === 0;

    const forward = step(2, []);
    t.is(forward.left, null);
    t.true(isWhole(forward.right, forward.view.right));
    t.true(forward.right.bytes.length <= 256 * 10 * Count * 2);
    const back = step(1, [forward.view.left.source, forward.view.right.source]);
    t.true(isWhole(back.left, back.view.left));
    t.is(back.right, null);
    t.is(step(3, []).right, null);
  });
}
