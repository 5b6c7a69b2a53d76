import type { DrawOp } from '../../../ops/op.js';
import { MAX_DISPATCH_GROUPS } from '../../pipeline/limits.js';
import { INVALID_CALL } from '../../pipeline/rules.js';
import { command, GRAPHICS, NO_ACTION, NOT_COPY, type Action, type Commands } from '../lists/command.js';
import { prepareDispatch, prepareDraw } from '../lists/work.js';
import { refuse } from '../refusal.js';

function draw(
  indexed: boolean,
  count: number,
  instanceCount: number,
  start: number,
  baseVertex: number,
  startInstance: number,
): Action {
  if (count === 0 || instanceCount === 0) return NO_ACTION;
  return (execution) => {
    const state = prepareDraw(execution, indexed);
    if ('kind' in state) return execution.emitPredicated(state);
    const op: DrawOp = { kind: 'draw', state, indexed, count, start, baseVertex, instanceCount, startInstance };
    execution.emitPredicated(op);
  };
}

export const DRAWS: Commands = {
  'ID3D12GraphicsCommandList.DrawInstanced': command('draw', GRAPHICS, (_, args) =>
    draw(
      false,
      args.VertexCountPerInstance,
      args.InstanceCount,
      args.StartVertexLocation,
      0,
      args.StartInstanceLocation,
    ),
  ),
  'ID3D12GraphicsCommandList.DrawIndexedInstanced': command('draw', GRAPHICS, (_, args) => {
    const { IndexCountPerInstance, InstanceCount, StartIndexLocation, BaseVertexLocation, StartInstanceLocation } =
      args;
    return draw(
      true,
      IndexCountPerInstance,
      InstanceCount,
      StartIndexLocation,
      BaseVertexLocation,
      StartInstanceLocation,
    );
  }),
  'ID3D12GraphicsCommandList.Dispatch': command('dispatch', NOT_COPY, (_, args) => {
    const groups = [args.ThreadGroupCountX, args.ThreadGroupCountY, args.ThreadGroupCountZ] as const;
    if (groups.includes(0)) return NO_ACTION;
    if (Math.max(...groups) > MAX_DISPATCH_GROUPS) {
      refuse(INVALID_CALL, `A dispatch can have at most ${MAX_DISPATCH_GROUPS} groups each way.`);
    }
    return (execution) => {
      const compute = prepareDispatch(execution);
      execution.emitPredicated('kind' in compute ? compute : { kind: 'dispatch', compute, groups });
    };
  }),
};
