// Finds the descriptors that shaders see, from the root arguments and the heaps as they are now.
import type { Descriptor, Stage } from '../../../ops/bindings.js';
import { descriptorAt, PAGE_DESCRIPTORS, type Descriptors } from '../../../ops/descriptor-table.js';
import type { BindingKind, ShaderBinding, ShaderStage } from '../../../shader/interface.js';
import { LIMITS } from '../../../trace/limits.js';
import type { Execution } from '../lists/execution.js';
import type { Source } from '../objects/binding-sources.js';
import { isUsable, type DescriptorHeap } from '../objects/descriptor-heap.js';
import type { Program } from '../objects/pipelines.js';
import { State } from '../tracking/state-names.js';
import type { RootState } from './state.js';

type Use = Pick<ShaderBinding, 'kind' | 'written'>;

const UNSET: Descriptors = [null];

function rootDescriptors(root: RootState, parameter: number): Descriptors {
  const value = root.values[parameter];
  return value && value.form !== 'table' ? value.descriptors : UNSET;
}

/** Nothing shows which of its elements a shader reads, so none is judged. */
export function arrayIn(
  execution: Execution,
  heap: DescriptorHeap,
  binding: Use,
  slot: number,
  count: number,
): Descriptors {
  const run = heap.run(binding.kind, slot, count);
  const seen = binding.written ? execution.writtenArrays : execution.readArrays;
  if (seen.has(run)) return run;
  seen.add(run);
  execution.device.indexedHeaps.add(heap);
  for (const { view } of heap.trackedIn(binding.kind, slot, count))
    execution.tracker.mayUse(view, binding.written ? 'modify' : 'read');
  return run;
}

export function boundHeap({ state }: Execution, kind: BindingKind): DescriptorHeap | undefined {
  return state.heaps.find((heap) => heap.holdsSamplers === (kind === 'sampler'));
}

function fromSource(execution: Execution, root: RootState, binding: ShaderBinding, source: Source): Descriptors {
  if (source.from === 'signature') return source.descriptors;
  if (source.from === 'root') return rootDescriptors(root, source.parameter);
  if (source.from === 'heap') {
    const heap = boundHeap(execution, binding.kind);
    return heap ? arrayIn(execution, heap, binding, 0, Infinity) : UNSET;
  }
  const table = root.values[source.parameter];
  if (table?.form !== 'table') return UNSET;
  const slot = table.slot + source.offset;
  if (binding.count > 1) return arrayIn(execution, table.heap, binding, slot, source.count);
  const entry = table.heap.at(slot);
  return isUsable(entry, binding.kind) ? entry.descriptors : UNSET;
}

const lastJoined = new WeakMap<readonly Source[], { parts: readonly Descriptors[]; whole: Descriptors }>();

/** An array whose registers lie in several places. It is put together again only when one of them changes. */
function joined(sources: readonly Source[], parts: readonly Descriptors[]): Descriptors {
  const last = lastJoined.get(sources);
  if (last?.parts.every((part, i) => part === parts[i])) return last.whole;
  const pages: Descriptor[][] = [];
  let [start, length] = [0, 0];
  for (const [i, source] of sources.entries()) {
    for (let offset = 0; offset < parts[i].length && start + offset < LIMITS.descriptors; offset++) {
      const descriptor = descriptorAt(parts[i], offset);
      if (!descriptor) continue;
      for (; length <= start + offset; length++)
        (pages[Math.floor(length / PAGE_DESCRIPTORS)] ??= []).push(length === start + offset ? descriptor : null);
    }
    start += source.from === 'table' ? source.count : 1;
  }
  const whole = pages.length > 1 ? { pages, start: 0, length } : (pages[0] ?? UNSET);
  lastJoined.set(sources, { parts, whole });
  return whole;
}

function fromSources(
  execution: Execution,
  root: RootState,
  binding: ShaderBinding,
  sources: readonly Source[],
): Descriptors {
  if (sources.length < 2) return sources.length === 0 ? UNSET : fromSource(execution, root, binding, sources[0]);
  return joined(
    sources,
    sources.map((source) => fromSource(execution, root, binding, source)),
  );
}

export function neededState(kind: BindingKind, stage: ShaderStage): number {
  if (kind === 'cbv') return State.VERTEX_AND_CONSTANT_BUFFER;
  if (kind === 'uav') return State.UNORDERED_ACCESS;
  return stage === 'pixel' ? State.PIXEL_SHADER_RESOURCE : State.NON_PIXEL_SHADER_RESOURCE;
}

function use({ tracker }: Execution, program: Program, binding: ShaderBinding, view: Descriptor): void {
  if (view?.kind !== 'texture' && view?.kind !== 'buffer') return;
  tracker.use(
    view,
    neededState(binding.kind, program.slot),
    binding.kind === 'uav' && binding.written ? 'modify' : 'read',
  );
  if (binding.kind !== 'uav') return;
  if (binding.counter && view.kind === 'buffer' && view.counter)
    tracker.use(view.counter, State.UNORDERED_ACCESS, 'modify');
}

/** Also tells the tracker of each use. The same object comes back for as long as the descriptors stay the same. */
export function resolveStage(execution: Execution, program: Program, root: RootState): Stage {
  const { shader, lastStage } = program;
  const sources = program.sourcesUnder(root.signature);
  const descriptors: Descriptors[] = [];
  let same = lastStage !== null;
  for (let i = 0; i < sources.length; i++) {
    const binding = shader.bindings[i];
    const found = fromSources(execution, root, binding, sources[i]);
    if (binding.count === 1 && !binding.heap) use(execution, program, binding, descriptorAt(found, 0));
    same &&= lastStage!.descriptors[i] === found;
    descriptors.push(found);
  }
  if (same) return lastStage!;
  const waveLanes = shader.declarations.waves && execution.device.capabilities.waveLanes(program.creator);
  return (program.lastStage = waveLanes ? { shader, descriptors, waveLanes } : { shader, descriptors });
}

/** The stage with other root constants and root descriptors. It reads no heap, so it can be called at any later time. */
export function withRootArguments(stage: Stage, sources: readonly (readonly Source[])[], root: RootState): Stage {
  const descriptors = stage.descriptors.map((old, i) => {
    const [source] = sources[i];
    return source?.from === 'root' && sources[i].length === 1 ? rootDescriptors(root, source.parameter) : old;
  });
  return { ...stage, descriptors };
}
