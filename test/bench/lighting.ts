// How near the game-like frame's lighting shader comes to what one core can do with WebAssembly's 128-bit vectors.
import { Emulator } from '../../src/gpu/emulator.js';
import { planOf } from '../../src/gpu/shader/plan.js';
import { f32x4, v128 } from '../../src/gpu/wasm/index.js';
import { forEachEvent } from '../../src/runtime/runtime.js';
import { FLOAT_ARITHMETIC } from '../../src/shader/ir/arithmetic.js';
import { withReader } from '../../src/trace/reader.js';
import { duration, sideBySide, type Benchmark } from './measure.js';
import { capturedOn, PEERS } from './peers.js';
import { FULL_HD } from './workloads.js';

const LIGHTS = 16;
const DEPTH_REGISTER = 2;
/** Enough chains of sums and of products to keep every vector unit busy, and few enough to stay in registers. */
const [CHAINS, LINKS, PASSES] = [14, 4, 100_000];
const CALLS = 100;
const ROUNDS = 9;

/**
 * The float operations that a lit pixel takes: the longer side of each branch, and the loop once for each light. A root,
 * a quotient, a logarithm or a power of two counts as one, and reading and writing textures as none.
 */
function operationsIn(block, plan) {
  return block.reduce((sum, statement) => {
    const inner = Math.max(0, ...(statement.bodies ?? []).map((body) => operationsIn(body, plan)));
    const isFloat = FLOAT_ARITHMETIC.includes(statement.name) && !plan.invariant.has(statement);
    return sum + Number(isFloat) + (statement.op === 'loop' ? LIGHTS : 1) * inner;
  }, 0);
}

function peakJob(gpu) {
  const { arena } = gpu.memory;
  const ones = arena.allocate(16 * (CHAINS + 1));
  arena.f32.fill(1, ones / 4, ones / 4 + 4 * (CHAINS + 1));
  const kernel = gpu.kernel('peak', (fn, address) => {
    const [one, ...chains] = Array.from({ length: CHAINS + 1 }, (_, i) => fn.let(v128.load(address, 16 * i)));
    fn.for(0, PASSES, 1, () => {
      for (let link = 0; link < LINKS; link++)
        chains.forEach((chain, i) => fn.set(chain, (i % 2 ? f32x4.mul : f32x4.add)(chain, one)));
    });
    chains.forEach((chain, i) => fn.emit(v128.store(address, chain, 16 * (i + 1))));
  });
  return () => {
    for (let call = 0; call < CALLS; call++) kernel.call(ones, 0, 0);
  };
}

const timed = (job) => () => {
  const start = process.cpuUsage();
  job();
  const { user, system } = process.cpuUsage(start);
  return { seconds: (user + system) / 1e6 };
};

function rowOf(emulator, event, { shader, descriptors }) {
  const depths = descriptors[shader.bindings.findIndex((b) => b.kind === 'srv' && b.register === DEPTH_REGISTER)][0];
  const lit = new Float32Array(emulator.memory.read(depths).bytes.buffer).filter((depth) => depth < 1).length;
  const plan = planOf(shader);
  const operations = operationsIn(plan.program.body, plan);
  const draw = () => (emulator.run(event.id, event.ops), emulator.flush());
  const [seconds, peakSeconds] = sideBySide([timed(draw), timed(peakJob(emulator.gpu))], ROUNDS);
  const [rate, peak] = [(lit * operations) / seconds, (4 * CHAINS * LINKS * PASSES * CALLS) / peakSeconds];
  const rates = `${(rate / 1e9).toFixed(1)} of ${(peak / 1e9).toFixed(1)} billion float operations a second`;
  return {
    work: `the lighting pass of the game-like frame on one core, at ${operations} float operations a pixel`,
    measured: `${Math.round((100 * rate) / peak)}% of the SIMD peak: ${rates}, in ${duration(seconds)}`,
    target: 'none',
    met: true,
  };
}

export const lightingBenchmark: Benchmark = {
  name: 'lighting',
  async run() {
    const trace = await capturedOn(PEERS[0], { sample: 'game', args: ['--frames', 1, ...FULL_HD, '--offscreen'] });
    const emulator = new Emulator({ threads: 1, zerosUnwritten: true });
    const rows = [];
    withReader(trace, (reader) =>
      forEachEvent(reader.calls(), {}, (event) => {
        emulator.run(event.id, event.ops);
        const pixel = event.ops.find((op) => op.kind === 'draw')?.state.stages.pixel;
        if (pixel && planOf(pixel.shader).loops) rows.push(rowOf(emulator, event, pixel));
      }),
    );
    emulator.close();
    return rows;
  },
};
