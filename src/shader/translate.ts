import { ShaderError } from './errors.js';
import type { Program } from './ir/program.js';
import { propagate } from './ir/propagate.js';
import { prune } from './ir/prune.js';
import { lowerBytecode } from './lowering/lower.js';
import { bytecodeOf, type Shader } from './shader.js';

/** The optimised IR of a shader. Throws ShaderError, also for damage that `loadShader` does not look deep enough for. */
export function translate(shader: Shader): Program {
  if (shader.unsupported !== null) throw new ShaderError(shader.unsupported);
  const program = lowerBytecode(bytecodeOf(shader), shader.declarations);
  // The second pruning drops what only the dead reads of a loop kept alive.
  return { ...program, body: prune(prune(propagate(program.body))) };
}
