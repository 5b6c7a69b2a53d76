// ExecuteIndirect.
import type { Access, Usage } from '../../../ops/access.js';
import { drawAccesses, reachOfStage } from '../../../ops/accesses.js';
import type { Stage } from '../../../ops/bindings.js';
import { bufferRegion, wholeResource } from '../../../ops/geometry.js';
import type { DrawState, IndirectOp, Op, UnknownOp } from '../../../ops/op.js';
import type { BufferRange } from '../../../ops/resource.js';
import { mapStages } from '../../../ops/stages.js';
import { unknownWork } from '../../pipeline/unknown.js';
import { bounded, drawOp, meshOp } from '../../pipeline/work.js';
import { cutOf, prepareDispatch, prepareDraw } from '../bound/draw-state.js';
import { outputAccesses, writableAccesses } from '../bound/reachable.js';
import { withRootArguments } from '../bound/stages.js';
import { withSlots, type BindPoint, type ListState, type RootState } from '../bound/state.js';
import { command, NOT_COPY, type Commands } from '../lists/command.js';
import type { Execution } from '../lists/execution.js';
import { NO_ACTION } from '../lists/recording.js';
import { MessageId } from '../message-ids.js';
import type { AddressMap } from '../objects/addresses.js';
import type { CommandSignature, IndirectChange, IndirectWork } from '../objects/command-signature.js';
import type { Program } from '../objects/pipelines.js';
import { State } from '../tracking/state-names.js';
import { indexBytesOf } from './bindings.js';
import { withConstants, withView } from './root-arguments.js';
import { tableDrivenWork } from './unsupported.js';

const COUNT_BYTES = 4;
const MAX_COMMANDS = 2 ** 21;
const MAX_ARGUMENT_BYTES = 2 ** 28;

const READ_USAGES: Partial<Record<IndirectChange['kind'], Usage>> = {
  'vertex buffer': 'vertex-buffer',
  'index buffer': 'index-buffer',
  cbv: 'constant-buffer',
  srv: 'shader-resource',
};

/** The bindings that a command can change. */
type Bindings = Pick<ListState, 'vertexBuffers' | 'indexBuffer'> & { root: RootState };

/** Makes the op of one command. It is pure. */
type Maker = (bindings: Bindings, words: readonly number[]) => Op | null;

function wordsAt(bytes: Buffer, at: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => bytes.readUInt32LE(at + 4 * i));
}

function applyChange(
  bindings: Bindings,
  change: IndirectChange,
  bytes: Buffer,
  locate: (address: bigint) => BufferRange | null,
  number: number,
): Bindings {
  if (change.kind === 'command number')
    return { ...bindings, root: withConstants(bindings.root, change.parameter, change.first, [number]) };
  if (change.kind === 'constants') {
    const values = wordsAt(bytes, change.at, change.count);
    return { ...bindings, root: withConstants(bindings.root, change.parameter, change.first, values) };
  }
  const rest = locate(bytes.readBigUInt64LE(change.at));
  if ('parameter' in change) return { ...bindings, root: withView(bindings.root, change.parameter, change.kind, rest) };
  const [size, last] = wordsAt(bytes, change.at + 8, 2);
  const range = rest && { ...rest, size: Math.min(size, rest.size) };
  if (change.kind === 'vertex buffer') {
    return {
      ...bindings,
      vertexBuffers: withSlots(bindings.vertexBuffers, change.slot, [range && { ...range, stride: last }]),
    };
  }
  const indexBytes = indexBytesOf(last);
  return { ...bindings, indexBuffer: range && indexBytes && { ...range, indexBytes } };
}

/** What the commands change is null or zero afterwards. It is made so first, since each command sets it anew. */
function resetBindings(execution: Execution, point: BindPoint, { changes, bytes }: CommandSignature): Bindings {
  const { vertexBuffers, indexBuffer } = execution.state;
  const root = execution[point];
  const zeros = Buffer.alloc(bytes);
  const reset = changes.reduce<Bindings>((all, change) => applyChange(all, change, zeros, () => null, 0), {
    vertexBuffers,
    indexBuffer,
    root,
  });
  if (changes.length > 0) {
    Object.assign(execution.edit(), {
      vertexBuffers: reset.vertexBuffers,
      indexBuffer: reset.indexBuffer,
    });
    execution[point] = reset.root;
  }
  return reset;
}

function restager(stage: Stage, program: Program, base: RootState): (root: RootState) => Stage {
  const sources = program.sourcesUnder(base.signature);
  return (root) => (root === base ? stage : withRootArguments(stage, sources, root));
}

function drawMaker(list: ListState, base: DrawState, initial: Bindings, work: IndirectWork): Maker {
  const { bySlot } = list.pipeline!;
  const cut = cutOf(list);
  const restagers = mapStages(base.stages, (stage, name) => restager(stage, bySlot[name]!, initial.root));
  const stateOf = ({ root, vertexBuffers, indexBuffer }: Bindings): DrawState => ({
    ...base,
    stages: mapStages(restagers, (restage) => restage(root)),
    vertexBuffers,
    indexBuffer: indexBuffer && { ...indexBuffer, cut },
  });
  return (bindings, words) => {
    const state = bindings === initial ? base : stateOf(bindings);
    return bounded(
      work === 'mesh' ? meshOp(state, [words[0], words[1], words[2]]) : drawOp(state, work === 'indexed draw', words),
    );
  };
}

