import { dispatch } from '../../../gpu/compute/dispatch.js';
import type { Gpu } from '../../../gpu/gpu.js';
import { listen, type Caller } from '../../../gpu/shader/watch/listen.js';
import type { AccessSite, WatchMode } from '../../../gpu/shader/watch/sites.js';
import { forEachTwin } from '../../../gpu/shader/watch/twins.js';
import type { DispatchOp } from '../../../ops/op.js';

const WRITABLE: WatchMode = { faults: null, accesses: 'writable', response: 'ask' };

/**
 * Runs a dispatch, and tells of each access to a UAV and each store to group-shared memory, in order. The caller undoes
 * what it writes. Throws UnsupportedError.
 */
export function dispatchTelling(gpu: Gpu, op: DispatchOp, hear: (site: AccessSite, caller: Caller) => void): void {
  const compute = { ...op.compute };
  forEachTwin([compute], WRITABLE, (_, twin) => {
    const stop = listen(gpu, compute, twin, (site, caller) => site.kind === 'access' && hear(site, caller));
    try {
      dispatch(gpu, { ...op, compute });
    } finally {
      stop();
    }
  });
}
