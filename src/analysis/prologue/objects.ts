// Picks the calls of a prologue that make what is needed. It goes backwards, since a call needs only earlier ones.
import type { Call } from '../../trace/call.js';
import { idsOf } from '../../trace/ids.js';
import type { Needs } from './needs.js';
import { slotsWritten } from './slots.js';

const LIST_COMMAND = /^ID3D12\w*CommandList\d*\./;
const CONTEXT_COMMAND = /^(ID3D11(Device|Video)Context\d*|ID3DUserDefinedAnnotation)\.|^Capture\.Upload$/;
/** Work that was waiting for a fence. */
const QUEUE_WORK = /^ID3D12CommandQueue\.(ExecuteCommandLists|Signal|Wait)$/;

/** The object that a call only describes, and so stays or goes with. */
function subjectOf(call: Call): number {
  switch (call.method) {
    case 'Capture.Contents':
      return call.args.object;
    case 'Capture.States':
    case 'Capture.Tiles':
      return call.args.resource;
    case 'ID3D11DeviceContext2.ResizeTilePool':
      return call.args.pTilePool;
    case 'ID3D11DeviceContext.Begin':
    case 'ID3D11DeviceContext.End':
      return call.args.pAsync;
    case 'ID3D11DeviceContext.Map':
    case 'ID3D11DeviceContext.SetResourceMinLOD':
      return call.args.pResource;
    default:
      return call.object;
  }
}

/** The calls that give an object for the first time, and among the objects the deferred contexts. */
function survey(prologue: readonly Call[]): { creations: Map<Call, number[]>; deferred: Set<number> } {
  const [creations, deferred, seen] = [new Map<Call, number[]>(), new Set<number>(), new Set([0])];
  for (const call of prologue) {
    const { made } = idsOf(call);
    if (made.length === 0) continue;
    const fresh = made.filter((id) => !seen.has(id));
    creations.set(call, fresh);
    for (const id of fresh) seen.add(id);
    if ('ppDeferredContext' in call.args) deferred.add(call.args.ppDeferredContext);
  }
  return { creations, deferred };
}

export function neededCalls(prologue: readonly Call[], needs: Needs): Call[] {
  const { creations, deferred } = survey(prologue);
  const { objects, recordings } = needs;

  /** Null for a call that goes by its subject. */
  function isNeeded(call: Call, previous: Call | undefined): boolean | null {
    const { method, object } = call;
    if (method === 'ID3D11DeviceContext.FinishCommandList') {
      // The commands before it are the list's.
      const needed = objects.has(call.args.ppCommandList);
      recordings[needed ? 'add' : 'delete'](object);
      return needed;
    }
    if (creations.has(call) && !CONTEXT_COMMAND.test(method)) return creations.get(call)!.some((id) => objects.has(id));
    if (previous?.method === 'ID3D12Device.CreateCommandList' && LIST_COMMAND.test(method)) return null;
    if (LIST_COMMAND.test(method) || (deferred.has(object) && CONTEXT_COMMAND.test(method))) {
      return method === 'ID3D12GraphicsCommandList.Reset' ? recordings.delete(object) : recordings.has(object);
    }
    const [slot] = slotsWritten(call);
    if (slot) return needs.takeSlot(slot);
    return QUEUE_WORK.test(method) || subjectOf(call) === 0 || null;
  }

  const verdicts = new Map<Call, boolean | null>();
  for (let at = prologue.length - 1; at >= 0; at--) {
    const call = prologue[at];
    const verdict = isNeeded(call, prologue[at - 1]);
    verdicts.set(call, verdict);
    if (verdict ?? objects.has(subjectOf(call))) needs.keep(call);
  }
  return prologue.filter((call) => verdicts.get(call) ?? objects.has(subjectOf(call)));
}
