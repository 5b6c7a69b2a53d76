// All that `state` tells of a draw or dispatch under its shaders' own names.
import type { Call } from '../../trace/call.js';
import { bindingsOf, type NamedBinding } from './bindings.js';
import { withBoundWork, type BoundWorkOptions } from './bound-work.js';
import { constantsOf, type ConstantBuffer } from './constants.js';
import { structuresOf, type StructureChoice, type StructuredBuffer } from './structures.js';

export interface BoundBuffers {
  /** How many draws or dispatches the event runs. */
  readonly commandCount: number;
  /** Why an indirect or predicated event runs none, or null. */
  readonly commandNote: string | null;
  readonly bindings: readonly NamedBinding[];
  readonly constants: readonly ConstantBuffer[];
  readonly structuredBuffers: readonly StructuredBuffer[];
}

export const NO_BUFFERS: BoundBuffers = {
  commandCount: 0,
  commandNote: null,
  bindings: [],
  constants: [],
  structuredBuffers: [],
};

export function buffersAt(calls: Iterable<Call>, options: BoundWorkOptions & StructureChoice): BoundBuffers {
  return withBoundWork(calls, options, (work) => ({
    commandCount: work.commandCount,
    commandNote: work.note,
    bindings: bindingsOf(work),
    constants: constantsOf(work, options.as),
    structuredBuffers: structuresOf(work, options),
  }));
}