function dispatchMaker({ pipeline }: ListState, base: Stage, initial: Bindings): Maker {
  const compute = restager(base, pipeline!.bySlot.compute!, initial.root);
  return ({ root }, [x, y, z]) => bounded({ kind: 'dispatch', compute: compute(root), groups: [x, y, z] });
}

function prepare(
  execution: Execution,
  { work }: CommandSignature,
  initial: Bindings,
): UnknownOp | { make: Maker; accesses: Access[] } {
  if (work === 'rays') return tableDrivenWork(execution);

  if (work === 'dispatch') {
    const stage = prepareDispatch(execution);
    return 'kind' in stage
      ? stage
      : { make: dispatchMaker(execution.state, stage, initial), accesses: reachOfStage(stage) };
  }
  const indexed = work === 'indexed draw';
  const state = prepareDraw(execution, indexed, work === 'mesh' ? 'mesh' : 'vertex');
  return 'kind' in state
    ? state
    : {
        make: drawMaker(execution.state, state, initial, work),
        accesses: drawAccesses(state, indexed, reachOfStage),
      };
}

/** An address in the arguments can name any buffer. */
function addressedAccesses(execution: Execution, { changes }: CommandSignature, addresses: AddressMap): Access[] {
  const usage = changes.map(({ kind }) => READ_USAGES[kind]).find(Boolean);
  const reads = usage
    ? addresses.buffers.flatMap(wholeResource).map((region): Access => ({ region, mode: 'read', usage }))
    : [];
  if (!changes.some(({ kind }) => kind === 'uav')) return reads;
  return [...reads, ...writableAccesses(execution, ({ resource }) => resource.dimension === 'buffer')];
}

function spanOf({ stride, bytes }: CommandSignature, count: number): number {
  return (count - 1) * stride + bytes;
}

function lower(
  execution: Execution,
  signature: CommandSignature,
  max: number,
  args: BufferRange,
  counter: BufferRange | null,
): Op {
  const { stride, changes, work, workAt, bytes } = signature;
  const initial = resetBindings(execution, work === 'dispatch' || work === 'rays' ? 'compute' : 'graphics', signature);
  const prepared = prepare(execution, signature, initial);
  const addresses = changes.some(({ kind }) => kind !== 'constants' && kind !== 'command number')
    ? execution.device.addresses.snapshot()
    : null;
  const accesses = [...prepared.accesses, ...(addresses ? addressedAccesses(execution, signature, addresses) : [])];
  const withArguments: Access[] = [...accesses, { region: bufferRegion(args), mode: 'read', usage: 'argument' }];
  if ('kind' in prepared) return { ...prepared, accesses: withArguments };

  const commandOp = (command: Buffer, number: number, relocate?: (address: bigint) => bigint): Op | null => {
    const locate = (address: bigint): BufferRange | null =>
      addresses!.find(address) ?? (relocate ? addresses!.find(relocate(address)) : null);
    const bindings = changes.reduce((all, change) => applyChange(all, change, command, locate, number), initial);
    return prepared.make(bindings, wordsAt(command, workAt, (bytes - workAt) / 4));
  };
  // Only the commands that are counted need to be defined.
  const firstCommands = (count: number): Op => {
    const size = spanOf(signature, count);
    if (count > MAX_COMMANDS || size > MAX_ARGUMENT_BYTES)
      return unknownWork('too many indirect commands', withArguments);
    const expand: IndirectOp['expand'] = ([all], relocate) =>
      Array.from({ length: count }, (_, i) =>
        commandOp(Buffer.from(all.buffer, all.byteOffset + i * stride, bytes), i, relocate),
      ).filter((op) => op !== null);
    return { kind: 'indirect', inputs: [{ ...args, size }], accesses, expand };
  };
  if (!counter) return firstCommands(max);
  return {
    kind: 'indirect',
    inputs: [counter],
    accesses: withArguments,
    expand: ([value]) => {
      const count = Math.min(Buffer.from(value).readUInt32LE(), max);
      return count > 0 ? [firstCommands(count)] : [];
    },
  };
}

export const INDIRECT: Commands = {
  'ID3D12GraphicsCommandList.ExecuteIndirect': command('draw', NOT_COPY, (recorder, args) => {
    const { device } = recorder;
    const id = MessageId.EXECUTE_INDIRECT_INVALID_PARAMETERS;
    const signature = device.find(args.pCommandSignature, 'command signature');
    if (signature.work === 'dispatch' || signature.work === 'rays') recorder.kind = 'dispatch';
    if (args.MaxCommandCount === 0) return NO_ACTION;
    const { unsupported } = signature;
    if (unsupported)
      return (execution) =>
        execution.emitPredicated(
          unknownWork(unsupported, [...outputAccesses(execution), ...writableAccesses(execution)]),
        );
    const range = device.exactRange(
      args.pArgumentBuffer,
      args.ArgumentBufferOffset,
      spanOf(signature, args.MaxCommandCount),
      id,
    );
    const counter = args.pCountBuffer
      ? device.exactRange(args.pCountBuffer, args.CountBufferOffset, COUNT_BYTES, id)
      : null;
    return (execution) => {
      for (const input of counter ? [range, counter] : [range])
        execution.tracker.use(input, State.INDIRECT_ARGUMENT, 'read');
      execution.emitPredicated(lower(execution, signature, args.MaxCommandCount, range, counter));
    };
  }),
};
