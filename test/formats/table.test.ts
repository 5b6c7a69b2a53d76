import { readFileSync } from 'node:fs';
import test from 'ava';
import { planesOf, viewedPlane } from '../../src/formats/planes.js';
import { Format, formatInfo, FORMATS } from '../../src/formats/table.js';

test('the table has a row for every DXGI_FORMAT of the schema', (t) => {
  const declared = [...readFileSync('proto/dxgi/format.proto', 'utf8').matchAll(/DXGI_FORMAT_(\w+) = (\d+);/g)];
  t.deepEqual(Format, Object.fromEntries(declared.map(([, name, id]) => [name, Number(id)])));
  t.throws(() => formatInfo(116), { name: 'InputError', message: '116 is not a DXGI format.' });
});

test('channels lie inside their plane, and a family shares one storage', (t) => {
  const shape = (format) => planesOf(format).map(({ format: _, ...storage }) => storage);
  for (const { id, name, family, channels } of FORMATS) {
    t.deepEqual(shape(id), shape(family), name);
    for (const { plane, offset, bits } of channels) t.true(offset + bits <= planesOf(id)[plane].bytes * 8, name);
  }
});

test("a view's format selects a plane", (t) => {
  t.deepEqual(viewedPlane(Format.X32_TYPELESS_G8X24_UINT), { plane: 1, format: Format.R8_UINT, component: 1 });
  t.deepEqual(viewedPlane(Format.D32_FLOAT_S8X24_UINT), { plane: 0, format: Format.R32_FLOAT, component: 0 });
  t.is(viewedPlane(Format.R8G8_UNORM, Format.NV12).plane, 1);
  t.is(viewedPlane(Format.R16_UNORM, Format.P010).plane, 0);
  t.is(viewedPlane(Format.R8G8_UNORM, Format.R8G8_TYPELESS).plane, 0);
});
