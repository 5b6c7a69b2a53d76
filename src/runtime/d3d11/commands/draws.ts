import { D3D11_RESOURCE_MISC_DRAWINDIRECT_ARGS } from '../../../generated/enums.js';
import { accessesOf } from '../../../ops/accesses.js';
import type { DispatchOp, DrawState, Op } from '../../../ops/op.js';
import type { BufferRange } from '../../../ops/resource.js';
import type { Work } from '../../../ops/work.js';
import type { ArgsOf } from '../../../trace/call.js';
import { INCOMPLETE_PIPELINE, INVALID_CALL } from '../../pipeline/rules.js';
import {
  bounded,
  checkTopology,
  checkViewport,
  drawOp,
  groupsOf,
  groupsProblem,
  instancedWords,
  type DrawChecks,
  type Groups,
} from '../../pipeline/work.js';
import { refuse } from '../../refusal.js';
import { unknownInstead } from '../bound/obstacles.js';
import type { Context } from '../context.js';
import { command, type Commands } from '../lists/command.js';
import { MessageId } from '../message-ids.js';
import { needResource } from './arguments.js';

type IndirectArgs = ArgsOf<'ID3D11DeviceContext.DrawInstancedIndirect'>;

const CHECKS: DrawChecks = {
  hasFans: false,
  topologyId: MessageId.DEVICE_DRAW_INVALID_PRIMITIVETOPOLOGY,
  viewportId: MessageId.DEVICE_DRAW_VIEWPORT_NOT_SET,
};

function drawState(context: Context): DrawState {
  const state = context.drawStates.draw(context.state, context.queries);
  if (!state)
    refuse(INCOMPLETE_PIPELINE, 'No vertex shader is bound.', { id: MessageId.DEVICE_DRAW_VERTEX_SHADER_NOT_SET });
  checkTopology(state, CHECKS);
  checkViewport(context.journal, state, CHECKS);
  return state;
}

function emitDirect(context: Context, op: Work): void {
  const work = bounded(op);
  context.emitPredicated(work && (unknownInstead(context, op) ?? work));
}

/** `typical` touches the same as whatever `complete` may make of the words of `input`. */
function emitIndirect(
  context: Context,
  typical: Work,
  input: BufferRange,
  complete: (words: number[]) => Work | null,
): void {
  const unknown = unknownInstead(context, typical);
  const expand = ([bytes]: readonly Uint8Array[]): Op[] => {
    const op = complete([...new Uint32Array(Uint8Array.from(bytes).buffer)]);
    const work = op && bounded(op);
    return work ? [unknown ?? work] : [];
  };
  context.emitPredicated({ kind: 'indirect', inputs: [input], accesses: accessesOf(unknown ?? typical), expand });
}

function draw(context: Context, indexed: boolean, ...words: number[]): void {
  emitDirect(context, drawOp(drawState(context), indexed, words));
}

function argumentRange(context: Context, args: IndirectArgs, words: number, call: 'DRAW' | 'DISPATCH'): BufferRange {
  const { resource, desc } = needResource(context, args.pBufferForArgs);
  const offset = args.AlignedByteOffsetForArgs;
  const reject = (message: string, id: number): never => refuse(INVALID_CALL, message, { resource: resource.id, id });
  if (resource.dimension !== 'buffer' || !(desc.MiscFlags & D3D11_RESOURCE_MISC_DRAWINDIRECT_ARGS)) {
    const message = 'The arguments are not in a buffer with D3D11_RESOURCE_MISC_DRAWINDIRECT_ARGS.';
    reject(message, MessageId[`DEVICE_${call}INDIRECT_INVALID_ARG_BUFFER`]);
  }
  if (offset % 4 !== 0)
    reject(`Offset ${offset} is no multiple of 4.`, MessageId[`DEVICE_${call}INDIRECT_OFFSET_UNALIGNED`]);
  if (offset + 4 * words > resource.width) {
    reject('The arguments run past the end of their buffer.', MessageId[`DEVICE_${call}INDIRECT_OFFSET_OVERFLOW`]);
  }
  return { resource, offset, size: 4 * words };
}

function drawIndirect(
  context: Context,
  indexed: boolean,
  input: BufferRange,
  wordsOf = (words: number[]) => words,
): void {
  const state = drawState(context);
  emitIndirect(context, drawOp(state, indexed, [1, 1, 0, 0, 0]), input, (words) =>
    drawOp(state, indexed, wordsOf(words)),
  );
}

function dispatchOp(context: Context, groups: Groups): DispatchOp {
  const compute =
    context.drawStates.stage(context.state, 'CS') ?? refuse(INCOMPLETE_PIPELINE, 'No compute shader is bound.');
  return { kind: 'dispatch', compute, groups };
}

export const DRAWS: Commands = {
  'ID3D11DeviceContext.Draw': command('draw', (context, args) =>
    draw(context, false, args.VertexCount, 1, args.StartVertexLocation, 0),
  ),
  'ID3D11DeviceContext.DrawIndexed': command('draw', (context, args) =>
    draw(context, true, args.IndexCount, 1, args.StartIndexLocation, args.BaseVertexLocation, 0),
  ),
  'ID3D11DeviceContext.DrawInstanced': command('draw', (context, args) =>
    draw(context, false, ...instancedWords(args)),
  ),
  'ID3D11DeviceContext.DrawIndexedInstanced': command('draw', (context, args) =>
    draw(context, true, ...instancedWords(args)),
  ),
  'ID3D11DeviceContext.DrawInstancedIndirect': command('draw', (context, args) =>
    drawIndirect(context, false, argumentRange(context, args, 4, 'DRAW')),
  ),
  'ID3D11DeviceContext.DrawIndexedInstancedIndirect': command('draw', (context, args) =>
    drawIndirect(context, true, argumentRange(context, args, 5, 'DRAW')),
  ),
  'ID3D11DeviceContext.DrawAuto': command('draw', (context) => {
    const vertices = context.state.vertexBuffers[0];
    if (!vertices?.buffer.filledSize || vertices.view.stride === 0) return void drawState(context);
    const { offset, stride } = vertices.view;
    drawIndirect(context, false, vertices.buffer.filledSize, ([filled]) => [
      Math.max(0, Math.floor((filled - offset) / stride)),
      1,
      0,
      0,
    ]);
  }),
  'ID3D11DeviceContext.Dispatch': command('dispatch', (context, args) => {
    const groups = groupsOf(args);
    const problem = groupsProblem(groups);
    if (problem) refuse(INVALID_CALL, problem, { id: MessageId.DEVICE_DISPATCH_THREADGROUPCOUNT_OVERFLOW });
    emitDirect(context, dispatchOp(context, groups));
  }),
  'ID3D11DeviceContext.DispatchIndirect': command('dispatch', (context, args) => {
    const op = dispatchOp(context, [1, 1, 1]);
    emitIndirect(context, op, argumentRange(context, args, 3, 'DISPATCH'), ([x, y, z]) =>
      groupsProblem([x, y, z]) ? null : { ...op, groups: [x, y, z] },
    );
  }),
};
