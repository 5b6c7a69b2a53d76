import type { ArgsOf } from '../../../trace/call.js';
import { MAX_DISPATCH_GROUPS } from '../../pipeline/limits.js';
import { INVALID_CALL } from '../../pipeline/rules.js';
import { command, GRAPHICS, NO_ACTION, NOT_COPY, type Commands } from '../lists/command.js';
import type { Execution } from '../lists/execution.js';
import { prepareDispatch, prepareDraw } from '../lists/work.js';
import { refuse } from '../refusal.js';

type DrawArgs = ArgsOf<'ID3D12GraphicsCommandList.DrawInstanced' | 'ID3D12GraphicsCommandList.DrawIndexedInstanced'>;

function draw(execution: Execution, args: DrawArgs): void {
  const indexed = 'IndexCountPerInstance' in args;
  const count = indexed ? args.IndexCountPerInstance : args.VertexCountPerInstance;
  const { InstanceCount: instanceCount, StartInstanceLocation: startInstance } = args;
  if (count === 0 || instanceCount === 0) return;
  const state = prepareDraw(execution, indexed);
  if ('kind' in state) return execution.emitPredicated(state);
  const start = indexed ? args.StartIndexLocation : args.StartVertexLocation;
  const baseVertex = indexed ? args.BaseVertexLocation : 0;
  execution.emitPredicated({ kind: 'draw', state, indexed, count, start, baseVertex, instanceCount, startInstance });
}

const DRAW = command<DrawArgs>('draw', GRAPHICS, () => draw);

export const DRAWS: Commands = {
  'ID3D12GraphicsCommandList.DrawInstanced': DRAW,
  'ID3D12GraphicsCommandList.DrawIndexedInstanced': DRAW,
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
