// What a pixel shader sees of its quad.
import { SystemValue, type InputDeclaration, type Interpolation } from '../../../shader/interface.js';
import type { Shader } from '../../../shader/shader.js';
import { UnsupportedError } from '../../unsupported.js';
import type { EvaluationPoint, Lanes, ShaderHost } from '../../shader/host.js';
import { f32x4, i32, i32x4, v128, type FunctionBuilder, type I32, type V128 } from '../../wasm/index.js';
import { PER_PRIMITIVE, type PixelKey, type IoSlot } from '../keys.js';
import { PRIMITIVE, SHAPE } from '../records.js';
import { ZERO } from './common.js';
import { Point, attribute, offsetOfCentroid, offsetOfSample, offsetOfSamples, type Offset } from './interpolation.js';
import type { Quad, Sample } from './quad.js';
import { drawInput } from './stage.js';
import { slotOffset } from './vertex-output.js';

export interface Invocation {
  readonly quad: Quad;
  readonly center: Point;
  /** The sample that is shaded, if the shader runs for each. */
  readonly sample: Sample;
  /** Both have a bit for each sample of the rasteriser. */
  readonly inputCoverage: V128;
  readonly sampleMask: V128;
  readonly probe: { readonly watched: V128 } | null;
  /** Under conservative rasterisation, the lanes that are wholly covered. */
  readonly inner: V128 | null;
}

type Inputs = Pick<ShaderHost, 'input' | 'special' | 'evaluate' | 'inputAtCorner'>;

function barycentric([second, third]: readonly V128[], corner: number): V128 {
  return [f32x4.sub(f32x4.sub(1, second), third), second, third][corner] ?? ZERO;
}

/** The weights that inputs share are computed here, as the shader may ask for an input inside a branch. */
export function pixelInputs(
  fn: FunctionBuilder,
  key: PixelKey,
  draw: I32,
  shader: Shader,
  invocation: Invocation,
): Inputs {
  const { quad, sample } = invocation;
  const { layout, samples } = key;
  const { inputs } = shader.declarations;
  const mark = layout.markOffset === null ? null : v128.load32_splat(quad.shape, SHAPE.mark);
  const centroid = (): Offset =>
    key.conservative ? null : offsetOfCentroid(fn, key, invocation.inputCoverage, invocation.sampleMask);

  const points = new Map<Interpolation['at'], Point>();
  const weights = new Map<string, V128[]>();
  for (const { interpolation, systemValue } of inputs) {
    const { mode, at } = interpolation;
    if (!points.has(at)) {
      const offset = at === 'centroid' ? centroid() : at === 'sample' ? offsetOfSample(fn, key, sample) : null;
      points.set(at, offset ? new Point(fn, quad, offset) : invocation.center);
    }
    if (mode === 'constant' || systemValue === SystemValue.position || weights.has(mode + at)) continue;
    weights.set(mode + at, points.get(at)!.weights(mode, key.corners));
  }

  const declarationOf = (register: number, component: number): InputDeclaration | undefined =>
    inputs.find((input) => input.register === register && input.mask & (1 << component));
  const sourceOf = (register: number, component: number): IoSlot =>
    key.links ? (key.links[register * 4 + component] ?? -1) : register * 4 + component;
  const interpolated = (register: number, component: number, at: readonly V128[] | null): Lanes => {
    const declaration = declarationOf(register, component);
    if (at && declaration?.systemValue === SystemValue.barycentrics)
      return { value: barycentric(at, component), mark: null };
    const slot = sourceOf(register, component);
    return { value: attribute(quad, layout, slot, slot < PER_PRIMITIVE ? at : null), mark };
  };
  const primitiveId = v128.load32_splat(i32.load(quad.shape, SHAPE.primitive), PRIMITIVE.id);

  const systemValue = ({ systemValue, interpolation }: InputDeclaration, component: number): V128 | null => {
    if (systemValue === SystemValue.position) return points.get(interpolation.at)!.position(component);
    if (systemValue === SystemValue.isFrontFace) return v128.load32_splat(quad.shape, SHAPE.front);
    if (systemValue === SystemValue.sampleIndex) return sample ? i32x4.splat(sample) : ZERO;
    return systemValue === SystemValue.primitiveId && !key.shaderGivesPrimitiveId ? primitiveId : null;
  };

  const offsetOf = (point: EvaluationPoint): Offset => {
    if (point.at === 'centroid') return centroid();
    if (point.at === 'sample') return offsetOfSamples(fn, key, point.index);
    const inPixels = (sixteenths: V128): V128 => f32x4.mul(f32x4.convert_i32x4_s(sixteenths), 1 / 16);
    return [inPixels(point.x), inPixels(point.y)];
  };

  return {
    input(register, component) {
      const declaration = declarationOf(register, component);
      if (!declaration) return { value: ZERO, mark: null };
      const value = systemValue(declaration, component);
      if (value) return { value, mark: null };
      const { mode, at } = declaration.interpolation;
      return interpolated(register, component, weights.get(mode + at) ?? null);
    },
    evaluate(register, component, point) {
      const mode = declarationOf(register, component)?.interpolation.mode ?? 'constant';
      return interpolated(
        register,
        component,
        mode === 'constant' ? null : new Point(fn, quad, offsetOf(point)).weights(mode, key.corners),
      );
    },
    inputAtCorner(register, component, corner) {
      const slot = sourceOf(register, component);
      if (corner >= key.corners || !layout.slots.includes(slot)) return { value: ZERO, mark: null };
      const place = PRIMITIVE.vertices + (slot < PER_PRIMITIVE ? 4 * corner : 0);
      const vertex = i32.load(i32.load(quad.shape, SHAPE.primitive), place);
      return { value: v128.load32_splat(vertex, slotOffset(layout, slot)), mark };
    },
    special(name) {
      if (name === 'inner-coverage') {
        if (!invocation.inner) throw new UnsupportedError('inner coverage without conservative rasterisation');
        return { value: v128.and(invocation.inner, 1), mark: null };
      }
      if (name === 'probed') return { value: invocation.probe?.watched ?? ZERO, mark: null };
      if (name === 'coverage') return { value: invocation.inputCoverage, mark: null };
      return {
        value:
          name === 'sample-count'
            ? i32x4.const(samples)
            : name === 'primitive-id'
              ? primitiveId
              : drawInput(draw, name).value,
        mark: null,
      };
    },
  };
}
