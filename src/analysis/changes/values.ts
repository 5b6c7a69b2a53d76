// Changes in the bytes that a shader reads as constants or structures, one for each field.
import { groupBy } from '../../io/group-by.js';
import type { Descriptor } from '../../ops/bindings.js';
import { descriptorAt } from '../../ops/descriptor-table.js';
import type { BufferRange } from '../../ops/resource.js';
import type { Event } from '../../runtime/event.js';
import type { Shader, ShaderBinding } from '../../shader/shader.js';
import type { RunComparison } from '../diff/comparison.js';
import type { Both, SideName } from '../diff/pairs.js';
import { MOST_VALUES, valueDifference, type Difference } from '../diff/differences.js';
import type { UploadRead } from '../diff/inline-uploads.js';
import { bindingLayout, differingValues, type Value } from '../diff/layouts.js';
import type { Filling } from '../diff/stand-ins.js';
import type { Cause, Sighting } from './change.js';
import type { Series } from './clock.js';
import { siteAt, type Context, type Works } from './context.js';
import { isWork, stageOf, withBinding, type StageName } from '../../ops/work.js';

/** Beyond so many elements, an array follows the clock as a whole or not at all. */
const MOST_JUDGED_ALONE = 16;

/** One binding of a stage, as each run's shader lists it. */
export interface Binding {
  readonly stage: StageName;
  readonly shaders: Both<Shader>;
  readonly indices: Both<number>;
  readonly binding: ShaderBinding;
}

/** The bytes behind constants or a stand-in. */
export function fillingOf(
  { standIns }: RunComparison,
  view: Descriptor | BufferRange | undefined,
): Filling | undefined {
  if (!view) return undefined;
  if ('resource' in view) return standIns.fillingOf(view.resource);
  if (view.kind !== 'constants') return undefined;
  return { bytes: new Uint8Array(view.words.buffer, view.words.byteOffset, view.words.byteLength), holes: [] };
}

/** Where both runs read uploaded bytes, and the address is not to blame for a difference. */
export function readsAtOnePlace(comparison: RunComparison, views: Both<object>): Both<UploadRead> | null {
  const [a, b] = [comparison.origins.a.views.get(views.a), comparison.origins.b.views.get(views.b)];
  if (!a || !b) return null;
  const isSamePlace = a.offset === b.offset && comparison.ops.same(a.resource, b.resource);
  return isSamePlace || comparison.shuffled.has(b.resource) ? { a, b } : null;
}

/** The events that brought a byte of a read there. */
export function writersOf({ runs }: UploadRead, byte: number): readonly Event[] {
  return runs.find(({ end }) => byte < end)?.writers ?? [];
}

export function firstDifference(a: Uint8Array, b: Uint8Array, start: number = 0): number {
  let byte = start;
  while (byte < a.length && a[byte] === b[byte]) byte++;
  return byte;
}

function seriesOf(comparison: RunComparison, at: Binding, values: readonly Value[], side: SideName): Series {
  const shader = at.shaders[side];
  const valueAt = ({ ops }: Event): string | undefined => {
    const stages = ops.filter(isWork).map((work) => stageOf(work, at.stage));
    const bound = stages.find((stage) => stage?.shader.hash === shader.hash)?.descriptors[at.indices[side]];
    const bytes = fillingOf(comparison, descriptorAt(bound, 0))?.bytes;
    return bytes && Buffer.concat(values.map(({ start, end }) => bytes.subarray(start, end))).toString('latin1');
  };
  return { home: shader.hash, name: `${at.indices[side]} ${values[0].start} ${values.length}`, valueAt };
}

/** Remembers what it made of each descriptor, since many draws read one buffer. */
function patcher(
  comparison: RunComparison,
  good: Uint8Array,
  values: readonly Value[],
): (old: Descriptor) => Descriptor {
  const made = new WeakMap<object, Descriptor>();
  return (old) => {
    const filling = fillingOf(comparison, old);
    if (!old || !filling) return old;
    if (!made.has(old)) {
      const bytes = filling.bytes.slice();
      for (const { start, end } of values) bytes.set(good.subarray(start, Math.min(end, bytes.length)), start);
      const patched: Descriptor =
        old.kind === 'buffer'
          ? { ...old, resource: comparison.standIns.holding({ ...filling, bytes }) }
          : { kind: 'constants', words: new Uint32Array(bytes.buffer) };
      made.set(old, patched);
    }
    return made.get(old)!;
  };
}

