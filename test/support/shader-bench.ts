// Runs assembled shaders on resources that a test fills by hand.
import { float32BitsOf } from '../../src/formats/floats.js';
import { Format } from '../../src/formats/table.js';
import { Emulator } from '../../src/gpu/emulator.js';
import { DEFAULT_SAMPLER } from '../../src/gpu/sampling/sampler.js';
import {
  IDENTITY_SWIZZLE,
  type BufferView,
  type Descriptor,
  type Sampler,
  type TextureView,
} from '../../src/ops/bindings.js';
import { bufferRegion, bufferResource, elementBytes, extentOf } from '../../src/ops/geometry.js';
import type { Resource } from '../../src/ops/resource.js';
import type { Shader } from '../../src/shader/shader.js';
import { shaderOf } from './dxbc/assemble.js';

/** By register, as in "t0". An array of descriptors goes under its first register. */
export type Bound = Record<string, Descriptor | Descriptor[]>;

const LETTERS = { cbv: 'cb', srv: 't', uav: 'u', sampler: 's' };

export const bits = (...values: number[]) => values.map(float32BitsOf);
export const floats = (words: readonly number[]) => [...new Float32Array(Uint32Array.from(words).buffer)];
export const samplerOf = (state: Partial<Sampler>): Sampler => ({ ...DEFAULT_SAMPLER, ...state });

export function stageOf(shader: Shader, bound: Bound) {
  const descriptors = shader.bindings.map(({ kind, register }) => [bound[LETTERS[kind] + register] ?? null].flat());
  return { shader, descriptors };
}

export class ShaderBench {
  readonly emulator: Emulator;
  private ids = 0;

  constructor(threads = 1) {
    this.emulator = new Emulator({ threads });
  }

  get memory() {
    return this.emulator.memory;
  }

  /** From its words, or from their count for one that is undefined. */
  buffer(words: readonly number[] | number, view: Partial<BufferView> = {}): BufferView {
    const size = 4 * (typeof words === 'number' ? words : words.length);
    const resource = bufferResource(++this.ids, size, 'undefined', 1);
    if (typeof words !== 'number') this.write(resource, 0, 0, Uint32Array.from(words));
    return {
      kind: 'buffer',
      resource,
      offset: 0,
      size,
      format: 0,
      stride: 0,
      swizzle: IDENTITY_SWIZZLE,
      counter: null,
      ...view,
    };
  }

  zeros(count: number, view: Partial<BufferView> = {}) {
    return this.buffer(Array(count).fill(0), view);
  }

  /** `contents` gives the elements of a subresource. Without it they are undefined. */
  texture(
    shape: Partial<Resource>,
    contents?: (mip: number, slice: number) => ArrayBufferView,
    view: Partial<TextureView> = {},
  ): TextureView {
    const resource: Resource = {
      ...bufferResource(++this.ids, 1, 'undefined', 1),
      dimension: '2d',
      format: Format.R32_FLOAT,
      ...shape,
    };
    for (let slice = 0; contents && slice < resource.arraySize; slice++) {
      for (let mip = 0; mip < resource.mipLevels; mip++) this.write(resource, mip, slice, contents(mip, slice));
    }
    const whole = {
      resource,
      plane: 0,
      mip: 0,
      slice: 0,
      mipCount: resource.mipLevels,
      sliceCount: resource.arraySize,
      box: null,
    };
    return {
      kind: 'texture',
      dimension: '2d',
      format: resource.format,
      swizzle: IDENTITY_SWIZZLE,
      minLod: 0,
      ...whole,
      ...view,
    };
  }

  /** Gives the reasons why it could not run. */
  dispatch(shader: string | Shader, bound: Bound, groups: [number, number, number] = [1, 1, 1]) {
    const compute = stageOf(typeof shader === 'string' ? shaderOf(shader) : shader, bound);
    this.emulator.run(7, [{ kind: 'dispatch', compute, groups }]);
    return this.emulator.unsupported.splice(0).map(({ reason }) => reason);
  }

  words(view: BufferView | TextureView) {
    return [...new Uint32Array(Uint8Array.from(this.contents(view).bytes).buffer)];
  }

  /** For each texel, or each word of a buffer. */
  marks(view: BufferView | TextureView) {
    const { marks, width, height } = this.contents(view);
    return [...(marks ?? Array(width * height).fill(0))].filter((_, i) => view.kind === 'texture' || i % 4 === 0);
  }

  /**
   * Runs `code` in a thread for each row of `inputs`, which fills r0 and on, and gives each thread's r0.
   * It takes t7 and u7 for itself.
   */
  evaluate(code: string, inputs: readonly (readonly number[])[], bound: Bound = {}, profile = 'cs_5_0') {
    const registers = Math.ceil(Math.max(1, ...inputs.map((row) => row.length)) / 4);
    const t7 = this.buffer(inputs.flatMap((row) => Array.from({ length: 4 * registers }, (_, i) => row[i] ?? 0)));
    const u7 = this.zeros(4 * inputs.length);
    const [range, index, space] = profile === 'cs_5_1' ? ['[7:7]', '[7]', ', space=0'] : ['', '', ''];
    const loads = Array.from(
      { length: registers },
      (_, r) => `ld_structured r${r}.xyzw, vThreadID.x, l(${16 * r}), t7${index}.xyzw`,
    );
    const group = Math.min(inputs.length, 1024);
    const [main, ...subroutines] = code.split(/(?=\blabel label\d)/);
    const text = `${profile}
      dcl_resource_structured t7${range}, ${16 * registers}${space}; dcl_uav_structured u7${range}, 16${space}
      dcl_thread_group ${group}, 1, 1; ${loads.join(';')}; ${main}
      store_structured u7${index}.xyzw, vThreadID.x, l(0), r0.xyzw; ret; ${subroutines.join('')}`;
    const [reason] = this.dispatch(text, { t7, u7, ...bound }, [Math.ceil(inputs.length / group), 1, 1]);
    if (reason) throw new Error(reason);
    const words = this.words(u7);
    return inputs.map((_, i) => words.slice(4 * i, 4 * i + 4));
  }

  private contents(view: BufferView | TextureView) {
    const region = view.kind === 'buffer' ? bufferRegion(view) : view;
    return this.memory.read(region, region.box ?? undefined);
  }

  private write(resource: Resource, mip: number, slice: number, data: ArrayBufferView) {
    const layout = { ...extentOf(resource, 0, mip), elementBytes: elementBytes(resource, 0) };
    this.memory.write({ resource, plane: 0, mip, slice }, 0, 0, 0, {
      ...layout,
      bytes: new Uint8Array(data.buffer),
      marks: null,
    });
  }
}
