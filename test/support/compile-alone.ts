// Compiles a shader of any stage with a stand-in for all that surrounds it.
import { Format } from '../../src/formats/table.js';
import { prepareGroup } from '../../src/gpu/compute/group.js';
import { bindStage } from '../../src/gpu/shader/bind.js';
import { prepareShader } from '../../src/gpu/shader/emit.js';
import type { Lanes } from '../../src/gpu/shader/host.js';
import { ModuleBuilder, i32x4 } from '../../src/gpu/wasm/index.js';
import { link } from '../../src/gpu/wasm/module.js';
import { runsInGroups } from '../../src/shader/interface.js';
import { SHAPES } from '../../src/shader/shapes.js';
import type { Shader } from '../../src/shader/shader.js';
import { samplerOf, ShaderBench } from './shader-bench.js';

const bench = new ShaderBench();
const buffer = bench.zeros(64, { counter: bench.zeros(1) });
const texture = bench.texture(
  { format: Format.R8G8B8A8_UNORM, width: 4, height: 4, arraySize: 6, mipLevels: 2 },
  () => new Uint8Array(64),
);
const sampler = samplerOf({ filter: 0x55, maxAnisotropy: 2, addressU: 4 });

export function compileAlone(shader: Shader, tracking: boolean) {
  const descriptors = shader.bindings.map(({ kind, shape }) => [
    kind === 'sampler' ? sampler : SHAPES[shape ?? 'raw'].buffer ? buffer : texture,
  ]);
  const { variant } = bindStage(bench.emulator.gpu, { shader, descriptors }, { tracking });
  const module = new ModuleBuilder();
  const lanes = (): Lanes => ({ value: i32x4.const(1), mark: tracking ? i32x4.const(1) : null });
  module.function(['i32'], 'void', (fn, block) => {
    if (runsInGroups(shader.stage)) return prepareGroup(fn, variant, { block, own: block })([0, 1, 2].map(i32x4.const));
    prepareShader(fn, variant, { block, scratch: block })({
      mask: i32x4.const(-1),
      input: lanes,
      special: lanes,
      load: lanes,
      emit: () => {},
    });
  });
  return link(module.encode('mutant'), () => 0);
}
