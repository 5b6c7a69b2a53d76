// What the page is told of shaders, their invocations and meshes.
import type { AccessReport } from '../analysis/debug/accesses.js';
import type { DebugReport } from '../analysis/debug/debug.js';
import type { Parting } from '../analysis/debug/parting.js';
import type { NamedValue } from '../analysis/debug/values.js';
import type { VariableValue } from '../analysis/debug/variables.js';
import type { Mesh } from '../analysis/mesh/mesh.js';
import type { ShaderStage } from '../shader/interface.js';
import type { ShaderSource } from '../shader/debug-info/types.js';

export interface ShaderCode {
  /** The lines of the disassembly. */
  readonly listing: readonly string[];
  /** By the place of an instruction, its index in `listing`. */
  readonly rows: readonly number[];
  readonly source: ShaderSource | null;
}

/** The numbers that name an invocation of each stage that can be debugged. */
export const INVOCATION_FIELDS: Partial<Record<ShaderStage, readonly string[]>> = {
  vertex: ['Vertex ID', 'Instance'],
  pixel: ['x', 'y', 'Slice', 'Sample'],
  compute: ['Thread x', 'y', 'z'],
  amplification: ['Thread x', 'y', 'z'],
  mesh: ['Thread x', 'y', 'z'],
};

export interface InvocationChoice {
  readonly stage: ShaderStage;
  /** As in INVOCATION_FIELDS. Those left out are 0. */
  readonly at: readonly number[];
  /** With these, `fragment` counts among the fragments of that primitive only. */
  readonly primitive?: number;
  readonly instance?: number;
  readonly fragment?: number;
}

export interface Access extends AccessReport {
  readonly label: string;
  /** The event that last wrote that part of the resource. */
  readonly writer: number | null;
}

export interface Step {
  readonly place: number;
  readonly results: readonly NamedValue[];
  readonly accesses: readonly Access[];
  readonly variables: readonly VariableValue[];
}

export interface Run extends Omit<DebugReport, 'steps'> {
  readonly label: string;
  readonly code: ShaderCode;
  readonly steps: readonly Step[];
}

export interface Debugged {
  readonly ours: Run;
  /** The same invocation in the other trace or without the edits, or why there is none. Null if none was asked for. */
  readonly theirs: Run | string | null;
  readonly parting: Parting | null;
}

export interface MeshColumn {
  readonly name: string;
  readonly components: number;
  readonly type: 'float' | 'int' | 'uint';
  readonly bits: Uint32Array;
}

export interface MeshTable extends Omit<Mesh, 'attributes'> {
  readonly attributes: readonly MeshColumn[];
  /** Of the viewport. */
  readonly aspect: number;
  /** For each corner, what the vertex shader was run for. Null after a stage that makes vertices of its own. */
  readonly ids: { readonly vertex: Uint32Array; readonly instance: Uint32Array } | null;
}
