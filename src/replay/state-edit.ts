// What-ifs for the blend, depth, stencil, rasteriser and sampler state of one draw or dispatch.
import { InputError } from '../io/errors.js';
import { didYouMean, inAnyCase } from '../io/suggest.js';
import { enumChoices, enumToJson, readEnum } from '../json/enums.js';
import { readFloat, readInteger } from '../json/numbers.js';
import { descriptorAt } from '../ops/descriptor-table.js';
import type { Op } from '../ops/op.js';
import { specimensOf } from '../ops/specimen.js';
import { stageNames, stageOf, withBinding, withState, type Work } from '../ops/work.js';
import { bindingName } from '../shader/reflection/reflect.js';
import { floatValue } from '../trace/float32.js';

export interface EditableValue {
  /** As it follows "EVENT:" in a what-if. */
  readonly path: string;
  readonly value: string;
  /** Absent for a number. */
  readonly choices?: readonly string[];
}

/** 'bool', 'float', the greatest value of an integer, or the name of an enum. */
type Kind = string | number;
type Kinds = Readonly<Record<string, Kind>>;

interface Setting {
  readonly path: string;
  readonly kind: Kind;
  readonly value: number | boolean;
  readonly set: (value: number | boolean) => Work;
}

const [BLEND, BLEND_OP, COMPARISON, STENCIL_OP, ADDRESS] = [
  'BLEND',
  'BLEND_OP',
  'COMPARISON_FUNC',
  'STENCIL_OP',
  'TEXTURE_ADDRESS_MODE',
].map((name) => `D3D12_${name}`);
const RASTERIZER: Kinds = {
  fillMode: 'D3D12_FILL_MODE',
  cullMode: 'D3D12_CULL_MODE',
  frontCounterClockwise: 'bool',
  depthBias: 'float',
  depthBiasClamp: 'float',
  slopeScaledDepthBias: 'float',
  depthClip: 'bool',
};
const DEPTH_STENCIL: Kinds = {
  depthTest: 'bool',
  depthWrite: 'bool',
  depthComparison: COMPARISON,
  stencilTest: 'bool',
};
const FACE: Kinds = {
  comparison: COMPARISON,
  failOp: STENCIL_OP,
  depthFailOp: STENCIL_OP,
  passOp: STENCIL_OP,
  readMask: 255,
  writeMask: 255,
};
const TARGET: Kinds = {
  blend: 'bool',
  source: BLEND,
  destination: BLEND,
  op: BLEND_OP,
  sourceAlpha: BLEND,
  destinationAlpha: BLEND,
  opAlpha: BLEND_OP,
  writeMask: 15,
};
const SAMPLER: Kinds = {
  filter: 'D3D12_FILTER',
  addressU: ADDRESS,
  addressV: ADDRESS,
  addressW: ADDRESS,
  mipLodBias: 'float',
  maxAnisotropy: 16,
  comparison: COMPARISON,
  minLod: 'float',
  maxLod: 'float',
};

function settingsIn<T extends object>(prefix: string, record: T, kinds: Kinds, put: (changed: T) => Work): Setting[] {
  return Object.entries(kinds).map(([name, kind]) => ({
    path: `state.${prefix}.${name}`,
    kind,
    value: record[name as keyof T] as number | boolean,
    set: (value) => put({ ...record, [name]: value }),
  }));
}

function fixedSettings(work: Work): Setting[] {
  if (work.kind !== 'draw') return [];
  const { rasterizer, depthStencil, blend, targets } = work.state;
  return [
    ...settingsIn('rasterizer', rasterizer, RASTERIZER, (changed) => withState(work, 'rasterizer', changed)),
    ...settingsIn('depthStencil', depthStencil, DEPTH_STENCIL, (changed) => withState(work, 'depthStencil', changed)),
    ...(['front', 'back'] as const).flatMap((face) =>
      settingsIn(`depthStencil.${face}`, depthStencil[face], FACE, (changed) =>
        withState(work, 'depthStencil', { ...depthStencil, [face]: changed }),
      ),
    ),
    ...settingsIn('blend', blend, { alphaToCoverage: 'bool' }, (changed) => withState(work, 'blend', changed)),
    ...targets.flatMap((view, i) =>
      view
        ? settingsIn(`blend.targets[${i}]`, blend.targets[i], TARGET, (changed) =>
            withState(work, 'blend', { ...blend, targets: blend.targets.with(i, changed) }),
          )
        : [],
    ),
  ];
}

/** Those of arrays and heaps are left out. */
function samplerSettings(work: Work): Setting[] {
  return stageNames(work).flatMap((name) => {
    const stage = stageOf(work, name);
    return (stage?.shader.bindings ?? []).flatMap((binding, i) => {
      const sampler = binding.count === 1 && !binding.heap ? descriptorAt(stage!.descriptors[i], 0) : null;
      if (sampler?.kind !== 'sampler') return [];
      return settingsIn(`${name}.${bindingName(stage!.shader, binding, 0)}`, sampler, SAMPLER, (changed) =>
        withBinding(work, name, i, () => [changed]),
      );
    });
  });
}

const settingsOf = (work: Work): Setting[] => [...fixedSettings(work), ...samplerSettings(work)];
const isEnum = (kind: Kind): kind is string => typeof kind === 'string' && kind.startsWith('D3D');

function choicesOf(kind: Kind): string[] | undefined {
  // NONE is what a comparison that is not used holds.
  return kind === 'bool'
    ? ['true', 'false']
    : isEnum(kind)
      ? enumChoices(kind).filter((name) => kind !== COMPARISON || name !== 'NONE')
      : undefined;
}

function readValue(kind: Kind, text: string): number | boolean {
  if (typeof kind === 'number') return readInteger(text, 0, kind);
  if (kind === 'float') return floatValue(readFloat(text));
  const value = kind === 'bool' ? text.toLowerCase() === 'true' : readEnum(kind, text);
  const name = kind === 'bool' ? text.toLowerCase() : valueText(kind, value);
  if (!choicesOf(kind)!.includes(name)) throw new InputError(`"${text}" is not one of ${choicesOf(kind)!.join(', ')}.`);
  return value;
}

function valueText(kind: Kind, value: number | boolean): string {
  return String(isEnum(kind) ? enumToJson(kind, Number(value), 'short') : value);
}

/** Of the draw or dispatch among an event's ops. */
export function editableState(ops: readonly Op[]): EditableValue[] {
  const [work] = specimensOf(ops);
  return (work ? settingsOf(work) : []).map(({ path, kind, value }) => ({
    path,
    value: valueText(kind, value),
    choices: choicesOf(kind),
  }));
}

export function withSetting(work: Work, path: string, text: string): Work {
  const settings = settingsOf(work);
  const paths = settings.map((each) => each.path);
  const setting = settings[paths.indexOf(inAnyCase(path, paths) ?? path)];
  if (!setting) throw new InputError(`it has no ${path}.${didYouMean(path, paths)}`);
  return setting.set(readValue(setting.kind, text));
}
