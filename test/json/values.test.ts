import test from 'ava';
import fc from 'fast-check';
import { schema } from '../../src/generated/schema.js';
import { readData } from '../../src/json/data.js';
import { enumToJson, readEnum } from '../../src/json/enums.js';
import { floatToJson, readFloat, readUint32, readUint64 } from '../../src/json/numbers.js';
import { fuzzOptions } from '../support/cli.js';

test('floats are written as their shortest decimal, or by name', (t) => {
  const forms = [
    [0x3dcccccd, 0.1],
    [0x3f800001, 1.0000001],
    [0x00000001, 1e-45],
    [0x7f7fffff, 3.4028235e38],
    [0x80000000, '-0'],
    [0xff800000, '-Infinity'],
    [0x7fc00000, 'NaN'],
    [0xffa00001, 'NaN(0xffa00001)'],
  ];
  for (const [bits, json] of forms) t.deepEqual([floatToJson(bits), readFloat(json)], [json, bits]);
});

test('every float survives JSON text', (t) => {
  const survives = (bits) => readFloat(JSON.parse(JSON.stringify(floatToJson(bits)))) === bits;
  t.notThrows(() => fc.assert(fc.property(fc.integer({ min: 0, max: 2 ** 32 - 1 }), survives), fuzzOptions(5000)));
});

test('numbers are read as C writes them, and refused where they would change', (t) => {
  t.deepEqual(['1.0f', '0x3f800000', '-inf'].map(readFloat), [0x3f800000, 0x3f800000, 0xff800000]);
  t.deepEqual([-1, '0x10', ' 7 '].map(readUint32), [0xffffffff, 16, 7]);
  t.is(readUint64('18446744073709551615'), 2n ** 64n - 1n);
  for (const bad of [1e39, '1,5', '', 'NaN(0x00000001)', true]) t.throws(() => readFloat(bad), { name: 'InputError' });
  for (const bad of [1.5, 2 ** 32, '1e3', null]) t.throws(() => readUint32(bad), { name: 'InputError' });
  t.throws(() => readUint64(2 ** 60), { message: /in quotes/ });
});

test('every enum value is read back from its full and its short name, in any case', (t) => {
  for (const [type, { values }] of Object.entries(schema.enums)) {
    for (const [name, value] of Object.entries(values).filter(([name]) => !name.endsWith('_UNSET'))) {
      const spellings = [name, name.toLowerCase(), String(enumToJson(type, value, 'short'))];
      t.deepEqual(
        spellings.map((spelling) => readEnum(type, spelling)),
        [value, value, value],
        name,
      );
    }
  }
});

test('flags join their names, and keep bits that have none', (t) => {
  t.is(enumToJson('D3D12_CLEAR_FLAGS', 0x83), 'D3D12_CLEAR_FLAG_DEPTH|D3D12_CLEAR_FLAG_STENCIL|0x80');
  t.is(enumToJson('D3D11_CLEAR_FLAG', 0), 0);
  t.is(enumToJson('DXGI_FORMAT', 999), 999);
  t.is(readEnum('D3D11_CLEAR_FLAG', 'depth | Clear_Stencil|0x80'), 0x83);
  t.is(readEnum('D3D12_RESOURCE_STATES', ['PIXEL_SHADER_RESOURCE', 'copy_source']), 0x880);
});

test('only the prefix of a name may be left out', (t) => {
  t.throws(() => readEnum('DXGI_FORMAT', 'S8_UINT'), { message: /is not a DXGI_FORMAT/ });
  t.throws(() => readEnum('DXGI_FORMAT', 'R8_UINT|R8_SINT'), { message: /takes one value/ });
});

test('bytes come in several forms', (t) => {
  const hex = (input) => Buffer.from(readData(input).bytes()).toString('hex');
  t.is(hex({ f32: [1, '-0'] }), '0000803f00000080');
  t.is(hex({ u16: [1, -1] }), '0100ffff');
  t.is(hex({ hex: '0A ff' }), '0aff');
  t.is(hex({ text: 'é' }), 'c3a9');
  t.is(hex(Uint32Array.of(1, 2, 3).subarray(1, 2)), '02000000');
  for (const bad of [{ base64: 'AA!A' }, { base64: 'AA==AA' }, { hex: 'abc' }, { u8: [256] }, { size: 4 }, 'AAAA']) {
    t.throws(() => readData(bad), { name: 'InputError' });
  }
});
