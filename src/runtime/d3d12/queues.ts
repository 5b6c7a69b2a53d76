// Queues and fences, and the events that they make.
import type { D3D12_COMMAND_QUEUE_DESC } from '../../generated/api.js';
import {
  D3D12_COMMAND_LIST_TYPE_BUNDLE,
  D3D12_COMMAND_LIST_TYPE_COPY,
  D3D12_FENCE_FLAG_SHARED,
} from '../../generated/enums.js';
import { bufferResource } from '../../ops/geometry.js';
import type { Call, CallOf } from '../../trace/call.js';
import type { EventKind } from '../event.js';
import { dispatch, type Handlers } from '../handlers.js';
import { CPU_EXECUTOR, type Executor } from '../journal.js';
import { UNKNOWN_OBJECT } from '../pipeline/rules.js';
import { Refusal, reportRefusal } from '../refusal.js';
import { PREDICATE_BYTES } from './commands/queries.js';
import { CPU_ACCESS } from './cpu-access.js';
import type { Device } from './device.js';
import { recordingOf, type Recording } from './lists/recording.js';
import { runList } from './lists/runner.js';
import { markerText } from './markers.js';
import { MessageId } from './message-ids.js';
import { FAILED_LIST_EXECUTED, LIST_MISUSE, RENDER_PASS_MISUSE, WAIT_NEVER_MET } from './rules.js';
import { Queue, type Fence } from './scheduler.js';
import { TILE_MAPPINGS } from './tile-mappings.js';

/** What the calls of the CPU and of queues do within their events. */
const EFFECTS: Handlers<Device> = { ...CPU_ACCESS, ...TILE_MAPPINGS };

export function execute(device: Device, executor: Executor, call: Call): void {
  try {
    if (call.method === 'ID3D12CommandQueue.BeginEvent' && executor instanceof Queue)
      executor.beginMarker(markerText(call.args));
    else if (call.method === 'ID3D12CommandQueue.EndEvent' && executor instanceof Queue) executor.endMarker();
    else dispatch(EFFECTS, device, call);
  } catch (thrown) {
    reportRefusal(device.journal, thrown);
  }
}

/** `also` runs inside the event unless a what-if leaves it out, and `children` after it in any case. */
export function runEvent(
  device: Device,
  call: Call,
  kind: EventKind,
  executor: Executor,
  also?: () => void,
  children?: () => void,
): void {
  const body = (executed: Call): void => {
    execute(device, executor, executed);
    if (executed.method === call.method) also?.();
  };
  device.journal.run(call, kind, executor, body, children);
}

function queued(kind: EventKind): (device: Device, call: Call) => void {
  return (device, call) => {
    const queue = device.find(call.object, 'queue');
    device.scheduler.enqueue(queue, () => runEvent(device, call, kind, queue));
  };
}

/** The recording to run, if any, and what is wrong with running it. */
function admit(device: Device, queue: Queue, id: number): [Recording | null, Refusal | null] {
  const list = device.objects.get(id);
  if (list?.type !== 'command list')
    return [null, new Refusal(UNKNOWN_OBJECT, { message: `Object #${id} is not a live command list.` })];
  const misuse = (what: string, messageId: number): [null, Refusal] => [
    null,
    new Refusal(LIST_MISUSE, { message: `${what}, so it is not executed.`, id: messageId }),
  ];
  const recording = recordingOf(list);
  if (!recording) return misuse('A list is still open', MessageId.EXECUTECOMMANDLISTS_OPENCOMMANDLIST);
  if (recording.listType === D3D12_COMMAND_LIST_TYPE_BUNDLE)
    return misuse('A list is a bundle', MessageId.EXECUTECOMMANDLISTS_BUNDLENOTSUPPORTED);
  if (recording.listType !== queue.listType) {
    return misuse('A list is of another type than the queue', MessageId.EXECUTECOMMANDLISTS_COMMANDLISTMISMATCH);
  }
  if (!recording.rejected && !recording.failure) return [recording, null];
  const message = recording.rejected
    ? 'The Close of a list failed, so it is not executed.'
    : 'The Close of a list would fail on Windows. It did not in this trace, so the list is executed without its dropped calls.';
  const detail = { message, id: MessageId.EXECUTECOMMANDLISTS_FAILEDCOMMANDLIST };
  return [recording.rejected ? null : recording, new Refusal(FAILED_LIST_EXECUTED, detail)];
}

