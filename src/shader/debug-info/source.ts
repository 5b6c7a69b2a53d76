// The HLSL that a shader embeds, and its variables. Nothing needs them to run, so damage only makes them absent.
import { remembering } from '../../io/remembering.js';
import { ShaderError } from '../errors.js';
import { bytecodeOf, type Shader } from '../shader.js';
import { readDxcLines } from './dxc-lines.js';
import { readDxcVariables } from './dxc-variables.js';
import { readFxcLines } from './fxc-lines.js';
import { readFxcVariables } from './fxc-variables.js';
import { Pdb } from './pdb.js';
import type { Assignments, ShaderSource } from './types.js';

function embedded<T>(shader: Shader, ofDxc: (debug: Buffer, code: Buffer) => T, ofFxc: (pdb: Pdb) => T): T | null {
  const [code, debug, pdb] = ['DXIL', 'ILDB', 'SPDB'].map((tag) => shader.chunks.get(tag));
  try {
    if (code) return debug ? ofDxc(debug, code) : null;
    return pdb ? ofFxc(new Pdb(pdb)) : null;
  } catch (error) {
    if (error instanceof ShaderError) return null;
    throw error;
  }
}

export const sourceOf = remembering((shader: Shader): ShaderSource | null => {
  const source = embedded(shader, readDxcLines, (pdb) => readFxcLines(pdb, bytecodeOf(shader)));
  return source?.files.length ? source : null;
});

/** Without lines, the debug information is not that of this code. */
export const assignmentsOf = remembering((shader: Shader): Assignments | null =>
  sourceOf(shader)?.lines.some(Boolean)
    ? embedded(shader, readDxcVariables, (pdb) => readFxcVariables(pdb, bytecodeOf(shader)))
    : null,
);
