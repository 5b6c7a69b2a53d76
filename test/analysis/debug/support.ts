import { openTrace } from '../../../src/index.js';
import { streamEvents } from '../../../src/runtime/runtime.js';
import { withReader } from '../../../src/trace/reader.js';
import { fixtureBytes } from '../../support/hlsl.js';
import { SmallScene } from '../../support/small-scene.js';

export const program = (name) => fixtureBytes(`analysis/debug/programs.${name}`);

const lastEventOf = (path) =>
  withReader(
    path,
    (reader) => [...streamEvents(reader.calls())].findLast(({ kind }) => ['draw', 'dispatch'].includes(kind)).id,
  );

/** Saves a scene, and gives it as a trace with the number of its last draw or dispatch. */
export function opened(scene) {
  const path = scene.toFile();
  return { trace: openTrace(path), event: lastEventOf(path) };
}

/** One thread of a single group, with nothing bound. */
export function debuggedThread(pShaderBytecode, id) {
  const scene = new SmallScene();
  scene.context.CSSetShader({ pComputeShader: scene.device.CreateComputeShader({ pShaderBytecode }) });
  scene.context.Dispatch({ ThreadGroupCountX: 1, ThreadGroupCountY: 1, ThreadGroupCountZ: 1 });
  const { trace, event } = opened(scene);
  return trace.debug(event, { thread: [id], threads: 1 });
}

/**
 * particles.hlsl moves four particles for half a second. Number i starts at (i, 10 i), with the velocity (2, 4) and the
 * age -i. With `groups` the dispatch is indirect, and null leaves its arguments undefined.
 */
export function particleScene({
  profile = 'cs_5_0',
  code = fixtureBytes(`analysis/debug/particles.main.${profile}-source`),
  groups,
} = {}) {
  const scene = new SmallScene();
  const { device, context } = scene;
  const floats = Float32Array.from([0, 1, 2, 3].flatMap((i) => [i, 10 * i, 2, 4, 0]));
  for (let i = 0; i < 4; i++) new Int32Array(floats.buffer)[5 * i + 4] = -i;
  const buffer = (pDesc, pSysMem) => device.CreateBuffer({ pDesc, pInitialData: { pSysMem } });
  const pDesc = {
    ByteWidth: 80,
    BindFlags: 'UNORDERED_ACCESS',
    MiscFlags: 'BUFFER_STRUCTURED',
    StructureByteStride: 20,
  };
  const pResource = buffer(pDesc, new Uint8Array(floats.buffer)).named('Particles');
  context.CSSetShader({ pComputeShader: device.CreateComputeShader({ pShaderBytecode: code }) });
  context.CSSetConstantBuffers({
    ppConstantBuffers: [buffer({ ByteWidth: 16, BindFlags: 'CONSTANT_BUFFER' }, { f32: [0.5, 0, 0, 0] })],
  });
  context.CSSetUnorderedAccessViews({ ppUnorderedAccessViews: [device.CreateUnorderedAccessView({ pResource })] });
  if (groups === undefined) context.Dispatch({ ThreadGroupCountX: 2, ThreadGroupCountY: 1, ThreadGroupCountZ: 1 });
  else {
    const pBufferForArgs = buffer({ ByteWidth: 12, MiscFlags: 'DRAWINDIRECT_ARGS' }, { u32: groups ?? [1, 1, 1] });
    if (!groups) scene.discard(pBufferForArgs);
    context.DispatchIndirect({ pBufferForArgs });
  }
  return scene;
}

/** The `Settings` of programs.hlsl. */
export function settings({ device }, { tint = [0.2, 0.4, 0, 0], rounds = 2, divisor = 1 } = {}) {
  const words = new Float32Array([...tint, 0, divisor, 0, 0]);
  new Uint32Array(words.buffer)[4] = rounds;
  const pDesc = { ByteWidth: 32, BindFlags: 'CONSTANT_BUFFER' };
  return device.CreateBuffer({ pDesc, pInitialData: { pSysMem: new Uint8Array(words.buffer) } });
}

/** `shade` over a red 4x2 target named Target. `prepare` may bind more. */
export function shaded({ profile = 'ps_5_0', prepare = () => {}, depth, ...values } = {}) {
  const scene = new SmallScene();
  const target = scene.texture('Target');
  scene.clear(target);
  const depthTexture = depth === undefined ? undefined : scene.texture('Depth', 'D24_UNORM_S8_UINT');
  if (depthTexture) scene.clearDepth(depthTexture, depth);
  scene.context.PSSetConstantBuffers({ ppConstantBuffers: [settings(scene, values)] });
  prepare(scene);
  scene.draw(target, { pixelCode: program(`shade.${profile}`), depth: depthTexture });
  return opened(scene);
}