function runLists(device: Device, queue: Queue, number: number, recordings: readonly Recording[]): void {
  const { tracker, journal } = device;
  const submission = { device, queue, passSuspended: false };
  tracker.beginSubmit({ queue: queue.id, number }, queue.listType === D3D12_COMMAND_LIST_TYPE_COPY);
  for (const recording of recordings) runList(submission, recording, (other) => execute(device, queue, other));
  tracker.endSubmit();
  if (submission.passSuspended) {
    const id = MessageId.RENDER_PASS_NO_SUBSEQUENT_RESUME_WITHIN_EXECUTECOMMANDLISTS;
    journal.report(RENDER_PASS_MISUSE, { message: 'The submit ends with a render pass still suspended.', id });
  }
}

function submit(device: Device, call: CallOf<'ID3D12CommandQueue.ExecuteCommandLists'>): void {
  const queue = device.find(call.object, 'queue');
  const admitted = (call.args.ppCommandLists ?? []).map((id) => admit(device, queue, id));
  const recordings = admitted.flatMap(([recording]) => recording ?? []);
  const number = queue.submits++;
  const report = (): void => admitted.forEach(([, refusal]) => refusal && reportRefusal(device.journal, refusal));
  device.scheduler.enqueue(queue, () =>
    runEvent(device, call, 'submit', queue, report, () => runLists(device, queue, number, recordings)),
  );
}

function createQueue(
  device: Device,
  { args }: { args: { pDesc: D3D12_COMMAND_QUEUE_DESC | null; ppCommandQueue: number } },
): void {
  const latch = device.journal.adopt(
    bufferResource(device.host.internalId(), PREDICATE_BYTES, 'zero', device.journal.eventId),
  );
  device.add(args.ppCommandQueue, new Queue(args.ppCommandQueue, args.pDesc?.Type ?? 0, latch));
}

/** Null for one that was opened from another process. */
function fenceOf(device: Device, id: number): Fence | null {
  return device.objects.get(id)?.type === 'shared object' ? null : device.find(id, 'fence');
}

/** A fence moves even if a what-if leaves its event out, so that events keep their order. */
function signal(device: Device, call: Call, executor: Executor, fenceId: number, value: bigint): () => void {
  const fence = fenceOf(device, fenceId);
  return () => {
    runEvent(device, call, 'sync', executor);
    if (fence) device.scheduler.signal(fence, value);
  };
}

export const QUEUE_CREATION: Handlers<Device> = {
  'ID3D12Device.CreateCommandQueue': createQueue,
  'ID3D12Device9.CreateCommandQueue1': createQueue,

  'ID3D12Device.CreateFence': (device, { args: { ppFence, Flags, InitialValue: value } }) =>
    device.add(ppFence, { type: 'fence', value, external: (Flags & D3D12_FENCE_FLAG_SHARED) !== 0 }),
};

export const QUEUE_WORK: Handlers<Device> = {
  'ID3D12CommandQueue.ExecuteCommandLists': submit,
  'ID3D12CommandQueue.SetMarker': queued('marker'),
  'ID3D12CommandQueue.BeginEvent': queued('marker'),
  'ID3D12CommandQueue.EndEvent': queued('marker'),
  'ID3D12CommandQueue.UpdateTileMappings': queued('other'),
  'ID3D12CommandQueue.CopyTileMappings': queued('other'),
  'ID3D12Fence.Signal': (device, call) => signal(device, call, CPU_EXECUTOR, call.object, call.args.Value)(),
  'ID3D12CommandQueue.Signal': (device, call) => {
    const queue = device.find(call.object, 'queue');
    device.scheduler.enqueue(queue, signal(device, call, queue, call.args.pFence, call.args.Value));
  },
  'ID3D12CommandQueue.Wait': (device, call) => {
    const queue = device.find(call.object, 'queue');
    const { pFence, Value: value } = call.args;
    const fence = fenceOf(device, pFence);
    const wait = fence && !fence.external ? { fence, value } : null;
    const giveUp = (): void => {
      if (device.endsEarly) return;
      device.journal.report(WAIT_NEVER_MET, { message: `Fence #${pFence} never reaches ${value}.` });
    };
    device.scheduler.enqueue(queue, (met) => runEvent(device, call, 'sync', queue, met ? undefined : giveUp), wait);
  },
};
