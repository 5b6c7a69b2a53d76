// A what-if for the draw or dispatch of an event, which may be hidden in an indirect op until replay.
import { InputError } from '../io/errors.js';
import type { Access } from '../ops/access.js';
import { descriptorAt } from '../ops/descriptor-table.js';
import type { IndirectOp, Op } from '../ops/op.js';
import { specimenOf } from '../ops/specimen.js';
import { isWork, stageNames, stageOf, withBinding, type Work } from '../ops/work.js';
import { MAX_BUFFER_BYTES } from './bound-constants.js';

/** Gives the changed work, after any writes to its constant buffers. Throws InputError. */
export type WorkEdit = (work: Work) => Op[];

const STAND_IN = { kind: 'constants', words: new Uint32Array(MAX_BUFFER_BYTES / 4) } as const;

/** The commands of an ExecuteIndirect may bind constant buffers, which a specimen then lacks. */
function withStandIns(specimen: Work): Work {
  let work = specimen;
  for (const name of stageNames(specimen)) {
    const stage = stageOf(specimen, name);
    stage?.shader.bindings.forEach(({ kind, heap }, i) => {
      if (kind === 'cbv' && !heap && !descriptorAt(stage.descriptors[i], 0))
        work = withBinding(work, name, i, () => [STAND_IN]);
    });
  }
  return work;
}

function editedCommand(op: Op, edit: WorkEdit, writes: readonly Access[]): Op[] {
  if (op.kind === 'indirect') return [editedIndirect(op, edit, writes)];
  try {
    return isWork(op) ? edit(op) : [op];
  } catch (error) {
    // The edit was checked on a specimen, so this command only binds no buffer that holds the constant.
    if (error instanceof InputError) return [op];
    throw error;
  }
}

function editedIndirect(op: IndirectOp, edit: WorkEdit, writes: readonly Access[]): IndirectOp {
  return {
    ...op,
    accesses: [...op.accesses, ...writes],
    expand: (inputs) => op.expand(inputs).flatMap((inner) => editedCommand(inner, edit, writes)),
  };
}

/** Every command of an indirect op is changed. `writesBuffers` says that the edit may write constant buffers. */
export function editWork(ops: readonly Op[], edit: WorkEdit, writesBuffers: boolean): Op[] {
  if (!ops.some(specimenOf))
    throw new InputError(
      'it is no draw or dispatch that can be executed, and only those have constants and state to change.',
    );
  return ops.flatMap((op) => {
    const specimen = specimenOf(op);
    if (!specimen) return op;
    if (op.kind !== 'indirect') return edit(specimen);
    const complete = withStandIns(specimen);
    edit(complete);
    const mayHoldConstants = ({ region, mode, usage }: Access): boolean =>
      mode === 'read' &&
      region.resource.dimension === 'buffer' &&
      (usage === 'constant-buffer' || complete !== specimen);
    const held = writesBuffers ? op.accesses.filter(mayHoldConstants) : [];
    return editedIndirect(
      op,
      edit,
      held.map(({ region }) => ({ region, mode: 'modify', usage: 'upload' })),
    );
  });
}
