import test from 'ava';
import { join } from 'node:path';
import { InputError, openTrace } from '../../../src/index.js';
import { bindCompute } from '../../runtime/d3d12/pipelines.js';
import { Rig } from '../../runtime/d3d12/rig.js';
import { clearcut, scratchFolder } from '../../support/cli.js';
import { assemble } from '../../support/dxbc/assemble.js';
import { fixtureBytes } from '../../support/hlsl.js';
import { opened, particleScene } from './support.js';

const named = (values) => Object.fromEntries(values.map(({ name, values }) => [name, values]));
const particles = (options) => opened(particleScene(options));

for (const profile of ['cs_5_0', 'cs_6_0']) {
  const { trace, event } = particles({ profile });

  test(`${profile}: a structured buffer has the names and types of the source`, (t) => {
    t.like(trace.structuredBuffers(event), [
      {
        name: 'particles',
        kind: 'uav',
        count: 4,
        stride: 20,
        values: [],
        fields: [
          { name: 'position', type: 'float2', offset: 0 },
          { name: 'velocity', type: 'float2', offset: 8 },
          { name: 'age', type: 'int', offset: 16 },
        ],
      },
    ]);
    t.deepEqual(named(trace.structuredBuffers(event, { elements: [3, 9] })[0].values), {
      'particles[3].position': [4, 32],
      'particles[3].velocity': [2, 4],
      'particles[3].age': [-4],
    });
  });

  test(`${profile}: bindings have their names, and the shader its source`, (t) => {
    t.like(
      trace.bindings(event).find(({ kind }) => kind === 'uav'),
      { name: 'particles', register: 0, label: 'Particles' },
    );
    t.like(trace.shader(event, 'compute').source, [{ text: String(fixtureBytes('analysis/debug/particles.hlsl')) }]);
  });

  test(`${profile}: the debugger names the fields that a thread reads and stores`, (t) => {
    const { steps, outputs } = trace.debug(event, { thread: [3] });
    t.like(named(outputs), { 'particles[3].position': [4, 32], 'particles[3].age': [-4] });
    t.true(steps.some(({ accesses }) => accesses.some(({ element }) => element === 'particles[3].position')));
  });
}

test('state lists a buffer by its name, and says which there are', (t) => {
  const { trace, event } = particles();
  const state = (...flags) => clearcut(['state', trace.path, '--event', event, ...flags]);
  t.regex(
    state('--buffer', 'particles').stdout,
    /4 elements of 20 bytes:\n {2}float2 particles\[0\].position = \(1, 2\)\n/,
  );
  t.throws(() => trace.structuredBuffers(event, { buffer: 'particle' }), { message: /Did you mean "particles"/ });
  t.throws(() => trace.structuredBuffers(event, { buffer: 'particles', elements: [4, 5] }), {
    message: /no element 4/,
  });
});

test('the structures of a stripped shader are words of the type that is asked for', (t) => {
  const code = assemble(`cs_5_0
    dcl_uav_structured u0, 20
    dcl_thread_group 1, 1, 1
    ret`);
  const { trace, event } = particles({ code });
  t.deepEqual(named(trace.structuredBuffers(event, { elements: [1, 1], as: 'int' })[0].values), {
    'u0[1].byte0': [0x3f800000, 0x41200000, 0x40000000, 0x40800000],
    'u0[1].byte16': [-1],
  });
});

test('an indirect dispatch has constants, which can be changed', (t) => {
  const { trace, event } = particles({ groups: [2, 1, 1] });
  const set = [`${event}:compute.seconds=2`];
  t.deepEqual(named(trace.constants(event)[0].values), { seconds: [0.5] });
  t.deepEqual(named(trace.constants(event, { set })[0].values), { seconds: [2] });
  t.like(trace.structuredBuffers(event, { elements: [3, 3], set })[0].values, [{ values: [7, 38] }]);
  t.throws(() => trace.constants(event, { set: [`${event}:compute.second=2`] }), { message: /Did you mean "seconds"/ });
});

test('each command of a predicated ExecuteIndirect has its own constants, and an edit changes all', (t) => {
  const r = new Rig();
  const buffer = r.buffer(4, 'COMMON', { GPUVirtualAddress: 0x100000000 });
  const pRootSignature = bindCompute(r, [
    ['constants', 0, 2],
    ['uav', 0],
  ]);
  const pArgumentDescs = [{ Constant: { Num32BitValuesToSet: 2 } }, { Type: 'DISPATCH' }];
  const pCommandSignature = r.device.CreateCommandSignature({
    pDesc: { ByteStride: 20, pArgumentDescs },
    pRootSignature,
  });
  r.list.SetComputeRootUnorderedAccessView({ RootParameterIndex: 1, BufferLocation: buffer.address() });
  r.list.SetPredication({ pBuffer: r.data([1, 0]), Operation: 'EQUAL_ZERO' });
  // The shader stores its second constant at the byte that the first names.
  const pArgumentBuffer = r.data([0, 1].flatMap((i) => [4 * i, i + 5, 1, 1, 1]));
  r.list.ExecuteIndirect({ pCommandSignature, MaxCommandCount: 2, pArgumentBuffer });
  const [{ id: event }] = r.run().named('ExecuteIndirect');
  const trace = openTrace(r.write(join(scratchFolder(), 'indirect.cctrace')));
  t.like(trace.constants(event, { command: 1, as: 'uint' })[0].values, [{ values: [4, 6, 0, 0] }]);
  t.throws(() => trace.constants(event, { command: 2 }), { message: /no command 2/ });
  const { bytes } = trace.read(buffer.id, { set: [`${event}:compute.c0.y=uint:9`] });
  t.deepEqual([...new Uint32Array(bytes.buffer)], [9, 9, 0, 0]);
});

test('work that its arguments leave out, or whose arguments are undefined, says so', (t) => {
  for (const [groups, message] of [
    [[0, 1, 1], /nothing to do/],
    [null, /arguments or its predicate are undefined/],
  ]) {
    const { trace, event } = particles({ groups });
    t.like(trace.constants(event), [{ name: 'Clock' }]);
    t.throws(() => trace.debug(event, { thread: [0] }), { instanceOf: InputError, message });
  }
});
