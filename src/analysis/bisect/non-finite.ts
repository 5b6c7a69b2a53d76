// Follows NaN and infinity back through the passes that hand them on, to the event that made the first.
import { Format } from '../../formats/table.js';
import { surfaceOf, type Surface } from '../../images/surface.js';
import type { TextureView } from '../../ops/bindings.js';
import type { Contents } from '../../ops/contents.js';
import { holdsSubresource, regionOf } from '../../ops/geometry.js';
import type { CopyOp, Op } from '../../ops/op.js';
import type { Resource, Subresource } from '../../ops/resource.js';
import { coneOf } from '../../replay/cone.js';
import type { Moment, Replayer } from '../../replay/replayer.js';
import type { Timeline } from '../../replay/timeline.js';
import { dataOf } from '../../trace/data.js';
import type { Spoiled } from '../debug/non-finite.js';
import { ownOps } from '../diff/op-comparer.js';
import { compareTexels, isInside, type Area } from '../diff/texels.js';
import { floatsAs, floatsRead, madeFinite, spotsIn, type Floats, type Spot } from './floats.js';
import { findOnset, firstOfLastBadRun, writesSinceReplaced } from './onset.js';
import { rerun } from './rerun.js';

export interface Maker extends Spoiled {
  /** "stored" is in the judged image itself, "handed on" through later passes, and "clamped" by the image's format. */
  readonly path: 'stored' | 'handed on' | 'clamped';
}

/** Floats that are not all finite when `reader` first reads them. */
interface Taint {
  readonly floats: Floats;
  readonly reader: number;
  readonly contents: Contents;
  readonly spots: readonly Spot[];
}

/** Infinity may be meant, as for "far away". Then a large number does as well, and the picture stays as it is. */
const LARGE = 1e18;
/** Each costs a replay. */
const MOST_TRIED = 24;

function refill({ floats: { region }, contents, spots }: Taint, large: number): CopyOp {
  const { width, height, layers, elementBytes } = contents;
  const layout = { offset: 0, rowPitch: width * elementBytes, layerPitch: width * height * elementBytes };
  const { resource, plane, mip, slice, box } = region;
  return {
    kind: 'copy',
    source: { ...layout, kind: 'host', data: dataOf(madeFinite(contents.bytes, spots, large)) },
    destination:
      resource.dimension === 'buffer'
        ? { ...layout, kind: 'buffer', resource, offset: box?.left ?? 0 }
        : { kind: 'texture', resource, plane, mip, slice, x: 0, y: 0, z: 0 },
    extent: { width, height, layers },
  };
}

export class NonFiniteSearch {
  constructor(
    private readonly timeline: Timeline,
    private readonly replayer: Replayer,
    private readonly subresource: Subresource,
    private readonly position: number,
    private readonly area: Area | null,
    private readonly onReplay: () => void,
  ) {}

  run(): Maker | null {
    const end = this.timeline.before(this.position);
    const picture = this.picture(end);
    const [own] = floatsAs(regionOf(this.subresource), picture.format);
    const spots = own ? this.spotsInArea(own, end) : [];
    const taints = this.taints();
    if (spots.length > 0) {
      const source = this.firstThatShows(taints, 1, (moment) => this.spotsInArea(own, moment).length < spots.length);
      return source
        ? this.makerOf(source, 'handed on')
        : this.makerOf({ floats: own, reader: this.position, contents: picture.contents, spots }, 'stored');
    }
    const only = this.area ? [this.area] : [];
    const differs = (moment: Moment): boolean => {
      const { count, undefinedOnOneSide } = compareTexels(picture, this.picture(moment), { only });
      return count > undefinedOnOneSide;
    };
    const source = this.firstThatShows(taints, LARGE, differs);
    if (source) return this.makerOf(source, 'handed on');
    // An infinity that only shows as white is a fault where work made it, and not where a clear or an upload did.
    const infinite = this.firstThatShows(
      taints.filter((taint) => taint.spots.some(({ isNaN }) => !isNaN)),
      0.5,
      differs,
    );
    const maker = infinite && this.makerOf(infinite, 'handed on');
    if (maker && ['draw', 'dispatch'].includes(this.timeline.event(maker.event).kind)) return maker;
    return own ? null : this.clamped();
  }

  /** In the order in which they are read. */
  private taints(): Taint[] {
    const { timeline } = this;
    const steps = [...coneOf([timeline.before(this.position).versionOf(this.subresource)])];
    const seen = new Map<object, Set<string>>();
    const taints: Taint[] = [];
    for (const { event, ops } of steps.sort((a, b) => a.event - b.event)) {
      for (const floats of ops.flatMap(floatsRead)) {
        const version = timeline.before(event).versionOf(floats.region);
        const key = `${floats.region.resource.id} ${floats.region.box?.left} ${floats.region.box?.right}`;
        if (!version.step || seen.get(version)?.has(key)) continue;
        seen.set(version, (seen.get(version) ?? new Set<string>()).add(key));
        const contents = this.read(floats, timeline.before(event));
        const spots = spotsIn(floats, contents);
        if (spots.length > 0 && taints.push({ floats, reader: event, contents, spots }) === MOST_TRIED) return taints;
      }
    }
    return taints;
  }

