// Runs a stage as a twin that asks the host, and hands each invocation that meets a site to a listener.
import type { Stage } from '../../../ops/bindings.js';
import type { Mark } from '../../../ops/mark.js';
import type { Gpu } from '../../gpu.js';
import { VECTOR_BYTES } from '../scratch.js';
import type { WatchedShader } from './instrument.js';
import { Frame, type Site } from './sites.js';
import { Watcher } from './watcher.js';

/** The invocation in hand. It is valid only while the listener runs. */
export interface Caller {
  /** One of the details that the site's kind gives. */
  readonly detail: (nth: number) => number;
  /** SV_DispatchThreadID, in a stage that has thread groups. */
  thread(): number[];
  /** Gives the watched value a mark. */
  mark(mark: Mark): void;
  /** No more is asked about this site. */
  silence(): void;
}

/** Gives a function that finishes the work, and ends the listening. */
export function listen(
  gpu: Gpu,
  stage: Stage,
  twin: WatchedShader,
  hear: (site: Site, caller: Caller) => void,
): () => void {
  const { arena } = gpu.memory;
  gpu.flush();
  const frame = arena.allocate(Frame.done + twin.sites.length);
  arena.u8.fill(0, frame, frame + Frame.done + twin.sites.length);
  let [site, lane, marked] = [0, 0, false];
  const at = (offset: number, nth = 0): number => (frame + offset + VECTOR_BYTES * nth) / 4 + lane;
  const caller: Caller = {
    detail: (nth) => arena.u32[at(Frame.details, nth)],
    thread: () => [0, 1, 2].map((axis) => arena.u32[at(Frame.thread, axis)]),
    mark: (mark) => void ([arena.u32[at(Frame.marks)], marked] = [mark, true]),
    silence: () => void (arena.u8[frame + Frame.done + site] = 1),
  };
  gpu.servers.set(frame, (number) => {
    [site, marked] = [number, false];
    for (lane = 0; lane < 4; lane++) if (arena.u32[at(Frame.lanes)]) hear(twin.sites[site], caller);
    return Number(marked);
  });
  gpu.unit(Watcher).stages.set(stage, { shader: twin.shader, address: frame });
  return () => {
    gpu.flush();
    gpu.unit(Watcher).stages.delete(stage);
    gpu.servers.delete(frame);
    arena.free(frame);
  };
}
