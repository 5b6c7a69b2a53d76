// How a pipeline stage embeds a shader. Values are four lanes of 32 bits; a mask has all bits set in its lanes.
// For a pixel shader the lanes are a 2x2 quad: top left, top right, bottom left, bottom right.
import type { RecordSpace, SpecialInput, SpecialOutput } from '../../shader/interface.js';
import { i32x4, type I32, type V128 } from '../wasm/index.js';
import type { DescriptorSlot } from './plan.js';

/** A host that gives this very object as its mask spares stores a test. */
export const ALL_LANES = i32x4.const(-1);

export interface Lanes {
  readonly value: V128;
  /** The Mark of each lane, or null if all are defined. A variant that does not track neither reads nor gives one. */
  readonly mark: V128 | null;
}

export interface SpecialLanes extends Lanes {
  /** The first lane, where the host has it at hand. */
  readonly scalar?: I32;
}

export interface OutputLanes extends Lanes {
  /** Cheaper than `value`, for conversion to fixed point: it may hold any NaN, and denormals. */
  readonly loose: V128;
}

export interface Outputs {
  /** Zero for a component that the shader does not write. */
  register(register: number, component: number): OutputLanes;
  special(name: SpecialOutput): OutputLanes | null;
}

export type EvaluationPoint =
  | { readonly at: 'centroid' }
  | { readonly at: 'sample'; readonly index: V128 }
  /** Signed integers from -8 to 7, in sixteenths of a pixel from its centre. */
  | { readonly at: 'offset'; readonly x: V128; readonly y: V128 };

/** A word of a record, for each lane. Both indices are in range in every lane, and are locals or constants. */
export interface RecordPlace {
  readonly space: RecordSpace;
  readonly record: RecordIndex;
  readonly word: RecordIndex;
}

export interface RecordIndex {
  readonly lanes: V128;
  /** Where it is known while compiling. */
  readonly constant: number | null;
}

/** Callbacks may emit statements, and may be called several times, inside the shader's control flow. */
export interface ShaderHost {
  /** The lanes that hold real invocations. The others of a quad run as helpers where derivatives need them. */
  readonly mask: V128;
  /** The mark of lanes that might not be running at all, which their UAV writes take. */
  readonly mark?: V128 | null;
  /** `vertex` is 0 except in a geometry shader. System values that have a register come through here too. */
  input(register: number, component: number, vertex: number): Lanes;
  special(name: SpecialInput, component: number): SpecialLanes;
  /** Pixel shaders: an input interpolated at another point. */
  evaluate?(register: number, component: number, point: EvaluationPoint): Lanes;
  /** Geometry shaders: the lanes of `mask` output a vertex. The host enforces `maxVertices`. */
  emit?(stream: number, mask: V128, outputs: Outputs): void;
  cut?(stream: number, mask: V128): void;
  /** Pixel shaders: an input as one corner of the primitive gave it. */
  inputAtCorner?(register: number, component: number, corner: number): Lanes;
  /**
   * Hull, domain and mesh shaders. A lane of a hull shader does all the work of one patch, and may load what it has
   * stored. It ends with every declared output point written, also where it only passes its inputs on.
   */
  load?(place: RecordPlace): Lanes;
  store?(place: RecordPlace, value: Lanes, mask: V128): void;
  /** The lanes of `mask` give a mesh shader's counts of vertices and primitives, or an amplification shader's groups. */
  setCounts?(counts: readonly Lanes[], mask: V128): void;
}

export interface ShaderResult {
  readonly outputs: Outputs;
  /** The host's mask without the lanes that were discarded. */
  readonly mask: V128;
  /** Marked in lanes where it is not sure whether they were discarded, or which vertices or records they wrote. */
  readonly mark: V128 | null;
}

/** Addresses in the arena, each aligned to 16 bytes. Both should be locals. */
export interface ShaderMemory {
  /** What `BoundStage.write` filled. */
  readonly block: I32;
  /** `scratchBytes` for the running thread alone. */
  readonly scratch: I32;
  /** Compute, mesh and amplification shaders: the group's shared memory. */
  readonly shared?: I32;
  /**
   * What an amplification shader writes and its mesh shaders read: `declarations.payloadBytes` rounded up to 16, and
   * from PAYLOAD_MARKS on a mark for each word, which only variants that track use.
   */
  readonly payload?: I32;
  /** Thread groups: the wave's exchange, and the number in the wave of the first of the four lanes. */
  readonly wave?: { readonly exchange: I32; readonly firstLane: I32 };
  /** Dispatches on trial: the running thread's map of touches for each slot that is checked. */
  readonly touches?: ReadonlyMap<DescriptorSlot, I32>;
}

export const PAYLOAD_MARKS = 32768;
