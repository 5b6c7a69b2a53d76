import { BoundList } from '../../../runtime/d3d12/bound/describe.js';
import type { BindPoint } from '../../../runtime/d3d12/bound/state.js';
import type { Source } from '../../../runtime/d3d12/objects/binding-sources.js';
import type { Shader } from '../../../shader/shader.js';
import type { Step } from '../inspector.js';

export const bindPointOf = ({ op }: Step): BindPoint => (op.kind === 'dispatch' ? 'compute' : 'graphics');

/** For each binding of a running shader, where its descriptors come from. There are none in D3D11. */
export function sourcesOf(step: Step, shader: Shader): readonly (readonly Source[])[] {
  const { bound } = step.event;
  if (!(bound instanceof BoundList)) return [];
  const program = bound.state.pipeline?.programs.find((each) => each.shader === shader);
  return program?.sourcesUnder(bound[bindPointOf(step)].signature) ?? [];
}

/** The binding is root constants or a root descriptor, which have no bounds check on a GPU. */
export function isRootArgument(step: Step, shader: Shader, binding: number): boolean {
  return sourcesOf(step, shader)[binding]?.[0]?.from === 'root';
}
