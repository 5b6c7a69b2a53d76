// The contents that two runs are judged by, each as a pair of places to read.
import { surfaceOf, type Surface } from '../../images/surface.js';
import { subresourceAt, subresourceCount } from '../../ops/geometry.js';
import { locationRegion } from '../../ops/locations.js';
import type { OutputOp } from '../../ops/op.js';
import type { Box, Resource, Subresource } from '../../ops/resource.js';
import type { Moment, Replayer } from '../../replay/replayer.js';
import type { Timeline } from '../../replay/timeline.js';
import type { Event } from '../../runtime/event.js';
import type { Comparison } from './comparison.js';
import { shapeOf } from './match-resources.js';

export interface Place {
  readonly subresource: Subresource;
  /** Only a buffer is read in part. */
  readonly range: Box | null;
  /** It is read after this many events. */
  readonly position: number;
}

export interface Output {
  readonly via: 'present' | 'readback' | 'end';
  /** Null at the end of the trace. */
  readonly frame: number | null;
  /** Null on a side that has no such output, or none of that size and format. */
  readonly a: Place | null;
  readonly b: Place | null;
}

export type SharedOutput = Output & { readonly a: Place; readonly b: Place };

export function isShared(output: Output): output is SharedOutput {
  return output.a !== null && output.b !== null;
}

export function readPlace(replayer: Replayer, moment: Moment, { subresource, range }: Place): Surface {
  return surfaceOf(subresource, replayer.read(moment, subresource, range ?? undefined));
}

function placeOf({ source, extent }: OutputOp, event: Event): Place {
  const { box, resource, plane, mip, slice } = locationRegion(source, extent, 1);
  return {
    subresource: { resource, plane, mip, slice },
    range: source.kind === 'buffer' ? box : null,
    position: event.id + 1,
  };
}

function placesOf(event: Event | null, via: OutputOp['via']): Place[] {
  return event?.ops.flatMap((op) => (op.kind === 'output' && op.via === via ? [placeOf(op, event)] : [])) ?? [];
}

function describePlace({ subresource: { resource, plane, mip }, range }: Place): string {
  return range ? `${range.right - range.left} bytes` : `${shapeOf(resource)} ${plane} ${mip}`;
}

function shared(via: Output['via'], frame: number, a: Place | undefined, b: Place | undefined): Output[] {
  if (a && b && describePlace(a) === describePlace(b)) return [{ via, frame, a, b }];
  return [...(a ? [{ via, frame, a, b: null }] : []), ...(b ? [{ via, frame, a: null, b }] : [])];
}

/** Frame by frame. */
export function presentedOutputs({ a, b }: Comparison): Output[] {
  const [first, second] = [a, b].map(({ timeline }) => timeline.events.filter(({ kind }) => kind === 'present'));
  return Array.from({ length: Math.max(first.length, second.length) }, (_, frame) =>
    shared('present', frame, placesOf(first[frame], 'present')[0], placesOf(second[frame], 'present')[0]),
  ).flat();
}

/** Those that both runs make. When a program looks at mapped memory depends on timing, so others prove nothing. */
export function readbackOutputs({ pairs }: Comparison): SharedOutput[] {
  return pairs.flatMap(({ a, b }) => {
    const second = placesOf(b, 'readback');
    return placesOf(a, 'readback').flatMap((place, i) =>
      shared('readback', a!.frame, place, second[i]).filter(isShared),
    );
  });
}

/** Each subresource of a resource, or of a matched pair, at the end. */
export function finalOutputs({ a, b }: Comparison, first: Resource | null, second: Resource | null): Output[] {
  const place = ({ events }: Timeline, resource: Resource | null, index: number): Place | null =>
    resource && { subresource: subresourceAt(resource, index), range: null, position: events.length };
  const count = first && second ? subresourceCount(first) : 1;
  return Array.from({ length: count }, (_, index) => ({
    via: 'end',
    frame: null,
    a: place(a.timeline, first, index),
    b: place(b.timeline, second, index),
  }));
}
