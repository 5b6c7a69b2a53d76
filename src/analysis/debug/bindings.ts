// What is bound to each register that a shader declares, under the shader's own name for it.
import { descriptorAt } from '../../ops/descriptor-table.js';
import type { BindingKind, ShaderStage } from '../../shader/interface.js';
import { bindingName } from '../../shader/reflection/reflect.js';
import type { BoundWork } from './bound-work.js';

/** Of an array. */
const MAX_LISTED = 16;

export interface NamedBinding {
  readonly stage: ShaderStage;
  /** As the source names it, or else its register. */
  readonly name: string;
  readonly kind: BindingKind;
  readonly register: number;
  readonly space: number;
  readonly bound: 'texture' | 'buffer' | 'constants' | 'sampler' | null;
  /** The id of the texture or buffer, and its debug name or what stands for one. */
  readonly resource: number | null;
  readonly label: string | null;
}

/** Descriptors that a shader takes straight from a heap have no register, and are left out. */
export function bindingsOf({ stages, catalog }: BoundWork): NamedBinding[] {
  return stages.flatMap(({ shader, descriptors }) =>
    shader.bindings.flatMap((binding, number) => {
      const { kind, register, space, heap } = binding;
      const length = heap ? 0 : Math.min(Math.max(1, descriptors[number]?.length ?? 0), MAX_LISTED);
      return Array.from({ length }, (_, index): NamedBinding => {
        const descriptor = descriptorAt(descriptors[number], index);
        const resource = descriptor && 'resource' in descriptor ? descriptor.resource.id : null;
        return {
          stage: shader.stage,
          name: bindingName(shader, binding, index),
          kind,
          register: register + index,
          space,
          bound: descriptor?.kind ?? null,
          resource,
          label: resource === null ? null : catalog.label(resource),
        };
      });
    }),
  );
}