  /** Makes ever more of them finite, since one NaN can hide another, until that shows in the picture. */
  private firstThatShows(
    taints: readonly Taint[],
    large: number,
    shows: (moment: Moment) => boolean,
  ): Taint | undefined {
    const { timeline } = this;
    const rewrites = new Map<number, readonly Op[]>();
    return taints.find((taint) => {
      const { reader } = taint;
      rewrites.set(reader, [refill(taint, large), ...(rewrites.get(reader) ?? ownOps(timeline.event(reader)))]);
      this.onReplay();
      return shows(rerun(timeline, rewrites, this.position));
    });
  }

  /** The write since which some of the spots have not been finite. */
  private makerOf({ floats, reader, contents, spots: all }: Taint, path: Maker['path']): Maker | null {
    const hasNaN = all.some(({ isNaN }) => isNaN);
    const bytes = new Set(all.filter(({ isNaN }) => isNaN === hasNaN).map(({ byte }) => byte));
    const spoiled = (subresource: Subresource, position: number): Spot | undefined => {
      const moved = { ...floats, region: regionOf(subresource, floats.region.box) };
      return spotsIn(moved, this.read(moved, this.timeline.before(position))).find(({ byte }) => bytes.has(byte));
    };
    const judge = (subresource: Subresource, position: number): 'bad' | 'good' => {
      this.onReplay();
      return spoiled(subresource, position) ? 'bad' : 'good';
    };
    const onset = findOnset(this.timeline, floats.region, reader, path === 'stored' ? this.area : null, judge, true);
    const spot = onset && spoiled(onset.subresource, onset.event + 1);
    return spot ? this.maker(onset.event, onset.subresource, spot, contents, floats.region.box?.left ?? 0, path) : null;
  }

  /** A normalised target stores NaN as 0, so its draws are run again onto floats. */
  private clamped(): Maker | null {
    const { timeline, subresource, position } = this;
    const resource: Resource = { ...subresource.resource, format: Format.R32G32B32A32_FLOAT, initial: 'zero' };
    const retarget = (view: TextureView | null): TextureView | null =>
      view && holdsSubresource(view, subresource) ? { ...view, resource, format: resource.format } : view;
    const onFloats = (op: Op): Op => {
      if (op.kind === 'draw') return { ...op, state: { ...op.state, targets: op.state.targets.map(retarget) } };
      if (op.kind !== 'indirect') return op;
      const access = {
        region: regionOf({ ...subresource, resource }),
        mode: 'modify',
        usage: 'render-target',
      } as const;
      return { ...op, accesses: [...op.accesses, access], expand: (inputs) => op.expand(inputs).map(onFloats) };
    };
    const draws = writesSinceReplaced(timeline, subresource, position, this.area).filter(
      ({ event }) => timeline.event(event).kind === 'draw',
    );
    if (draws.length === 0 || subresource.plane > 0) return null;
    const rewrites = new Map(draws.map(({ event }) => [event, ownOps(timeline.event(event)).map(onFloats)]));
    const [floats] = floatsAs(regionOf({ ...subresource, resource }), resource.format);
    const spotsAfter = (index: number): Spot[] => {
      this.onReplay();
      return this.spotsInArea(floats, rerun(timeline, rewrites, draws[index].event + 1));
    };
    const bytes = new Set(spotsAfter(draws.length - 1).flatMap(({ byte, isNaN }) => (isNaN ? [byte] : [])));
    if (bytes.size === 0) return null;
    const spoiled = (index: number): Spot | undefined => spotsAfter(index).find(({ byte }) => bytes.has(byte));
    const index = firstOfLastBadRun(draws.length, (at) => spoiled(at) !== undefined, true);
    const shape = {
      width: this.picture(timeline.before(position)).width,
      height: Infinity,
      elementBytes: floats.stride,
    };
    return this.maker(draws[index].event, subresource, spoiled(index)!, shape, 0, 'clamped');
  }

  private maker(
    event: number,
    subresource: Subresource,
    { byte, isNaN }: Spot,
    { width, height, elementBytes }: Pick<Contents, 'width' | 'height' | 'elementBytes'>,
    offset: number,
    path: Maker['path'],
  ): Maker {
    const element = Math.floor(byte / elementBytes);
    const [x, y] = [offset + (element % width), Math.floor(element / width) % height];
    return {
      event,
      subresource,
      value: isNaN ? 'NaN' : 'infinity',
      x,
      y,
      z: Math.floor(element / (width * height)),
      path,
    };
  }

  private spotsInArea(floats: Floats, moment: Moment): Spot[] {
    const contents = this.read(floats, moment);
    const { width, height, elementBytes } = contents;
    const { area } = this;
    const isWithin = ({ byte }: Spot): boolean =>
      !area || isInside([area], (byte / elementBytes) % width, Math.floor(byte / elementBytes / width) % height);
    return spotsIn(floats, contents).filter(isWithin);
  }

  private read({ region }: Floats, moment: Moment): Contents {
    return this.replayer.read(moment, region, region.box ?? undefined);
  }

  private picture(moment: Moment): Surface {
    return surfaceOf(this.subresource, this.replayer.read(moment, this.subresource));
  }
}
