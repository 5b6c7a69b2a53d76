// The serialised form of root signatures 1.0, 1.1 and 1.2: the RTS0 part of a shader container.
import * as api from '../../../generated/enums.js';
import { remembering } from '../../../io/remembering.js';
import type { Sampler } from '../../../ops/bindings.js';
import type { BindingKind } from '../../../shader/interface.js';
import { floatFromBits } from '../../../trace/float32.js';
import { unmodelledIn } from '../../doubts/values.js';
import { INVALID_CREATION } from '../../pipeline/rules.js';
import { samplerState } from '../../pipeline/states.js';
import { refuse } from '../../refusal.js';

export const MAX_ROOT_WORDS = 64;
const MAX_RANGES = 65536;
const MAX_STATIC_SAMPLERS = 2048;
const UNBOUNDED = 0xffffffff;

/** What version 1.0 assumes: both the descriptors and their data may change. */
const [DESCRIPTORS_VOLATILE, DATA_VOLATILE] = [1, 2];
const APPEND = 0xffffffff;
const [VERSION_1_0, VERSION_1_2] = [1, 3];

// In the order of D3D12_DESCRIPTOR_RANGE_TYPE and D3D12_ROOT_PARAMETER_TYPE.
const RANGE_KINDS: readonly BindingKind[] = ['srv', 'uav', 'cbv', 'sampler'];
const PARAMETER_TYPES = ['table', 'constants', 'cbv', 'srv', 'uav'] as const;

/** Transparent black, opaque black and opaque white, then the last two again for integer formats. */
const BORDERS = [
  [0, 0, 0, 0],
  [0, 0, 0, 1],
  [1, 1, 1, 1],
  [0, 0, 0, 1],
  [1, 1, 1, 1],
];

/** A run of shader registers. */
export interface Registers {
  readonly kind: BindingKind;
  readonly space: number;
  readonly register: number;
  /** Infinity if unbounded. */
  readonly count: number;
  /** From the start of its table. */
  readonly offset: number;
  /** D3D12_DESCRIPTOR_RANGE_FLAGS, or the same bits for a root descriptor. */
  readonly flags: number;
}

export interface RootParameter {
  readonly form: 'table' | 'constants' | 'view';
  readonly visibility: number;
  /** One for constants and root views. */
  readonly ranges: readonly Registers[];
  /** How many root constants it has. */
  readonly words: number;
}

export interface StaticSampler {
  readonly visibility: number;
  readonly space: number;
  readonly register: number;
  readonly sampler: Sampler;
}

export interface RootSignature {
  readonly type: 'root signature';
  readonly id: number;
  /** D3D12_ROOT_SIGNATURE_FLAGS. */
  readonly flags: number;
  /** Why work that uses it cannot be executed, or null. If it could not be read, it has no parameters. */
  readonly unsupported: string | null;
  readonly parameters: readonly RootParameter[];
  readonly samplers: readonly StaticSampler[];
}

/** Whether shaders may index the bound heap that holds this kind of descriptor. */
export function indexesHeap({ flags }: RootSignature, kind: BindingKind): boolean {
  const flag =
    kind === 'sampler'
      ? api.D3D12_ROOT_SIGNATURE_FLAG_SAMPLER_HEAP_DIRECTLY_INDEXED
      : api.D3D12_ROOT_SIGNATURE_FLAG_CBV_SRV_UAV_HEAP_DIRECTLY_INDEXED;
  return (flags & flag) !== 0;
}

const textOf = remembering(({ id: _id, ...contents }: RootSignature) => JSON.stringify(contents));

/** Windows gives equal root signatures one object, and Wine does not. */
export function sameSignature(a: RootSignature | null, b: RootSignature | null): boolean {
  return a === b || (a !== null && b !== null && textOf(a) === textOf(b));
}

export function unreadableSignature(id: number, reason: string): RootSignature {
  return { type: 'root signature', id, flags: 0, unsupported: reason, parameters: [], samplers: [] };
}

function damaged(detail: string): never {
  refuse(INVALID_CREATION, `The root signature ${detail}.`);
}

class Parser {
  private readonly version: number;
  private rangeCount = 0;
  /** The first value that we do not model. */
  private doubt: string | null = null;

  constructor(private readonly bytes: Buffer) {
    [this.version] = this.words(0, 1);
    if (this.version < VERSION_1_0) damaged(`has the unknown version ${this.version}`);
  }

