import { D3D11_RESOURCE_MISC_DRAWINDIRECT_ARGS } from '../../generated/enums.js';
import { accessesOf } from '../../ops/accesses.js';
import type { DispatchOp, DrawOp, DrawState, Op } from '../../ops/op.js';
import type { BufferRange } from '../../ops/resource.js';
import type { ArgsOf } from '../../trace/call.js';
import { MAX_DISPATCH_GROUPS } from '../pipeline/limits.js';
import { INCOMPLETE_PIPELINE, INVALID_CALL } from '../pipeline/rules.js';
import { needResource } from './arguments.js';
import { commands, type Commands } from './commands.js';
import { uncertain, type Context } from './context.js';
import { MessageId } from './message-ids.js';
import { drawObstacle, unknownWork } from './obstacles.js';
import { NO_VIEWPORT } from './rules.js';

type IndirectArgs = ArgsOf<'ID3D11DeviceContext.DrawInstancedIndirect'>;
type Work = DrawOp | DispatchOp;

/** More vertices or thread groups than this in one call would take hours, so their result is left unknown. */
const MAX_WORK = 2 ** 28;
const TOO_MUCH_WORK = `a call of over ${MAX_WORK} vertices or thread groups`;

function isTopology(topology: number): boolean {
  return (topology >= 1 && topology <= 5) || (topology >= 10 && topology <= 13) || (topology >= 33 && topology <= 64);
}

function workOf(op: Work): number {
  return op.kind === 'draw' ? op.count * op.instanceCount : op.groups[0] * op.groups[1] * op.groups[2];
}

/** Null, with a finding, if the state cannot draw. */
function drawState(context: Context): DrawState | null {
  const state = context.drawStates.draw(context.state, context.queries);
  if (!state) {
    context.report(
      INCOMPLETE_PIPELINE,
      'No vertex shader is bound.',
      null,
      MessageId.DEVICE_DRAW_VERTEX_SHADER_NOT_SET,
    );
    return null;
  }
  if (!isTopology(state.topology)) {
    context.report(
      INCOMPLETE_PIPELINE,
      'No primitive topology is set.',
      null,
      MessageId.DEVICE_DRAW_INVALID_PRIMITIVETOPOLOGY,
    );
    return null;
  }
  if (state.viewports.length === 0 && !state.streamOutput && (state.targets.length > 0 || state.depthTarget)) {
    context.report(
      NO_VIEWPORT,
      'No viewport is set, so nothing is drawn.',
      null,
      MessageId.DEVICE_DRAW_VIEWPORT_NOT_SET,
    );
  }
  return state;
}

function obstacleOf(context: Context, op: Work): string | null {
  return op.kind === 'draw' ? drawObstacle(context.state, op.state) : op.compute.shader.unsupported;
}

function submitDirect(context: Context, op: Work): void {
  const work = workOf(op);
  if (work === 0) return;
  const obstacle = obstacleOf(context, op) ?? (work > MAX_WORK ? TOO_MUCH_WORK : null);
  context.submit(obstacle ? unknownWork(context, op, obstacle) : op);
}

/** `widest` stands for whatever `complete` may make of the words of `input`. */
function submitIndirect(
  context: Context,
  widest: Work,
  input: BufferRange,
  complete: (words: number[]) => Work | null,
): void {
  const obstacle = obstacleOf(context, widest);
  const unknown = obstacle && unknownWork(context, widest, obstacle);
  const accesses = unknown ? unknown.accesses : uncertain(accessesOf(widest));
  const expand = ([bytes]: readonly Uint8Array[]): Op[] => {
    const op = complete([...new Uint32Array(Uint8Array.from(bytes).buffer)]);
    if (!op || workOf(op) === 0) return [];
    if (unknown) return [unknown];
    return [workOf(op) > MAX_WORK ? { kind: 'unknown', reason: TOO_MUCH_WORK, driverChosen: false, accesses } : op];
  };
  context.submit({ kind: 'indirect', inputs: [input], accesses, expand });
}

function drawOp(
  state: DrawState,
  indexed: boolean,
  count: number,
  instanceCount: number,
  start: number,
  baseVertex: number,
  startInstance: number,
): DrawOp {
  return { kind: 'draw', state, indexed, count, start, baseVertex, instanceCount, startInstance };
}

function draw(
  context: Context,
  indexed: boolean,
  count: number,
  instances: number,
  start: number,
  baseVertex = 0,
  startInstance = 0,
): void {
  const state = drawState(context);
  if (state) submitDirect(context, drawOp(state, indexed, count, instances, start, baseVertex, startInstance));
}

function widestDraw(state: DrawState, indexed: boolean): DrawOp {
  return drawOp(state, indexed, 0xffffffff, 0xffffffff, 0, 0, 0);
}