interface Field {
  readonly values: readonly Value[];
  readonly followsClock: boolean;
  readonly patch: (old: Descriptor) => Descriptor;
}

const known = new WeakMap<object, { readonly other: object; readonly shader: Shader; readonly fields: Field[] }>();

function fieldsOf({ comparison, clock }: Context, { pair }: Works, at: Binding, bytes: Both<Uint8Array>): Field[] {
  const layout = bindingLayout(at.shaders.b, at.binding, bytes.b.length);
  const follows = (values: readonly Value[]): boolean =>
    clock.drives(pair, (side) => seriesOf(comparison, at, values, side));
  return groupBy(differingValues(layout, bytes.a, bytes.b), ({ family }) => family)
    .flatMap((values) => (values.length > MOST_JUDGED_ALONE ? [values] : groupBy(values, (value) => follows([value]))))
    .map((values) => ({
      values,
      followsClock: follows(values.length > MOST_JUDGED_ALONE ? values : [values[0]]),
      patch: patcher(comparison, bytes.a, values),
    }));
}

/** Where a buffer was filled only in one run, as after a Map that discards. Null for any other difference. */
export function holeCause(
  comparison: RunComparison,
  { pair }: Works,
  at: Binding,
  views: Both<NonNullable<Descriptor>>,
): Cause | null {
  const reads = readsAtOnePlace(comparison, views);
  const [a, b] = [fillingOf(comparison, views.a), fillingOf(comparison, views.b)];
  if (!reads || !a || !b) return null;
  const isHole = ({ holes }: Filling, byte: number): boolean =>
    holes.some(([start, end]) => start <= byte && byte < end);
  const edges = [...a.holes, ...b.holes].flat().sort((x, y) => x - y);
  const byte = edges.find((edge) => isHole(a, edge) !== isHole(b, edge));
  if (byte === undefined) return null;
  const value = bindingLayout(at.shaders.b, at.binding, b.bytes.length)(byte);
  const differences = (): Difference[] => {
    if (!value) return [];
    const both = valueDifference(value, a.bytes, b.bytes);
    return [{ ...both, [isHole(a, byte) ? 'a' : 'b']: 'undefined' }];
  };
  return { kind: 'bytes', pair, reads, byte, differences };
}

/** Null where the descriptors differ in more than their values. Bytes that no field covers make no change. */
export function valueSightings(
  context: Context,
  works: Works,
  at: Binding,
  views: Both<NonNullable<Descriptor>>,
): Sighting[] | null {
  const { comparison } = context;
  const [first, second] = [fillingOf(comparison, views.a), fillingOf(comparison, views.b)];
  if (!first || !second || String(first.holes) !== String(second.holes)) return null;
  const reads = readsAtOnePlace(comparison, views);
  const areRootConstants = !comparison.origins.a.views.has(views.a) && !comparison.origins.b.views.has(views.b);
  const shapeOf = (view: object): object => ({ ...view, resource: null, words: null });
  if (!(reads || areRootConstants) || !comparison.ops.same(shapeOf(views.a), shapeOf(views.b))) return null;

  const bytes = { a: first.bytes, b: second.bytes };
  let entry = known.get(views.b);
  if (entry?.other !== views.a || entry.shader !== at.shaders.b)
    known.set(views.b, (entry = { other: views.a, shader: at.shaders.b, fields: fieldsOf(context, works, at, bytes) }));

  return entry.fields.map(({ values, followsClock, patch }): Sighting => {
    const { pair } = works;
    const [{ family, start }] = values;
    const byte = firstDifference(bytes.a, bytes.b, start);
    const differences = (): Difference[] =>
      values.slice(0, MOST_VALUES).map((value) => valueDifference(value, bytes.a, bytes.b));
    const piece = { stage: at.stage, shader: at.shaders.b, binding: at.binding, word: byte >> 2 };
    const cause: Cause = reads
      ? { kind: 'bytes', pair, reads, byte, differences }
      : { kind: 'state', pair, pieces: [{ a: piece, b: piece }], differences };
    const origin = reads ? writersOf(reads.b, byte)[0]?.id : JSON.stringify(differences());
    return {
      key: `${family} ${followsClock} ${origin}`,
      source: 'value',
      family,
      followsClock,
      site: siteAt(works, (work) => withBinding(work, at.stage, at.indices.b, (old) => [patch(descriptorAt(old, 0))])),
      cause,
    };
  });
}
