// A draw or dispatch, cut into the parts that are set apart from one another.
import type { Stage } from './bindings.js';
import { descriptorAt, isTable, PAGE_DESCRIPTORS, type Descriptors } from './descriptor-table.js';
import type { DispatchOp, DrawOp, DrawState, Op } from './op.js';
import { GRAPHICS_STAGES, stagesOf, type GraphicsStage } from './stages.js';
import type { Shader, ShaderBinding } from '../shader/shader.js';

export type Work = DrawOp | DispatchOp;
export type StageName = GraphicsStage | 'compute';
export type FixedState = Exclude<keyof DrawState, 'stages'>;

export const isWork = (op: Op): op is Work => op.kind === 'draw' || op.kind === 'dispatch';

/** Those that run, in order. */
export function stagesOfOp(op: Op): Stage[] {
  return op.kind === 'draw' ? stagesOf(op.state.stages) : op.kind === 'dispatch' ? [op.compute] : [];
}

export function stageNames(work: Work): readonly StageName[] {
  return work.kind === 'draw' ? GRAPHICS_STAGES : ['compute'];
}

export function stageOf(work: Work, name: StageName): Stage | undefined {
  if (work.kind === 'dispatch') return name === 'compute' ? work.compute : undefined;
  return name === 'compute' ? undefined : work.state.stages[name];
}

export function withStage(work: Work, name: StageName, stage: Stage | undefined): Work {
  if (work.kind === 'dispatch') return { ...work, compute: stage! };
  const { [name as GraphicsStage]: _, ...others } = work.state.stages;
  return withState(work, 'stages', stage ? { ...others, [name]: stage } : others);
}

export function withState<K extends keyof DrawState>(work: Work, name: K, value: DrawState[K]): Work {
  return work.kind === 'draw' ? { ...work, state: { ...work.state, [name]: value } } : work;
}

/** Some are optional, so both states are asked. */
export function fixedStates(a: DrawState, b: DrawState): FixedState[] {
  const names = new Set([...Object.keys(a), ...Object.keys(b)] as (keyof DrawState)[]);
  return [...names].filter((name) => name !== 'stages');
}

/** What the call itself says: counts, offsets and groups. */
export function argumentsOf(work: Work): object {
  return work.kind === 'draw' ? { ...work, state: undefined } : work.groups;
}

export function withArguments(work: Work, from: Work): Work {
  if (work.kind === 'draw' && from.kind === 'draw') return { ...from, state: work.state };
  return work.kind === 'dispatch' && from.kind === 'dispatch' ? { ...from, compute: work.compute } : work;
}

/** Where a shader lists the binding of another that has the same registers, or -1. */
export function indexOfBinding(
  { bindings }: Shader,
  { kind, space, register, count, heap, shape }: ShaderBinding,
): number {
  return bindings.findIndex(
    (one) =>
      one.kind === kind &&
      one.space === space &&
      one.register === register &&
      one.count === count &&
      one.heap === heap &&
      one.shape === shape,
  );
}

export function withBinding(
  work: Work,
  name: StageName,
  index: number,
  change: (old: Descriptors) => Descriptors,
): Work {
  const stage = stageOf(work, name)!;
  return withStage(work, name, {
    ...stage,
    descriptors: stage.descriptors.with(index, change(stage.descriptors[index])),
  });
}

/** `old` with what `other` has at some places. A table keeps the pages that hold none of them. */
export function withDescriptors(old: Descriptors, other: Descriptors, places: readonly number[]): Descriptors {
  const length = places.reduce((most, place) => Math.max(most, place + 1), old.length);
  if (!isTable(old)) {
    const all = Array.from({ length }, (_, place) => descriptorAt(old, place));
    for (const place of places) all[place] = descriptorAt(other, place);
    return all;
  }
  const pages = Array.from(
    { length: Math.ceil((old.start + length) / PAGE_DESCRIPTORS) },
    (_, i) => old.pages[i] ?? [],
  );
  const copies = new Map<number, (typeof pages)[number][number][]>();
  for (const place of places) {
    const index = Math.floor((old.start + place) / PAGE_DESCRIPTORS);
    if (!copies.has(index))
      copies.set(
        index,
        Array.from({ length: PAGE_DESCRIPTORS }, (_, i) => pages[index][i] ?? null),
      );
    copies.get(index)![(old.start + place) % PAGE_DESCRIPTORS] = descriptorAt(other, place);
  }
  return { ...old, length, pages: pages.map((page, i) => copies.get(i) ?? page) };
}