function argumentRange(
  context: Context,
  args: IndirectArgs,
  words: number,
  call: 'DRAW' | 'DISPATCH',
): BufferRange | null {
  const buffer = needResource(context, args.pBufferForArgs);
  if (!buffer) return null;
  const { resource, desc } = buffer;
  const offset = args.AlignedByteOffsetForArgs;
  const drop = (message: string, id: number): null => {
    context.report(INVALID_CALL, message, buffer, id);
    return null;
  };
  if (resource.dimension !== 'buffer' || !(desc.MiscFlags & D3D11_RESOURCE_MISC_DRAWINDIRECT_ARGS)) {
    const message = 'The arguments are not in a buffer with D3D11_RESOURCE_MISC_DRAWINDIRECT_ARGS.';
    return drop(message, MessageId[`DEVICE_${call}INDIRECT_INVALID_ARG_BUFFER`]);
  }
  if (offset % 4 !== 0)
    return drop(`Offset ${offset} is no multiple of 4.`, MessageId[`DEVICE_${call}INDIRECT_OFFSET_UNALIGNED`]);
  if (offset + 4 * words > resource.width) {
    return drop('The arguments run past the end of their buffer.', MessageId[`DEVICE_${call}INDIRECT_OFFSET_OVERFLOW`]);
  }
  return { resource, offset, size: 4 * words };
}

function drawIndirect(context: Context, args: IndirectArgs, indexed: boolean): void {
  const state = drawState(context);
  const input = argumentRange(context, args, indexed ? 5 : 4, 'DRAW');
  if (!state || !input) return;
  submitIndirect(context, widestDraw(state, indexed), input, (words) =>
    drawOp(state, indexed, words[0], words[1], words[2], indexed ? words[3] | 0 : 0, words[indexed ? 4 : 3]),
  );
}

function dispatchOp(context: Context, groups: DispatchOp['groups']): DispatchOp | null {
  const compute = context.drawStates.stage(context.state, 'CS');
  if (!compute) context.report(INCOMPLETE_PIPELINE, 'No compute shader is bound.');
  return compute && { kind: 'dispatch', compute, groups };
}

export const DRAW_COMMANDS: Commands = [
  ...commands('draw', {
    'ID3D11DeviceContext.Draw': (context, { args }) =>
      draw(context, false, args.VertexCount, 1, args.StartVertexLocation),
    'ID3D11DeviceContext.DrawIndexed': (context, { args }) =>
      draw(context, true, args.IndexCount, 1, args.StartIndexLocation, args.BaseVertexLocation),

    'ID3D11DeviceContext.DrawInstanced'(context, { args }) {
      const { VertexCountPerInstance, InstanceCount, StartVertexLocation, StartInstanceLocation } = args;
      draw(context, false, VertexCountPerInstance, InstanceCount, StartVertexLocation, 0, StartInstanceLocation);
    },

    'ID3D11DeviceContext.DrawIndexedInstanced'(context, { args }) {
      const { IndexCountPerInstance, InstanceCount, StartIndexLocation, BaseVertexLocation } = args;
      draw(
        context,
        true,
        IndexCountPerInstance,
        InstanceCount,
        StartIndexLocation,
        BaseVertexLocation,
        args.StartInstanceLocation,
      );
    },

    'ID3D11DeviceContext.DrawInstancedIndirect': (context, { args }) => drawIndirect(context, args, false),
    'ID3D11DeviceContext.DrawIndexedInstancedIndirect': (context, { args }) => drawIndirect(context, args, true),

    'ID3D11DeviceContext.DrawAuto'(context) {
      const state = drawState(context);
      const vertices = context.state.vertexBuffers[0];
      if (!state || !vertices?.buffer.filledSize || vertices.view.stride === 0) return;
      submitIndirect(context, widestDraw(state, false), vertices.buffer.filledSize, ([filled]) => {
        const count = Math.max(0, Math.floor((filled - vertices.view.offset) / vertices.view.stride));
        return drawOp(state, false, count, 1, 0, 0, 0);
      });
    },
  }),

  ...commands('dispatch', {
    'ID3D11DeviceContext.Dispatch'(context, { args }) {
      const groups = [args.ThreadGroupCountX, args.ThreadGroupCountY, args.ThreadGroupCountZ] as const;
      if (Math.max(...groups) > MAX_DISPATCH_GROUPS) {
        const message = `A dispatch has over ${MAX_DISPATCH_GROUPS} thread groups along one axis.`;
        return context.report(INVALID_CALL, message, null, MessageId.DEVICE_DISPATCH_THREADGROUPCOUNT_OVERFLOW);
      }
      const op = dispatchOp(context, groups);
      if (op) submitDirect(context, op);
    },

    'ID3D11DeviceContext.DispatchIndirect'(context, { args }) {
      const op = dispatchOp(context, [1, 1, 1]);
      const input = argumentRange(context, args, 3, 'DISPATCH');
      if (!op || !input) return;
      submitIndirect(context, op, input, ([x, y, z]) =>
        Math.max(x, y, z) > MAX_DISPATCH_GROUPS ? null : { ...op, groups: [x, y, z] },
      );
    },
  }),
];
