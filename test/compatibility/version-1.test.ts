// What format version 1 stored. The fixtures are never rewritten: a later release must read them as they are.
import { join } from 'node:path';
import test from 'ava';
import { openTrace } from '../../src/index.js';
import { packageRoot } from '../../src/io/package-root.js';
import { dataToJson } from '../../src/json/data.js';
import { callToJson } from '../../src/json/to-json.js';
import { TraceReader } from '../../src/trace/reader.js';
import { clearcut, scratchFolder } from '../support/cli.js';

const fixture = (name) => join(packageRoot, 'test/compatibility/fixtures/v1', name);
const callsIn = (path) => Array.from(new TraceReader(path).calls(), (call) => callToJson(call, dataToJson));

test('a call of every method reads as its JSON Lines twin says', (t) => {
  const imported = join(scratchFolder(), 'imported.cctrace');
  t.is(clearcut(['import', fixture('every-call.jsonl'), '-o', imported]).status, 0);
  const calls = callsIn(fixture('every-call.cctrace'));
  t.is(new Set(calls.map(({ method }) => method)).size, 383);
  t.deepEqual(calls, callsIn(imported));
});

test("a D3D12 frame opens whole, and still matches the driver's snapshot", (t) => {
  const trace = fixture('d3d12-frame.cctrace');
  t.like(clearcut(['info', trace, '--json']).json, { calls: 406, events: 260, frames: 1, truncated: false });
  t.like(openTrace(trace).replay({ verify: true }), { unsupported: [], verify: { compared: 1, matched: 1 } });
});

test('a D3D11 trace, as the capture layer wrote it, opens whole', (t) => {
  const trace = fixture('d3d11-capture.cctrace');
  t.like(clearcut(['info', trace, '--json']).json, { calls: 107, events: 82, frames: 3, truncated: false });
  t.like(openTrace(trace).check(), { errors: 0 });
});

test('a trace of clears gives its bytes, and passes against its baseline', (t) => {
  const [blue, red] = [
    [0, 0, 255, 255],
    [255, 0, 0, 255],
  ];
  const trace = openTrace(fixture('tested/clears.cctrace'));
  t.deepEqual([...trace.read('copy').bytes], [...Array(16).fill(blue), ...Array(48).fill(red)].flat());
  t.is(trace.read('discarded').undefined, 64);
  const run = (...flags) => clearcut(['test', fixture('tested'), '-o', scratchFolder(), '--json', ...flags]).json;
  t.like(run(), { passed: 1 });
  t.like(run('--skip', 2).results[0], { status: 'failed', failures: [{ count: 16 }, { count: 16 }] });
});
