import { subresourceAt, subresourceCount } from '../../ops/geometry.js';
import { locationRegion } from '../../ops/locations.js';
import type { OutputOp } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { StepRunner, Step } from '../../replay/dataflow.js';
import { RollingDataflow } from '../../replay/long/rolling-dataflow.js';
import { directAccesses } from '../../replay/tables.js';
import type { Event } from '../../runtime/event.js';
import type { RunComparison, PairedFrame } from './comparison.js';
import { shapeOf } from './match-resources.js';
import { isShared, type Output, type Place } from './outputs.js';
import { SIDES, type Both, type Pair, type SideName } from './pairs.js';
import { PictureFinder } from './pictures.js';
import { Twins } from './twins.js';

function describePlace({ subresource: { resource, plane, mip }, range }: Place): string {
  return range ? `${range.right - range.left} bytes` : `${shapeOf(resource)} ${plane} ${mip}`;
}

/** Goes through both runs side by side, and finds the outputs that they are judged by. */
export class Tandem {
  /** Resources with no match that matching events write. */
  readonly sharingRoles = new Set<Resource>();
  private readonly dataflows: Both<RollingDataflow>;
  private readonly pictures: Both<PictureFinder>;
  private readonly twins: Twins;
  /** From the resources of `b` to those of `a`. */
  private readonly partners: ReadonlyMap<Resource, Resource>;
  private pairCount = 0;

  /** With a runner, each output can be read when it is given. */
  constructor(
    readonly comparison: RunComparison,
    runner: StepRunner | null,
  ) {
    const { a, b, matches } = comparison;
    this.dataflows = { a: new RollingDataflow(runner), b: new RollingDataflow(runner) };
    this.pictures = { a: new PictureFinder(a.survey.pictureBuffers), b: new PictureFinder(b.survey.pictureBuffers) };
    this.twins = new Twins(comparison);
    this.partners = new Map(Array.from(matches, ([x, y]) => [y, x]));
  }

  /**
   * The outputs of the next frame. Readbacks count only where both runs make them, since when a program looks at
   * mapped memory depends on timing.
   */
  *advance({ index, events, pairs }: PairedFrame): Generator<Output> {
    if (index > 0) this.settle();
    let presentedAfter = 0;
    for (const pair of pairs) {
      const [first, second] = [this.run('a', pair.a), this.run('b', pair.b)];
      this.pairCount = pair.place + 1;
      if (pair.b) presentedAfter = this.pairCount;
      if (first && second) {
        this.twins.note(first, second);
        this.noteRoles(pair);
      }
      if (!pair.a?.ops.some(({ kind }) => kind === 'output')) continue;
      const [ofA, ofB] = SIDES.map((side) => this.placesOf(side, pair[side], 'readback'));
      for (const [i, place] of ofA.entries())
        for (const output of this.outputs('readback', index, place, ofB[i]))
          if (isShared(output)) yield* this.asPictures(output);
    }
    const [[a], [b]] = SIDES.map((side) => this.placesOf(side, events[side].at(-1), 'present'));
    for (const output of this.outputs('present', index, a, b)) yield { ...output, pairsBefore: presentedAfter };
  }

  /** Each subresource of a resource, or of a matched pair, once the last frame has been gone through. */
  finalOutputs(first: Resource | null, second: Resource | null): Output[] {
    const place = (side: SideName, resource: Resource | null, index: number): Place | null =>
      resource && this.place(side, subresourceAt(resource, index), null, this.comparison[side].run.eventCount);
    return Array.from({ length: first && second ? subresourceCount(first) : 1 }, (_, index) =>
      this.output('end', null, place('a', first, index), place('b', second, index)),
    );
  }

  /** The output, or the pictures that it now holds if it is a buffer with the same ones in both runs. */
  asPictures(output: Output): Output[] {
    if (!isShared(output)) return [output];
    const [first, second] = SIDES.map((side) => {
      const place = output[side];
      const pictures = this.pictures[side].picturesIn(place.subresource, place.range);
      return pictures.map((picture): Place => ({ ...place, range: picture.range, picture }));
    });
    const shapes = (places: readonly Place[]): string =>
      JSON.stringify(
        places.map(({ picture }) => [
          picture!.copy.source.resource.format,
          picture!.copy.source.plane,
          picture!.copy.extent,
        ]),
      );
    if (first.length === 0 || shapes(first) !== shapes(second)) return [output];
    return first.map((a, i) => this.output(output.via, output.frame, a, second[i]));
  }

  /** What the second run has in common with the first is not worked out twice. */
  private settle(): void {
    const { dataflows, partners, twins } = this;
    dataflows.a.settle();
    dataflows.b.settle((version) => {
      const resource = partners.get(version.subresource.resource);
      const other = resource && dataflows.a.versionOf({ ...version.subresource, resource });
      return other && twins.are(other, version) ? other : undefined;
    });
  }

  private run(side: SideName, event: Event | null): Step | null {
    if (!event?.ops.length) return null;
    this.pictures[side].add(event.ops, this.dataflows[side]);
    return this.dataflows[side].add(event.id, event.ops);
  }

  private noteRoles({ a, b }: Pair): void {
    const writtenAlone = ({ ops }: Event, matched: ReadonlyMap<Resource, Resource>): Resource[] =>
      ops
        .flatMap(directAccesses)
        .flatMap(({ region: { resource }, mode }) => (mode === 'read' || matched.has(resource) ? [] : [resource]));
    const { matches } = this.comparison;
    const first = writtenAlone(a!, matches);
    const second = first.length > 0 ? writtenAlone(b!, this.partners) : [];
    if (second.length > 0) for (const resource of [...first, ...second]) this.sharingRoles.add(resource);
  }

  private place(side: SideName, subresource: Place['subresource'], range: Place['range'], position: number): Place {
    return { subresource, range, position, version: this.dataflows[side].versionOf(subresource) };
  }

  private placesOf(side: SideName, event: Event | null | undefined, via: OutputOp['via']): Place[] {
    return (event?.ops ?? []).flatMap((op) => {
      if (op.kind !== 'output' || op.via !== via) return [];
      const { box, resource, plane, mip, slice } = locationRegion(op.source, op.extent, 1);
      return this.place(side, { resource, plane, mip, slice }, op.source.kind === 'buffer' ? box : null, event!.id + 1);
    });
  }

  /** One output if both places have one size and format, and else one for each. */
  private outputs(via: Output['via'], frame: number, a: Place | undefined, b: Place | undefined): Output[] {
    if (a && b && describePlace(a) === describePlace(b)) return [this.output(via, frame, a, b)];
    return [...(a ? [this.output(via, frame, a, null)] : []), ...(b ? [this.output(via, frame, null, b)] : [])];
  }

  private output(via: Output['via'], frame: number | null, a: Place | null, b: Place | null): Output {
    const isSamePlace =
      a &&
      b &&
      this.comparison.matches.get(a.subresource.resource) === b.subresource.resource &&
      a.range?.left === b.range?.left;
    return {
      via,
      frame,
      a,
      b,
      mustBeEqual: !!isSamePlace && this.twins.are(a.version, b.version),
      pairsBefore: this.pairCount,
    };
  }
}
