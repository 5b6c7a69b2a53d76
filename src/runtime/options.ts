import type { Op } from '../ops/op.js';
import type { Resource } from '../ops/resource.js';
import type { Call } from '../trace/call.js';
import type { ShaderReplacement } from './shaders.js';

/** Which reading wins where a reference page and observed behaviour disagree. */
export type Quirks = 'documented' | 'observed';

/** A what-if for one event. Event numbers stay as they are. */
export interface Edit {
  /** Leave the event out, with all that a skipped submit or bundle would have run. */
  readonly skip?: boolean;
  /** Execute this in place of the event's own call. It must be a call that the same list or context can execute. */
  readonly replace?: (call: Call) => Call;
  /** Execute these first, as part of the same event. */
  readonly before?: readonly Call[];
  /** Execute these afterwards, as part of the same event. */
  readonly after?: readonly Call[];
  /** Changes the ops that the event gave. */
  readonly rewrite?: (ops: readonly Op[]) => readonly Op[];
}

export interface RuntimeOptions {
  readonly quirks?: Quirks;
  readonly edits?: (event: number) => Edit | undefined;
  /** An event that the edits name. It is an error if the trace ends before it. */
  readonly lastEdited?: number;
  readonly shaders?: readonly ShaderReplacement[];
  /** Gives the object to use for a new resource, so that several passes over one trace can share them. */
  readonly adopt?: (resource: Resource) => Resource;
}
