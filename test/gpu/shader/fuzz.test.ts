import test from 'ava';
import fc from 'fast-check';
import { Format } from '../../../src/formats/table.js';
import { bindStage } from '../../../src/gpu/shader/bind.js';
import { prepareShader } from '../../../src/gpu/shader/emit.js';
import type { Lanes } from '../../../src/gpu/shader/host.js';
import { UnsupportedError } from '../../../src/gpu/unsupported.js';
import { ModuleBuilder, i32x4 } from '../../../src/gpu/wasm/index.js';
import { OPCODES } from '../../../src/shader/dxbc/opcodes.js';
import { SHAPES } from '../../../src/shader/shapes.js';
import { disassemble, type Shader } from '../../../src/shader/shader.js';
import { COMPUTE, GEOMETRY, PIXEL } from '../../shader/corpus.js';
import { assemble, shaderOfBytes } from '../../support/dxbc/assemble.js';
import { samplerOf, ShaderBench } from '../../support/shader-bench.js';

const RUNS = Number(process.env.CLEARCUT_FUZZ_RUNS ?? 500);

const bench = new ShaderBench();
const buffer = bench.zeros(64, { counter: bench.zeros(1) });
const texture = bench.texture(
  { format: Format.R8G8B8A8_UNORM, width: 4, height: 4, arraySize: 6, mipLevels: 2 },
  () => new Uint8Array(64),
);
const sampler = samplerOf({ filter: 0x55, maxAnisotropy: 2, addressU: 4 });

const edit = fc.oneof(
  fc.nat(31).map((bit) => (word: number) => word ^ (1 << bit)),
  fc.nat(OPCODES.length).map((code) => (word: number) => (word & ~0x7ff) | code),
  fc.nat(43).map((file) => (word: number) => (word & ~0xff000) | (file << 12)),
  fc.oneof(fc.nat(8), fc.constantFrom(0x7fffffff, 0xffffffff, 4096), fc.integer()).map((value) => () => value),
);

const mutant = fc
  .tuple(
    fc.constantFrom(...[PIXEL, GEOMETRY, COMPUTE].map(assemble)),
    fc.array(fc.tuple(fc.noBias(fc.nat()), edit), { minLength: 1, maxLength: 3 }),
    fc.nat(20),
  )
  .map(([bytes, edits, cut]) => {
    const words = new Uint32Array(Uint8Array.from(bytes).buffer);
    for (const [place, change] of edits) words[place % words.length] = change(words[place % words.length]);
    return new Uint8Array(words.buffer).subarray(0, cut === 20 ? edits[0][0] % bytes.length : undefined);
  });

function compile(shader: Shader, tracking: boolean) {
  const descriptors = shader.bindings.map(({ kind, shape }) => [
    kind === 'sampler' ? sampler : SHAPES[shape ?? 'raw'].buffer ? buffer : texture,
  ]);
  const { variant } = bindStage(bench.emulator.gpu, { shader, descriptors }, { tracking });
  const module = new ModuleBuilder(bench.emulator.gpu.constants);
  const lanes = (): Lanes => ({ value: i32x4.const(1), mark: tracking ? i32x4.const(1) : null });
  module.function(['i32'], 'void', (fn, block) => {
    prepareShader(fn, variant, { block, scratch: block })({
      mask: i32x4.const(-1),
      input: lanes,
      special: lanes,
      emit: () => {},
    });
  });
  return module.encode('mutant');
}

test('mutated bytecode is refused with a reason, or compiles to valid code', (t) => {
  let compiled = 0;
  fc.assert(
    fc.property(mutant, fc.boolean(), (bytes, tracking) => {
      const shader = shaderOfBytes(bytes);
      disassemble(shader);
      try {
        const valid = WebAssembly.validate(compile(shader, tracking));
        compiled++;
        return valid;
      } catch (error) {
        if (!(error instanceof UnsupportedError)) throw error;
        return true;
      }
    }),
    { seed: 4, numRuns: RUNS, endOnFailure: true },
  );
  t.true(compiled > RUNS / 10 && compiled < RUNS);
});
