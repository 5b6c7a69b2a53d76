import { cachedCode, type Codec } from '../io/code-cache.js';
import { lowerBytecode } from './dxbc/lowering/lower.js';
import { lowerEntryPoint } from './dxil/lowering/lower.js';
import { ShaderError } from './errors.js';
import { Builder } from './ir/builder.js';
import { splitVariables } from './ir/liveness.js';
import type { Program } from './ir/program.js';
import { propagate } from './ir/propagate.js';
import { prune } from './ir/prune.js';
import { bytecodeOf, entryPointOf, isDxil, type Shader } from './shader.js';

const PROGRAM_CODEC: Codec<Program> = {
  encode: (program) => Buffer.from(JSON.stringify({ ...program, tables: program.tables.map((table) => [...table]) })),
  decode(bytes) {
    const program = JSON.parse(bytes.toString()) as Program;
    return { ...program, tables: program.tables.map((table) => Uint32Array.from(table)) };
  },
};

/** The same shader, to be run with every instruction in its place, as stepping through it needs. */
export function unoptimised(shader: Shader): Shader {
  return { ...shader, hash: `${shader.hash} unoptimised`, optimised: false };
}

function lowered(shader: Shader): Program {
  const ir = new Builder(!shader.optimised);
  const program = isDxil(shader)
    ? lowerEntryPoint(entryPointOf(shader), ir)
    : lowerBytecode(bytecodeOf(shader), shader.declarations, ir);
  if (!shader.optimised) return program;
  // The second pruning drops what only the dead reads of a loop kept alive.
  return { ...program, body: prune(splitVariables(prune(propagate(program.body, shader.bindings)))) };
}

/** The IR of a shader. Throws ShaderError, also for damage that `loadShader` does not look deep enough for. */
export function translate(shader: Shader): Program {
  if (shader.unsupported !== null) throw new ShaderError(shader.unsupported);
  return cachedCode(`program ${shader.hash}`, PROGRAM_CODEC, () => lowered(shader));
}
