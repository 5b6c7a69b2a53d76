// Makes src/capture/native/start/shaders.h again, with Microsoft's FXC: node dist/test/capture/compile-shaders.js
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/io/package-root.js';
import { scratchFolder } from '../support/cli.js';
import { compileAll } from '../support/hlsl.js';

const folder = join(packageRoot, 'src', 'capture', 'native', 'start');
const source = join(scratchFolder(), 'in.hlsl');

function compiled(name, file, profile, defines = '') {
  writeFileSync(source, defines + readFileSync(join(folder, file), 'utf8'));
  const [code] = compileAll([{ source, entry: 'main', profile }]);
  if (code instanceof Error) throw code;
  const lines = [...new Uint32Array(new Uint8Array(code).buffer)].map((word) => `0x${word.toString(16)},`).join(' ');
  return `constexpr uint32_t ${name}[] = {\n${lines.replace(/(.{1,116}),( |$)/g, '  $1,\n')}};\n`;
}

function loader(name, texture) {
  const defines = `#define TEXTURE ${texture}\n#define MULTISAMPLED ${Number(texture.includes('MS'))}\n`;
  return compiled(name, 'load_texels.hlsl', 'cs_5_0', defines);
}

writeFileSync(
  join(folder, 'shaders.h'),
  [
    '// The shaders in this folder, compiled by test/capture/compile-shaders.ts.\n#pragma once\n\n#include <cstdint>\n\n// clang-format off',
    loader('kLoadFloatTexels', 'Texture2DArray<float4>'),
    loader('kLoadUintTexels', 'Texture2DArray<uint4>'),
    loader('kLoadFloatSamples', 'Texture2DMSArray<float4>'),
    loader('kLoadUintSamples', 'Texture2DMSArray<uint4>'),
    compiled('kMarkerPoint', 'marker_point.hlsl', 'vs_4_0'),
    '// clang-format on\n',
  ].join('\n'),
);
