import test from 'ava';
import fc from 'fast-check';
import { partingOf } from '../../../src/index.js';
import { clearcut, fuzzOptions, sampleTrace } from '../../support/cli.js';
import { assemble } from '../../support/dxbc/assemble.js';
import { fixtureBytes } from '../../support/hlsl.js';
import { SmallScene } from '../../support/small-scene.js';
import { opened, particleScene, program, settings, shaded } from './support.js';

const seeded = (arbitrary) => fc.sample(arbitrary, fuzzOptions(3));
const floatOf = (bits) => new Float32Array(Uint32Array.of(bits).buffer)[0];

for (const profile of ['cs_5_0', 'cs_6_0']) {
  test.serial(`a thread of ${profile} stores the bits that replay wrote, across a barrier`, (t) => {
    const scene = new SmallScene();
    const { device, context } = scene;
    const pDesc = {
      ByteWidth: 4096,
      BindFlags: 'UNORDERED_ACCESS',
      MiscFlags: 'BUFFER_STRUCTURED',
      StructureByteStride: 4,
    };
    const pResource = device.CreateBuffer({ pDesc }).named('Results');
    context.CSSetShader({ pComputeShader: device.CreateComputeShader({ pShaderBytecode: program(`mix.${profile}`) }) });
    context.CSSetConstantBuffers({ ppConstantBuffers: [settings(scene)] });
    context.CSSetUnorderedAccessViews({ ppUnorderedAccessViews: [device.CreateUnorderedAccessView({ pResource })] });
    context.Dispatch({ ThreadGroupCountX: 64, ThreadGroupCountY: 1, ThreadGroupCountZ: 1 });
    const { trace, event } = opened(scene);
    const written = new Uint32Array(Uint8Array.from(trace.read('Results').bytes).buffer);
    const sum = (id) => Array.from({ length: 2 + (id % 3) }).reduce((value) => value * 0.2 + Math.sin(value), id);
    for (const id of seeded(fc.noBias(fc.nat(1023)))) {
      const { outputs } = trace.debug(event, { thread: [id], threads: 1 });
      t.like(outputs, [{ name: `results[${id}]`, bits: [written[id]], state: 'defined' }]);
      t.true(Math.abs(floatOf(written[id]) - (sum(id) - sum(id ^ 15))) < 1e-3);
    }
    t.throws(() => trace.debug(event, { thread: [1024] }), { message: /has no thread 1024/ });
  });
}

test.serial('steps name their HLSL line, a NaN stays one in JSON, and a discard is told', (t) => {
  const { trace, event } = shaded({ profile: 'ps_6_0-debug', tint: [1, 0, 0, 0], divisor: 0 });
  const { steps, outputs, discarded } = JSON.parse(JSON.stringify(trace.debug(event, { pixel: [2, 0] })));
  const first = steps.find(({ results }) => results.some(({ values }) => values.includes('NaN')));
  t.like(first.source, { line: 20, text: 'float share = tint.y / divisor;' });
  t.deepEqual([outputs[0].values, discarded], [[1, 'NaN', 0, 1], false]);
  t.true(trace.debug(event, { pixel: [0, 0] }).discarded);
});

test.serial('a value read from undefined memory is marked, with its texel', (t) => {
  const scene = new SmallScene();
  const [source, target] = [scene.texture('Source'), scene.texture('Target')];
  scene.discard(source);
  scene.draw(target, { reads: source });
  const { trace, event } = opened(scene);
  const { steps, outputs } = trace.debug(event, { pixel: [1, 1] });
  t.like(steps[0].accesses, [{ kind: 'load', binding: 't0', resource: source.id, texel: { x: 0, y: 0 } }]);
  t.like(outputs[0], { state: 'undefined', cause: 0 });
});

test.serial('what is computed from a register that nothing wrote is undefined, as in replay', (t) => {
  const scene = new SmallScene();
  const pixelCode = assemble(`ps_5_0
    output SV_Target0 o0.xyzw float
    dcl_output o0.xyzw
    dcl_temps 2
    mov r0.x, l(1.0)
    add r1.x, r0.x, r0.y
    mov o0.xyzw, r1.xxxx
    ret`);
  scene.draw(scene.texture('Target'), { pixelCode });
  const { trace, event } = opened(scene);
  const { steps, outputs } = trace.debug(event, { pixel: [1, 1] });
  t.deepEqual(
    steps.flatMap(({ results }) => results.map(({ state }) => state)),
    ['defined', 'undefined', 'undefined'],
  );
  t.like(outputs[0], { state: trace.read('Target').texel(1, 1).state, cause: event });
});

