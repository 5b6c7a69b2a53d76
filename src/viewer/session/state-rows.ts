// Bound state, laid out by pipeline stage.
import { GRAPHICS_STAGES } from '../../ops/stages.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Catalog } from '../../runtime/catalog.js';
import type { Event, Json, JsonObject } from '../../runtime/event.js';
import type { BindingKind } from '../../shader/interface.js';
import { reflectBinding } from '../../shader/reflection/reflect.js';
import type { ShaderStage } from '../../shader/shader.js';
import type { StateRow } from '../protocol.js';
import { shadersOf } from './work.js';

const UNBOUND = 'none';
const OTHER = 'Pipeline';
const STAGES: readonly string[] = [...GRAPHICS_STAGES, 'compute'];
export const stageTitle = (stage: string): string => `${stage[0].toUpperCase()}${stage.slice(1)} shader`;

/** In the order of the pipeline, with the fields of the state that each shows. What none lists goes to the last. */
const SECTIONS: readonly (readonly [title: string, fields: readonly string[]])[] = [
  ['Input assembler', ['topology', 'indexBuffer', 'vertexBuffers', 'inputLayout']],
  ...GRAPHICS_STAGES.filter((stage) => stage !== 'pixel').map((stage) => [stageTitle(stage), [stage]] as const),
  ['Stream output', ['streamOutputTargets']],
  [
    'Rasteriser',
    ['viewports', 'scissors', 'rasterizer', 'views', 'viewMask', 'samplePositions', 'shadingRate', 'shadingRateImage'],
  ],
  [stageTitle('pixel'), ['pixel']],
  [
    'Output merger',
    [
      'renderTargets',
      'depthStencilView',
      'unorderedAccessViews',
      'depthStencil',
      'stencilRef',
      'backStencilRef',
      'depthBounds',
      'blend',
      'blendFactor',
      'sampleMask',
    ],
  ],
  [stageTitle('compute'), ['compute']],
  ['Graphics root', ['graphicsRoot']],
  ['Compute root', ['computeRoot']],
  [OTHER, []],
];

const REGISTERS: Record<string, readonly [letter: string, kind: BindingKind]> = {
  constantBuffers: ['b', 'cbv'],
  resources: ['t', 'srv'],
  samplers: ['s', 'sampler'],
  unorderedAccessViews: ['u', 'uav'],
};

/** Their fields are rows of their own. Any other object is one row. */
const SPREAD = new Set([...STAGES, 'rasterizer', 'depthStencil', 'blend', 'graphicsRoot', 'computeRoot']);
/** What a view or an element has unless it says otherwise. */
const USUAL: JsonObject = {
  plane: 0,
  mip: 0,
  slice: 0,
  sliceCount: 1,
  mipCount: 1,
  offset: 0,
  readOnlyDepth: false,
  readOnlyStencil: false,
  perInstance: false,
  stepRate: 0,
  semanticIndex: 0,
  mipLodBias: 0,
};
const SELF_EVIDENT = new Set(['format', 'dimension', 'filter', 'semanticName']);

const isObject = (value: Json): value is JsonObject => typeof value === 'object' && value !== null;
export const spaced = (name: string): string => name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
const isSlots = (value: JsonObject): boolean =>
  Object.entries(value).every(([key, one]) => /^(heap )?\d/.test(key) && (isObject(one) || one === null));

const wordText = (word: number): string => `0x${word.toString(16)}`;

function textOf(value: Json, catalog: Catalog): string {
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return String(Number(value.toPrecision(7)));
  if (!isObject(value)) return String(value ?? UNBOUND);
  if (Array.isArray(value)) return `(${value.map((one: Json) => textOf(one, catalog)).join(', ')})`;
  if (typeof value.id === 'number') return catalog.label(value.id);
  if (Array.isArray(value.constants)) return value.constants.map(wordText).join(', ');
  return Object.entries(value)
    .filter(([key, field]) => field !== null && field !== USUAL[key])
    .map(([key, field]) => `${SELF_EVIDENT.has(key) ? '' : `${spaced(key)} `}${textOf(field, catalog)}`)
    .join(', ');
}

