import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { clearcut, sampleTrace } from '../support/cli.js';
import { examplesIn, floatBytes, imported, inputFile, REPRO } from './support.js';

const { trace: clean } = await imported(REPRO);
const refused = (t, contents, message) => t.throwsAsync(imported(contents), { name: 'InputError', message });

test("the manual's repro and commands work", (t) => {
  const cwd = dirname(inputFile(REPRO, 'repro.jsonl'));
  t.is(REPRO.trim().split('\n').length, 10);
  for (const command of examplesIn('import-export.md', 'sh')[0].trim().split('\n')) {
    t.like(clearcut(command.split(' ').slice(1), { cwd }), { status: 0, stderr: '' }, command);
  }
  t.deepEqual(readFileSync(join(cwd, 'depth.bin')), floatBytes(0.5, 0.5, 1, 1));
});

const utf16 = (text) => Buffer.from(text, 'utf16le');
const SPELLINGS = {
  'a byte-order mark': `\ufeff${REPRO}`,
  'UTF-16LE': utf16(`\ufeff${REPRO}`),
  'UTF-16BE': utf16(`\ufeff${REPRO}`).swap16(),
  'UTF-16LE with no mark': utf16(REPRO),
  'UTF-16BE with no mark': utf16(REPRO).swap16(),
  CRLF: REPRO.replaceAll('\n', '\r\n'),
  CR: REPRO.replaceAll('\n', '\r'),
  'no last line end': REPRO.trimEnd(),
  'blank lines and comments': `\n# A repro\n${REPRO.replaceAll('\n', ' \n\t\n// next\n')}`,
  'upper case': REPRO.toUpperCase(),
  'lower case': REPRO.toLowerCase(),
  'full names': REPRO.replaceAll('"depth"', '"D3D12_CLEAR_FLAG_DEPTH"').replace(
    '"Close"',
    '"ID3D12GraphicsCommandList4::Close"',
  ),
};

for (const [spelling, contents] of Object.entries(SPELLINGS)) {
  test(`${spelling} gives the same file`, async (t) => {
    t.deepEqual(readFileSync((await imported(contents)).trace), readFileSync(clean));
  });
}

test('an error gives the line and the field', async (t) => {
  await refused(
    t,
    REPRO.replace('"right": 2', '"right": "two"'),
    /line 8: args\.pRects\[0\]\.right: expected an integer, not "two"\.$/,
  );
  await refused(t, REPRO.replace('D32_FLOAT', 'D32_FLAOT'), /line 3: args\.pDesc\.Format: .*Did you mean "D32_FLOAT"/);
  await refused(t, REPRO.replace('"Width"', '"Widht"'), /line 3: args\.pDesc\.Widht: .*Did you mean "Width"/);
  await refused(t, REPRO.replace('"Close"', '"Clsoe"'), /line 9: method: .*Did you mean "Close"/);
  await refused(t, REPRO.replace('"Close"}', '"Close",}'), /line 9: the JSON is not valid/);
  await refused(t, REPRO.replace('0.5', 'NaN'), /line 8: .*go in quotes/);
  await refused(t, `${REPRO}[]`, /line 11: expected an object/);
  await refused(
    t,
    Buffer.from(`${REPRO}{"method":"Note","args":{"text":"é"}}`, 'latin1'),
    /line 11: .*Save the file as UTF-8/,
  );
  await refused(t, '{"clearcut":2,"later":true}', /line 1: .*Upgrade/);
  await refused(t, '\n\n', /holds no calls/);
});

test('a CRLF that straddles two reads counts as one line end', async (t) => {
  await refused(t, `${'#'.repeat(2 ** 18 - 1)}\r\n{}`, /line 2: method/);
});

test('an id that nothing created gets a warning', async (t) => {
  const { result } = await imported(REPRO.replace('"pResource": 3', '"pResource": 30'));
  t.deepEqual(result.warnings, ['Line 5: pResource: no earlier call creates object 30.']);
});

test('a blob may have a name, come in pieces and be used twice', async (t) => {
  const upload = '{"method":"Upload","args":{"data":{"blob":"quad"}}}\n';
  const first = '{"blob":"quad","u8":[1,2]}\n';
  const { calls } = await imported(`${first}{"blob":"quad","offset":2,"hex":"03"}\n${upload}${upload}`);
  t.deepEqual(
    calls.map((call) => call.args.data.base64),
    ['AQID', 'AQID'],
  );
  await refused(t, upload, /line 1: args\.data: no earlier line defines the blob "quad"/);
  await refused(t, first + first, /line 2: blob: "quad" is defined twice/);
  await refused(t, `${first}{"blob":"quad","offset":5,"hex":"03"}`, /line 2: offset/);
});

test('absurd lines are refused', async (t) => {
  await refused(t, `{"args":${'['.repeat(100_000)}`, /line 1: it nests more than 32 deep/);
  await refused(t, `{"args":[${'0,'.repeat(2 ** 22)}0]}`, /line 1: it has more than 4194304 values/);
  await refused(t, `{"args":"${'a'.repeat(2 ** 26)}`, /line 1: it is longer than the limit/);
});

test('a failed import exits with 2 and leaves the output as it was', (t) => {
  const input = inputFile(`${REPRO}{"method":"Nothing"}`);
  const output = join(dirname(input), 'old.cctrace');
  writeFileSync(output, 'old');
  const { status, json } = clearcut(['import', input, '-o', output, '--json']);
  t.is(status, 2);
  t.regex(json.error.message, /line 11/);
  t.is(readFileSync(output, 'utf8'), 'old');
  t.deepEqual(readdirSync(dirname(input)).sort(), ['input', 'old.cctrace']);
});

test('the input itself, a trace and a folder are refused', (t) => {
  const input = inputFile(REPRO);
  t.regex(clearcut(['import', input, '-o', input]).stderr, /also the input/);
  t.regex(clearcut(['import', sampleTrace('mirror'), '-o', `${input}2`]).stderr, /a clearcut trace already/);
  t.regex(clearcut(['import', dirname(input), '-o', `${input}2`]).stderr, /it is a folder/);
  t.false(existsSync(`${input}2`));
});