test.serial('a thread sees what earlier groups stored, and its stores outlast the limit on steps', (t) => {
  const code = (rounds) =>
    assemble(`cs_5_0
      dcl_uav_structured u0, 20
      dcl_temps 1
      dcl_thread_group 1, 1, 1
      ld_structured r0.x, l(0), l(16), u0.xxxx
      mov r0.y, l(0)
      loop
        iadd r0.xy, r0.xyxx, l(1, 1, 0, 0)
        uge r0.z, r0.y, l(${rounds})
        breakc_nz r0.z
      endloop
      store_structured u0.x, l(0), l(16), r0.x
      ret`);
  const stored = (rounds, groups, thread) => {
    const { trace, event } = opened(particleScene({ code: code(rounds), groups }));
    const { outputs, truncated } = trace.debug(event, { thread, threads: 1 });
    return [outputs[0].bits[0], truncated];
  };
  t.deepEqual(stored(1, [4, 3, 2], [2, 0, 0]), [3, false]);
  t.deepEqual(stored(1, [4, 3, 2], [1, 2, 0]), [10, false]);
  t.deepEqual(stored(1, [4, 3, 2], [3, 1, 1]), [20, false]);
  t.deepEqual(stored(90_000, [1, 1, 1], [0]), [90_000, true]);
});

test.serial('a load outside its texture has no texel, and a store outside its buffer is no output', (t) => {
  const scene = new SmallScene();
  scene.copyTexel(scene.texture('Source'), 4, scene.texture('Target', undefined, { BindFlags: 'UNORDERED_ACCESS' }));
  const copy = opened(scene);
  t.like(copy.trace.debug(copy.event, { thread: [0] }).steps[0].accesses, [{ coordinates: [4, 0], texel: null }]);
  const { trace, event } = opened(particleScene({ groups: [3, 1, 1] }));
  t.deepEqual(trace.debug(event, { thread: [4] }).outputs, []);
});

test.serial(
  'a wave holds the pixels of the quad that replay shades, and so not those that fail the depth test',
  (t) => {
    const scene = new SmallScene();
    const [target, depth] = [scene.texture('Target'), scene.texture('Depth', 'D24_UNORM_S8_UINT')];
    scene.clear(target);
    scene.clearDepth(depth);
    const firstColumn = () => {
      scene.context.RSSetViewports({ pViewports: [{ Width: 1, Height: 2, MaxDepth: 0.5 }] });
      scene.context.Draw({ VertexCount: 3 });
    };
    scene.draw(target, { depth, issue: firstColumn });
    scene.draw(target, { depth, pixelCode: fixtureBytes('analysis/debug/waves.main.ps_6_0') });
    const { trace, event } = opened(scene);
    const { bytes } = trace.read('Target');
    const debugged = [1, 3].map((x) => Math.round(255 * trace.debug(event, { pixel: [x, 0] }).outputs[0].values[0]));
    t.deepEqual([...debugged, bytes[4], bytes[12]], [2, 4, 2, 4]);
  },
);

test.serial('two traces part where the constant that differs is read', (t) => {
  const debugged = (divisor) => {
    const { trace, event } = shaded({ divisor });
    return trace.debug(event, { pixel: [2, 0] });
  };
  const [good, bad] = [debugged(1), debugged(4)];
  t.regex(
    partingOf(bad, good).sentence,
    /`div .*which reads tint of Settings and rounds, divisor of Settings: o0.y is 0.1, not 0.4/,
  );
  t.is(partingOf(good, good), null);
});

test.serial('the command follows a wrong pixel to the texel of the shadow map that was cleared to 0.5', (t) => {
  const args = ['debug', sampleTrace('shadow-bad'), '--event', 621, '--pixel', '240,200'];
  const { status, stdout } = clearcut([...args, '--against', sampleTrace('shadow-good')]);
  t.is(status, 1);
  t.regex(stdout, /texel \d+,\d+ of ShadowMap\nOutputs:[^]*reads shadowMap: r7.xyzw is \(0.5, /);
});
