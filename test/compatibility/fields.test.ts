import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { packageRoot } from '../../src/io/package-root.js';
import { lockLines } from './lock-lines.js';
import { loadProto } from '../../src/codegen/proto-root.js';

const locked = readFileSync(join(packageRoot, 'test/compatibility/fixtures/fields.lock'), 'utf8').trim().split('\n');
const missingFrom = (lines, others) => {
  const known = new Set(others);
  return lines.filter((line) => !known.has(line));
};

test('no released field or enum value is removed, renumbered, renamed or retyped', (t) => {
  t.deepEqual(missingFrom(locked, lockLines(loadProto())), []);
});

test('new fields and enum values are added to fields.lock', (t) => {
  t.deepEqual(missingFrom(lockLines(loadProto()), locked), []);
});

test('the lock notices each kind of break', (t) => {
  const breaks = [
    (message, field) => message.remove(field),
    (_message, field) => (field.id = 9),
    (_message, field) => (field.type = 'uint32'),
    (_message, field) => (field.repeated = true),
  ];
  for (const change of breaks) {
    const root = loadProto();
    const message = root.lookupType('clearcut.ID3D11DeviceContext.ClearDepthStencilView');
    change(message, message.fields.Depth);
    t.deepEqual(missingFrom(locked, lockLines(root)), ['ID3D11DeviceContext.ClearDepthStencilView 3 float Depth']);
  }
});