  parse(id: number): RootSignature {
    if (this.version > VERSION_1_2) return unreadableSignature(id, `root signature of version ${this.version}`);
    const [, parameterCount, parametersAt, samplerCount, samplersAt, flags] = this.words(0, 6);
    if (parameterCount > MAX_ROOT_WORDS || samplerCount > MAX_STATIC_SAMPLERS)
      damaged('has too many parameters or samplers');
    const samplerWords = this.version === VERSION_1_2 ? 14 : 13;
    this.note('D3D12_ROOT_SIGNATURE_FLAGS', flags);
    const parameters = this.records(parametersAt, parameterCount, 3).map((record) => this.parameter(record));
    const samplers = this.records(samplersAt, samplerCount, samplerWords).map((words) =>
      staticSampler(words, this.note),
    );
    for (const { visibility } of [...parameters, ...samplers]) this.note('D3D12_SHADER_VISIBILITY', visibility);
    if (this.doubt) return unreadableSignature(id, this.doubt);
    return { type: 'root signature', id, flags, unsupported: null, parameters, samplers };
  }

  private readonly note = (type: string, value: unknown): void => {
    this.doubt ??= unmodelledIn(type, value);
  };

  private parameter([type, visibility, at]: number[]): RootParameter {
    const kind = PARAMETER_TYPES[type] ?? damaged(`has the unknown parameter type ${type}`);
    const [register, space] = this.words(at, 2);
    if (kind === 'table') {
      const [count, rangesAt] = [register, space];
      return { form: 'table', visibility, ranges: this.ranges(rangesAt, count), words: 0 };
    }
    const single = { space, register, count: 1, offset: 0, flags: 0 };
    if (kind === 'constants') {
      const [words] = this.words(at + 8, 1);
      if (words > MAX_ROOT_WORDS) damaged(`has ${words} constants in one parameter`);
      return { form: 'constants', visibility, ranges: [{ kind: 'cbv', ...single }], words };
    }
    const [flags] = this.version === VERSION_1_0 ? [DATA_VOLATILE] : this.words(at + 8, 1);
    return { form: 'view', visibility, ranges: [{ kind, ...single, flags }], words: 0 };
  }

  private ranges(at: number, rangeCount: number): Registers[] {
    if ((this.rangeCount += rangeCount) > MAX_RANGES) damaged('has too many descriptor ranges');
    let next = 0;
    return this.records(at, rangeCount, this.version === VERSION_1_0 ? 5 : 6).map((record) => {
      const [type, size, register, space] = record;
      const kind = RANGE_KINDS[type] ?? damaged(`has the unknown range type ${type}`);
      const count = size === UNBOUNDED ? Infinity : size;
      const offset = record.at(-1) === APPEND ? next : record.at(-1)!;
      next = offset + count;
      const flags = this.version === VERSION_1_0 ? DESCRIPTORS_VOLATILE | DATA_VOLATILE : record[4];
      return { kind, space, register, count, offset, flags };
    });
  }

  private records(at: number, count: number, size: number): number[][] {
    return Array.from({ length: count }, (_, i) => this.words(at + 4 * size * i, size));
  }

  private words(at: number, count: number): number[] {
    if (at + 4 * count > this.bytes.length) damaged('ends too early');
    return Array.from({ length: count }, (_, i) => this.bytes.readUInt32LE(at + 4 * i));
  }
}

function staticSampler(words: number[], note: (type: string, value: unknown) => void): StaticSampler {
  const [Filter, AddressU, AddressV, AddressW, bias, MaxAnisotropy, ComparisonFunc, border, min, max] = words;
  const [register, space, visibility, flags = 0] = words.slice(10);
  const [MipLODBias, MinLOD, MaxLOD] = [bias, min, max].map(floatFromBits);
  const desc = { Filter, AddressU, AddressV, AddressW, MipLODBias, MaxAnisotropy, ComparisonFunc, MinLOD, MaxLOD };
  const integer = border >= api.D3D12_STATIC_BORDER_COLOR_OPAQUE_BLACK_UINT;
  const Flags = flags | (integer ? api.D3D12_SAMPLER_FLAG_UINT_BORDER_COLOR : 0);
  note('D3D12_SAMPLER_DESC2', { ...desc, Flags });
  note('D3D12_STATIC_BORDER_COLOR', border);
  return { visibility, space, register, sampler: samplerState({ ...desc, Flags }, BORDERS[border] ?? BORDERS[0]) };
}

export function parseRootSignature(id: number, part: Buffer): RootSignature {
  return new Parser(part).parse(id);
}
