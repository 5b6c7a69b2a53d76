// The blend equation and logic ops.
import * as d3d from '../../../generated/enums.js';
import type { TargetBlend } from '../../../ops/pipeline.js';
import { UnsupportedError } from '../../unsupported.js';
import { f32x4, v128, type FunctionBuilder, type V128 } from '../../wasm/index.js';
import { ALL, ZERO } from './common.js';

const ALPHA = 3;

/** The four colours that can go into a blend. */
export type BlendSource = 'source' | 'source1' | 'destination' | 'constant';
export type BlendInputs = (source: BlendSource, component: number) => V128;

/** A factor that is some colour, or its alpha, or one minus that. */
interface Factor {
  readonly of: BlendSource;
  readonly alpha: boolean;
  readonly inverse: boolean;
}

const FACTORS = new Map<number, Factor>(
  (
    [
      [d3d.D3D12_BLEND_SRC_COLOR, 'source', false],
      [d3d.D3D12_BLEND_SRC_ALPHA, 'source', true],
      [d3d.D3D12_BLEND_DEST_ALPHA, 'destination', true],
      [d3d.D3D12_BLEND_DEST_COLOR, 'destination', false],
      [d3d.D3D12_BLEND_BLEND_FACTOR, 'constant', false],
      [d3d.D3D12_BLEND_SRC1_COLOR, 'source1', false],
      [d3d.D3D12_BLEND_SRC1_ALPHA, 'source1', true],
      [d3d.D3D12_BLEND_ALPHA_FACTOR, 'constant', true],
    ] as const
  ).flatMap(([id, of, alpha]): [number, Factor][] => [
    // Each is followed by its inverse.
    [id, { of, alpha, inverse: false }],
    [id + 1, { of, alpha, inverse: true }],
  ]),
);

function factorValue(id: number, component: number, inputs: BlendInputs): V128 {
  if (id === d3d.D3D12_BLEND_ZERO) return ZERO;
  if (id === d3d.D3D12_BLEND_ONE) return f32x4.const(1);
  if (id === d3d.D3D12_BLEND_SRC_ALPHA_SAT) {
    return component === ALPHA
      ? f32x4.const(1)
      : f32x4.pmin(inputs('source', ALPHA), f32x4.sub(1, inputs('destination', ALPHA)));
  }
  const factor = FACTORS.get(id);
  if (!factor) throw new UnsupportedError(`blend factor ${id}`);
  const value = inputs(factor.of, factor.alpha ? ALPHA : component);
  return factor.inverse ? f32x4.sub(1, value) : value;
}

export interface Blended {
  readonly value: V128;
  /** The lanes in which a finite destination has no effect on the value. */
  readonly ignoresDestination: V128;
}

export function blendComponent(
  fn: FunctionBuilder,
  blend: TargetBlend,
  component: number,
  inputs: BlendInputs,
): Blended {
  const [op, sourceId, destinationId] =
    component === ALPHA
      ? [blend.opAlpha, blend.sourceAlpha, blend.destinationAlpha]
      : [blend.op, blend.source, blend.destination];
  const [source, destination] = [inputs('source', component), inputs('destination', component)];
  if (op === d3d.D3D12_BLEND_OP_MIN || op === d3d.D3D12_BLEND_OP_MAX) {
    // Of a number and a NaN, the result is the number.
    const picked = (op === d3d.D3D12_BLEND_OP_MIN ? f32x4.pmin : f32x4.pmax)(source, destination);
    return { value: v128.bitselect(picked, destination, f32x4.eq(source, source)), ignoresDestination: ZERO };
  }
  const weight = fn.let(factorValue(destinationId, component, inputs));
  const left = sourceId === d3d.D3D12_BLEND_ONE ? source : f32x4.mul(source, factorValue(sourceId, component, inputs));
  const right = destinationId === d3d.D3D12_BLEND_ONE ? destination : f32x4.mul(destination, weight);
  const value =
    op === d3d.D3D12_BLEND_OP_SUBTRACT
      ? f32x4.sub(left, right)
      : op === d3d.D3D12_BLEND_OP_REV_SUBTRACT
        ? f32x4.sub(right, left)
        : f32x4.add(left, right);
  const weighsByDestination = [sourceId, destinationId].some(
    (id) => id === d3d.D3D12_BLEND_SRC_ALPHA_SAT || FACTORS.get(id)?.of === 'destination',
  );
  return { value, ignoresDestination: weighsByDestination ? ZERO : f32x4.eq(weight, 0) };
}

/** In the order of D3D12_LOGIC_OP. */
const LOGIC_OPS: readonly ((s: V128, d: V128) => V128)[] = [
  () => ZERO,
  () => ALL,
  (s) => s,
  (s) => v128.not(s),
  (_s, d) => d,
  (_s, d) => v128.not(d),
  (s, d) => v128.and(s, d),
  (s, d) => v128.not(v128.and(s, d)),
  (s, d) => v128.or(s, d),
  (s, d) => v128.not(v128.or(s, d)),
  (s, d) => v128.xor(s, d),
  (s, d) => v128.not(v128.xor(s, d)),
  (s, d) => v128.andnot(s, d),
  (s, d) => v128.andnot(d, s),
  (s, d) => v128.or(s, v128.not(d)),
  (s, d) => v128.or(v128.not(s), d),
];

export function logicOp(op: number, source: V128, destination: V128): V128 {
  if (op >= LOGIC_OPS.length) throw new UnsupportedError(`logic op ${op}`);
  return LOGIC_OPS[op](source, destination);
}

export function logicOpReadsDestination(op: number): boolean {
  return op >= d3d.D3D12_LOGIC_OP_NOOP;
}
