import test from 'ava';
import { D3D11Recorder } from '../../src/record/d3d11.js';
import { written } from '../query/fixture.js';
import { clearcut, sampleTrace } from '../support/cli.js';

const firstEvent = (trace, ...filter) =>
  clearcut(['query', trace, ...filter, '--limit', 1, '--json']).json.events[0].event;

const mirror = sampleTrace('mirror');
const reflection = firstEvent(mirror, '--kind', 'draw', '--marker', 'Reflections');

test('state shows what the sample bound, with debug names', (t) => {
  t.like(clearcut(['state', mirror, '--event', reflection, '--json']).json, {
    name: 'DrawIndexed',
    markers: ['Reflections'],
    state: {
      stencilRef: 1,
      rasterizer: { frontCounterClockwise: true },
      depthStencil: { front: { comparison: 'EQUAL' } },
      renderTargets: { 0: { resource: { name: 'SceneColor' } } },
    },
  });
  t.regex(
    clearcut(['state', mirror, '--event', reflection]).stdout,
    /depthStencilView:\n +resource: SceneDepth \(#\d+\)/,
  );
});

test('state takes what-ifs', (t) => {
  const set = firstEvent(mirror, '--kind', 'state', '--marker', 'Reflections');
  t.is(
    clearcut(['state', mirror, '--event', reflection, '--set', `${set}:StencilRef=7`, '--json']).json.state.stencilRef,
    7,
  );
});

test('ClearState can be seen', (t) => {
  const recorder = new D3D11Recorder();
  recorder.context.IASetPrimitiveTopology({ Topology: 'LINELIST' });
  recorder.context.ClearState();
  const path = written(recorder);
  const topologies = [0, 1].map((event) => clearcut(['state', path, '--event', event, '--json']).json.state.topology);
  t.deepEqual(topologies, ['LINELIST', 'UNDEFINED']);
  t.regex(clearcut(['state', path, '--event', 2]).stderr, /no event 2: its events are 0 to 1/);
});

test('--shader disassembles the bound shader of either API', (t) => {
  t.regex(clearcut(['state', mirror, '--event', reflection, '--shader', 'vertex']).stdout, /^vs_5_0\ninput POSITION0/);
  const shadow = sampleTrace('shadow-good');
  const pixelShader = (marker) =>
    clearcut([
      'state',
      shadow,
      '--event',
      firstEvent(shadow, '--kind', 'draw', '--marker', marker),
      '--shader',
      'pixel',
    ]);
  t.regex(pixelShader('Scene pass').stdout, /^ps_5_0\n[^]*dcl_resource_texture2d .* t1\n/);
  t.regex(pixelShader('Shadow pass').stderr, /No pixel shader is bound/);
});
