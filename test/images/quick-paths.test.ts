import test from 'ava';
import { Format } from '../../src/formats/table.js';
import { differenceImage } from '../../src/images/difference.js';
import { render } from '../../src/images/render.js';

/** Bytes that start off a word boundary take the general way. */
function surface(format, byteAt, offset) {
  const bytes = new Uint8Array(new ArrayBuffer(1025), offset, 1024);
  bytes.forEach((_, i) => (bytes[i] = byteAt(i)));
  const extent = { width: 16, height: 16, layers: 1 };
  return { role: 'color', format, ...extent, contents: { ...extent, elementBytes: 4, bytes, marks: null } };
}

for (const name of ['R8G8B8A8_UNORM', 'B8G8R8A8_UNORM_SRGB', 'B8G8R8X8_UNORM', 'R16G16_UNORM']) {
  test(`the quick ways draw ${name} as the general way does`, (t) => {
    const [quick, general] = [0, 1].map((offset) => {
      const before = surface(Format[name], (i) => i * 37, offset);
      const after = surface(Format[name], (i) => (i > 512 && i % 7 === 0 ? i : i * 37), offset);
      return [render(after), differenceImage(before, after)];
    });
    t.deepEqual(quick, general);
    t.true(quick[1].changed > 0);
  });
}