function rowsOf(event: Event | undefined, catalog: Catalog): StateRow[] {
  const state = event?.bound?.describe() ?? {};
  const shaders = shadersOf(event?.ops ?? []);

  function* rowsIn(section: string, key: string, value: Json, stage?: ShaderStage): Generator<StateRow> {
    if (value === null) return;
    if (isObject(value) && SPREAD.has(key)) {
      const own = STAGES.includes(key) ? (key as ShaderStage) : undefined;
      for (const [field, inner] of Object.entries(value)) yield* rowsIn(section, field, inner, own);
    } else if (key === 'shader' && isObject(value)) {
      yield { section, name: key, text: `${value.profile} ${String(value.hash).slice(0, 8)}`, stage };
    } else if (isObject(value) && isSlots(value)) {
      for (const [slot, inner] of Object.entries(value)) yield slotRow(section, key, slot, inner, stage);
    } else yield rowOf(section, spaced(key), value);
  }

  function slotRow(section: string, key: string, slot: string, value: Json, stage?: ShaderStage): StateRow {
    if (!REGISTERS[key])
      return rowOf(section, `${key === 'targets' ? 'blend' : spaced(key).replace(/s$/, '')} ${slot}`, value);
    const [letter, kind] = REGISTERS[key];
    // The page lists their values below, with their types.
    if (isObject(value) && 'constants' in value) value = 'root constants';
    const [register, space = 0] = slot.split(' space ').map(Number);
    const shader = shaders.find((one) => one.stage === stage);
    const variable = shader && reflectBinding(shader, { kind, register, space })?.name;
    return {
      ...rowOf(section, Number.isNaN(register) ? `${letter}, ${slot}` : letter + slot, value),
      ...(variable && { variable }),
    };
  }

  function rowOf(section: string, name: string, value: Json): StateRow {
    if (!isObject(value) || !isObject(value.resource ?? null)) return { section, name, text: textOf(value, catalog) };
    const { resource, ...view } = value;
    return { section, name, resource: (resource as JsonObject).id as number, text: textOf(view, catalog) };
  }

  const listed = new Set(SECTIONS.flatMap(([, fields]) => fields));
  return SECTIONS.flatMap(([title, fields]) =>
    (title === OTHER ? Object.keys(state).filter((key) => !listed.has(key)) : fields).flatMap((key) => [
      ...rowsIn(title, key, state[key] ?? null),
    ]),
  );
}

/** With what the event changed, and what it unbound. */
export function stateRows(timeline: Timeline, event: Event): StateRow[] {
  const { events, catalog } = timeline;
  if (!event.bound) return [];
  const isBefore = ({ queue, bound, kind }: Event): boolean => queue === event.queue && (!!bound || kind === 'submit');
  let previous = timeline.indexOf(event.id) - 1;
  while (previous >= 0 && !isBefore(events[previous])) previous--;
  const [now, before] = [event, events[previous]].map(
    (one) => new Map(rowsOf(one, catalog).map((row) => [`${row.section}/${row.name}`, row])),
  );
  // Work binds nothing, though in D3D12 only work has its registers looked up.
  if (before.size === 0 || event.ops.length > 0) return [...now.values()];
  const whole = ({ resource, text }: StateRow): string =>
    resource === undefined ? text : `${catalog.label(resource)} ${text}`;
  const rows = [...now].map(([key, row]) => {
    const was = before.has(key) ? whole(before.get(key)!) : UNBOUND;
    return was === whole(row) ? row : { ...row, was };
  });
  const wasLookedUp = ({ section, name }: StateRow): boolean =>
    section.endsWith(' shader') && name !== 'shader' && 'pipelineState' in event.bound!.describe();
  const unbound = [...before].flatMap(([key, row]) => (now.has(key) || wasLookedUp(row) ? [] : [row]));
  return [...rows, ...unbound.map((row) => ({ section: row.section, name: row.name, text: UNBOUND, was: whole(row) }))];
}
