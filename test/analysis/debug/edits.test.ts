import test from 'ava';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, openTrace } from '../../../src/index.js';
import { bytesOfValue } from '../../../src/replay/constant-edit.js';
import { sampleTrace, scratchFolder } from '../../support/cli.js';
import { program, shaded } from './support.js';

const RED = [255, 0, 0, 255];
const { trace, event } = shaded({ depth: 0.25 });
const colorWith = (...changes) => [
  ...trace.read('Target', { set: changes.map((change) => `${event}:${change}`), threads: 1 }).bytes.subarray(4, 8),
];
const PASSING = 'state.depthStencil.depthComparison=GREATER';

test('constants have the names, types and values of the source', (t) => {
  const [{ name, stage, values }] = trace.constants(event, { set: [`${event}:pixel.rounds=7`] });
  t.deepEqual([name, stage], ['Settings', 'pixel']);
  t.like(values, [
    { name: 'tint', type: 'float4', offset: 0, values: [Math.fround(0.2), Math.fround(0.4), 0, 0] },
    { name: 'rounds', type: 'uint', offset: 16, values: [7] },
    { name: 'divisor', type: 'float', offset: 20, values: [1] },
  ]);
});

test('depth, rasteriser and blend state, and constants, can be changed', (t) => {
  t.deepEqual(colorWith(), RED);
  t.deepEqual(colorWith(PASSING), [51, 102, 0, 255]);
  t.deepEqual(colorWith(PASSING, 'state.rasterizer.cullMode=FRONT'), RED);
  t.deepEqual(colorWith(PASSING, 'state.blend.targets[0].writeMask=2'), [255, 102, 0, 255]);
  t.deepEqual(colorWith(PASSING, 'pixel.divisor=2'), [51, 51, 0, 255]);
  t.deepEqual(colorWith(PASSING, 'pixel.Settings.tint=(0, 1, 0, 0)'), [0, 255, 0, 255]);
});

test('a change is taken as people type it, and as bisect prints a value', (t) => {
  for (const change of ['Pixel.TINT=[0, 1, 0, 0]', 'ps.tint=float4(0, 1.0f, 0, 0)', 'pixel.settings.tint={0,1,0,0}'])
    t.deepEqual(colorWith(PASSING.toLowerCase(), change), [0, 255, 0, 255], change);
  t.deepEqual(colorWith(PASSING, 'pixel.tint.g=1'), [51, 255, 0, 255]);
  const double = (text) => Buffer.from(bytesOfValue('double', text)).readDoubleLE();
  t.deepEqual(['0.1', '1.5f', '1e300', '-inf', '0x3f800000'].map(double), [0.1, 1.5, 1e300, -Infinity, 1]);
});

test('a root constant and a sampler of D3D12 can be changed', (t) => {
  const sample = openTrace(sampleTrace('shadow-dxil'));
  const debugged = (...set) => sample.debug(621, { pixel: [240, 200], set, threads: 1 });
  const [tint] = sample
    .constants(621, { set: ['621:pixel.tint=0,0,0,1'] })
    .flatMap(({ stage, values }) => values.filter(({ name }) => stage === 'pixel' && name === 'tint'));
  t.deepEqual(tint.values, [0, 0, 0, 1]);
  const albedo = ({ steps }) => steps.flatMap(({ accesses }) => accesses).find(({ binding }) => binding === 'albedo');
  const set = ['621:state.pixel.linearWrap.filter=MIN_MAG_MIP_POINT'];
  const nearest = debugged(...set);
  const sampled = (report) =>
    report.steps.find(({ accesses }) => accesses.includes(albedo(report))).results[0].values[0];
  const { resource, texel } = albedo(nearest);
  t.is(sampled(nearest), sample.read(resource, { event: 621, mip: texel.mip }).texel(texel.x, texel.y).values[0]);
  const pictures = [[], set].map((each) => sample.read('BackBuffer0', { event: 621, set: each, threads: 1 }).bytes);
  t.not(Buffer.compare(...pictures), 0);
});

test('a change that cannot be made says why', (t) => {
  for (const [change, message] of [
    ['pixel.tints=1', /no constant "tints". Did you mean "tint"/],
    ['pixel.tint=1,2', /float4, so give 4 values/],
    ['pixel.divisor.y=1', /divisor is float, which has no component y/],
    ['pixel.rounds=-1', /outside 0 to/],
    ['geometry.tint=1', /no geometry shader/],
    ['state.rasterizer.cullMode=7', /not one of NONE, FRONT, BACK/],
    ['state.depthStencil.depthTest=maybe', /not one of true, false/],
  ])
    t.throws(() => colorWith(change), { instanceOf: InputError, message });
  t.throws(() => trace.read('Target', { set: ['0:pixel.tint=1'] }), { message: /no draw or dispatch/ });
});

test('DXIL can stand for DXBC, but not for another stage', (t) => {
  const folder = scratchFolder();
  const replaced = (name) => {
    writeFileSync(join(folder, name), program(name));
    const options = { replaceShader: [`${event}:pixel=${join(folder, name)}`], set: [`${event}:${PASSING}`] };
    return trace.debug(event, { ...options, pixel: [1, 0] });
  };
  const { steps, outputs } = replaced('shade.ps_6_0-debug');
  t.true(steps.some(({ source }) => source?.line === 20));
  t.deepEqual(outputs[0].values, [0.2, 0.4, 0, 1].map(Math.fround));
  t.throws(() => replaced('mix.cs_6_0'), { message: /is no pixel shader/ });
});
