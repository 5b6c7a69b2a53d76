// What the shaders of a draw or dispatch did with their descriptors.
import type { Fetch } from '../../gpu/gpu.js';
import type { Access } from '../../ops/access.js';
import { accessesOf, drawAccesses, stageAccesses } from '../../ops/accesses.js';
import type { Descriptor, Stage } from '../../ops/bindings.js';
import { descriptorAt } from '../../ops/descriptor-table.js';
import type { Op } from '../../ops/op.js';
import type { Certainty } from './doubts.js';
import type { Footprint } from './footprint.js';

export type AccessKind = 'read' | 'write' | 'atomic';

export interface Touch {
  readonly stage: Stage;
  /** An index into the shader's bindings, and one into that binding's array. */
  readonly binding: number;
  readonly element: number;
  readonly descriptor: Descriptor;
  /** Whether the shader used the descriptor at all. */
  readonly certainty: Certainty;
  /** In the resource that holds the bytes, where the accesses were followed. */
  readonly elements: { readonly [kind in AccessKind]?: Footprint } | null;
}

const hasArrays = (shader: Stage['shader']): boolean => shader.bindings.some(({ count }) => count > 1);

/** Each binding that is no array, and what was fetched from those that are. */
export function possibleTouches(stages: readonly Stage[], fetches: readonly Fetch[]): Touch[] {
  const touches: Touch[] = [];
  for (const stage of stages) {
    stage.shader.bindings.forEach(({ count }, binding) => {
      if (count !== 1) return;
      const descriptor = descriptorAt(stage.descriptors[binding], 0);
      touches.push({ stage, binding, element: 0, descriptor, certainty: 'possible', elements: null });
    });
  }
  for (const { stage, binding, index: element, descriptor } of fetches)
    touches.push({ stage, binding, element, descriptor, certainty: 'possible', elements: null });
  return touches;
}

/** An array may reach a whole heap, of which a shader reads little. */
function stageAccessesWithoutArrays(stage: Stage): Access[] {
  const { shader, descriptors } = stage;
  if (!hasArrays(shader)) return stageAccesses(stage);
  return stageAccesses({
    shader,
    descriptors: descriptors.map((each, i) => (shader.bindings[i].count > 1 ? [] : each)),
  });
}

export function accessesWithoutArrays(op: Op): readonly Access[] {
  if (op.kind === 'dispatch') return stageAccessesWithoutArrays(op.compute);
  return op.kind === 'draw' ? drawAccesses(op.state, op.indexed, stageAccessesWithoutArrays) : accessesOf(op);
}

export function accessesOfFetch({ stage, binding, descriptor }: Fetch): Access[] {
  return stageAccesses({
    shader: stage.shader,
    descriptors: stage.descriptors.map((_, i) => (i === binding ? [descriptor] : [])),
  });
}
