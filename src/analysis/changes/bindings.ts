// Changes in what is bound for a shader.
import { remembering } from '../../io/remembering.js';
import type { Descriptor } from '../../ops/bindings.js';
import { descriptorAt, isTable, type Descriptors } from '../../ops/descriptor-table.js';
import { BINDING_GROUPS } from '../../runtime/d3d12/bound/describe.js';
import type { Json, JsonObject } from '../../runtime/event.js';
import { describeRange, describeSampler, describeView } from '../../runtime/pipeline/describe.js';
import { reflectBinding } from '../../shader/reflection/reflect.js';
import type { RunComparison } from '../diff/comparison.js';
import type { Both, SideName } from '../diff/pairs.js';
import type { Difference } from '../diff/differences.js';
import { PairMemo } from '../diff/pair-memo.js';
import type { Cause, Sighting, Source } from './change.js';
import { siteAt, type Context, type Works } from './context.js';
import { withBinding, withDescriptors } from '../../ops/work.js';
import { holeCause, valueSightings, type Binding } from './values.js';

/** As `state` lists them. */
/** An array binding at one draw, with the places at which it differs. */
export interface ArraySighting {
  readonly key: string;
  readonly works: Works;
  readonly at: Binding;
  readonly bound: Both<Descriptors>;
  readonly places: readonly number[];
}

function describe(comparison: RunComparison, side: SideName, descriptor: Descriptor): Json {
  if (!descriptor) return null;
  const read = comparison.origins[side].views.get(descriptor);
  if (descriptor.kind === 'sampler') return describeSampler(descriptor);
  if (descriptor.kind === 'constants') return read ? describeRange(read) : { constants: [...descriptor.words] };
  const view = describeView(descriptor);
  const details: JsonObject =
    descriptor.kind === 'texture' ? { swizzle: descriptor.swizzle, minLod: descriptor.minLod } : {};
  return { ...view, ...details, ...(read && describeRange(read)) };
}

function causeOf(
  comparison: RunComparison,
  { pair }: Works,
  at: Binding,
  bound: Both<Descriptors>,
  place: number,
): Cause {
  const { kind, space, count } = at.binding;
  const binding = { ...at.binding, register: at.binding.register + place, count: 1 };
  const piece = { stage: at.stage, shader: at.shaders.b, binding };
  const differences = (): Difference[] => {
    const path = `${at.stage}.${BINDING_GROUPS[kind]}.${binding.register}${space ? ` space ${space}` : ''}`;
    const [a, b] = (['a', 'b'] as const).map((side) => describe(comparison, side, descriptorAt(bound[side], place)));
    const found = comparison.describedDifferences(a, b, path);
    const declared = reflectBinding(at.shaders.b, at.binding)?.name;
    if (declared === undefined) return found;
    const name = count > 1 ? `${declared}[${place}]` : declared;
    return found.map((difference) => ({ ...difference, name: name + difference.path.slice(path.length) }));
  };
  return { kind: 'state', pair, pieces: [{ a: piece, b: piece }], differences };
}

export const sourceOf = ({ binding }: Binding): Source => (binding.kind === 'sampler' ? 'sampler' : 'view');

const differing = new PairMemo<readonly number[]>();

function differingPlaces({ ops }: RunComparison, { a, b }: Both<Descriptors>): readonly number[] {
  return differing.get(b, a, () => {
    if (isTable(a) && isTable(b)) return [...ops.differingPlaces(a, b)];
    const all = [...Array(Math.max(a.length, b.length)).keys()];
    return all.filter((place) => !ops.same(descriptorAt(a, place), descriptorAt(b, place)));
  });
}

export function bindingSightings(
  context: Context,
  works: Works,
  at: Binding,
  bound: Both<Descriptors>,
): (Sighting | ArraySighting)[] {
  const { comparison, fingerprint } = context;
  const { kind, space, register, count } = at.binding;
  const family = `${at.stage} ${kind} ${space} ${register}`;
  if (count > 1) {
    const places = differingPlaces(comparison, bound);
    return places.length > 0 ? [{ key: family, works, at, bound, places }] : [];
  }
  const [a, b] = [descriptorAt(bound.a, 0), descriptorAt(bound.b, 0)];
  const values = a && b && valueSightings(context, works, at, { a, b });
  if (values) return values;
  const site = siteAt(works, (work) => withBinding(work, at.stage, at.indices.b, () => [comparison.ops.translate(a)]));
  const hole = a && b && holeCause(comparison, works, at, { a, b });
  const cause = hole ?? causeOf(comparison, works, at, bound, 0);
  return [
    { key: fingerprint([a, b]), source: hole ? 'upload' : sourceOf(at), family, followsClock: false, site, cause },
  ];
}

/** Makes sightings of the descriptors of an array from `from` on and before `to`, or gives null where none of those differs. */
export function arraySighter(
  comparison: RunComparison,
  [from, to]: readonly [number, number],
): (whole: ArraySighting) => Sighting | null {
  const within = remembering((places: readonly number[]) => places.filter((place) => place >= from && place < to));
  const patched = new PairMemo<Descriptors>();
  return ({ key, works, at, bound, places: all }) => {
    const places = within(all);
    if (places.length === 0) return null;
    const patch = (old: Descriptors): Descriptors =>
      patched.get(old, bound.a, () => withDescriptors(old, comparison.ops.translate(bound.a), places));
    const site = siteAt(works, (work) => withBinding(work, at.stage, at.indices.b, patch));
    return {
      key,
      source: sourceOf(at),
      family: key,
      followsClock: false,
      site,
      cause: causeOf(comparison, works, at, bound, places[0]),
    };
  };
}
