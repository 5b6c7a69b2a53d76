import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { Format } from '../../src/formats/table.js';
import { comparisonPaths, writeComparison, writeSurface } from '../../src/images/files.js';
import { readPng } from '../../src/images/png.js';
import { scratchFolder } from '../support/cli.js';
import { textureSurface } from '../support/contents.js';

function written(name, surface) {
  const path = join(scratchFolder(), name);
  writeSurface(path, surface);
  return path;
}

test('a .bin is the bytes, and a .dds is a DX10 header and the bytes', (t) => {
  const bytes = Array.from({ length: 16 }, (_, i) => i);
  const surface = textureSurface('BC1_UNORM', 8, 4, bytes);
  t.deepEqual([...readFileSync(written('a.bin', surface))], bytes);
  const dds = readFileSync(written('a.DDS', surface));
  t.deepEqual([dds.toString('latin1', 0, 4), dds.toString('latin1', 84, 88)], ['DDS ', 'DX10']);
  t.deepEqual(
    [4, 12, 16, 20, 76, 128, 140].map((at) => dds.readUInt32LE(at)),
    [124, 4, 8, 16, 32, Format.BC1_UNORM, 1],
  );
  t.deepEqual([...dds.subarray(148)], bytes);
});

test('a comparison puts both sides on one scale', (t) => {
  const [before, after] = [
    [0.5, 0.75],
    [1, 0.75],
  ].map((depths) => textureSurface('D32_FLOAT', 2, 1, Float32Array.from(depths)));
  const result = writeComparison(comparisonPaths(join(scratchFolder(), 'depth')), before, after);
  t.like(result, { range: [0.5, 1], changed: 1 });
  t.deepEqual([...readPng(result.before).data], [0, 0, 0, 255, 128, 128, 128, 255]);
  t.deepEqual([...readPng(result.after).data], [255, 255, 255, 255, 128, 128, 128, 255]);
});

test('bad names and bad PNG files are refused with the cause', (t) => {
  const surface = textureSurface('R8_UNORM', 1, 1, [0]);
  t.throws(() => written('a.jpg', surface), { name: 'InputError', message: /\.png, \.dds or \.bin/ });
  const path = written('a.png', surface);
  const png = readFileSync(path);
  const refuses = (bytes, message) => {
    writeFileSync(path, bytes);
    t.throws(() => readPng(path), { name: 'InputError', message });
  };
  refuses('text', /not a PNG/);
  refuses(png.subarray(0, 40), /damaged/);
  refuses(png.fill(0x7f, 16, 24), /larger than any texture/);
});
