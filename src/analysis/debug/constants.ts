// The values in a stage's constant buffers, under the shader's own names.
import { bytesOf } from '../../gpu/memory/bytes.js';
import { bufferRegion } from '../../ops/geometry.js';
import { boundConstants, MAX_BUFFER_BYTES, type BoundConstants } from '../../replay/bound-constants.js';
import type { ShaderStage } from '../../shader/interface.js';
import type { Scalar } from '../../shader/reflection/types.js';
import type { BoundWork } from './bound-work.js';
import { fieldValue, type FieldValue, type MarkedBytes } from './values.js';

export interface ConstantBuffer {
  readonly stage: ShaderStage;
  readonly name: string;
  readonly register: number;
  readonly space: number;
  /** Null for root constants. */
  readonly resource: number | null;
  /** Their offsets count from the start of the buffer as it is bound. */
  readonly values: readonly FieldValue[];
}

function contentsOf({ read }: BoundWork, { descriptor }: BoundConstants): MarkedBytes {
  if (descriptor.kind === 'constants') return { bytes: bytesOf(descriptor.words), marks: null };
  return read(bufferRegion({ ...descriptor, size: Math.min(descriptor.size, MAX_BUFFER_BYTES) }));
}

/** `scalar` is how to read the registers of a shader without reflection. */
export function constantsOf(work: BoundWork, scalar: Scalar = 'float'): ConstantBuffer[] {
  return work.stages.flatMap((stage) =>
    boundConstants(stage, scalar).map((bound) => {
      const { name, binding, index, descriptor, fields } = bound;
      const { register, space } = stage.shader.bindings[binding];
      const contents = contentsOf(work, bound);
      const place = {
        register: register + index,
        space,
        resource: descriptor.kind === 'buffer' ? descriptor.resource.id : null,
      };
      return { stage: stage.shader.stage, name, ...place, values: fields.map((field) => fieldValue(field, contents)) };
    }),
  );
}
