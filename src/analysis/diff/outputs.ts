// The contents that two runs are judged by, each as a pair of places to read.
import { formatInfo } from '../../formats/table.js';
import { surfaceOf, type Surface } from '../../images/surface.js';
import { coversWholeSubresources } from '../../ops/geometry.js';
import { locationRegion } from '../../ops/locations.js';
import type { Box, Subresource } from '../../ops/resource.js';
import type { Moment, Version } from '../../replay/dataflow.js';
import type { Replayer } from '../../replay/replayer.js';
import { unpack, type Picture } from './pictures.js';

export interface Place {
  readonly subresource: Subresource;
  /** Only a buffer is read in part. */
  readonly range: Box | null;
  /** It is read after this many events. */
  readonly position: number;
  readonly version: Version;
  /** The texture that these bytes of a buffer are. */
  readonly picture?: Picture;
}

export interface Output {
  readonly via: 'present' | 'readback' | 'end';
  /** Null at the end of the trace. */
  readonly frame: number | null;
  /** Null on a side that has no such output, or none of that size and format. */
  readonly a: Place | null;
  readonly b: Place | null;
  /** The same ops made both sides from the same inputs, so that they are equal without a replay. */
  readonly mustBeEqual: boolean;
  /** It comes after this many pairs. */
  readonly pairsBefore: number;
}

export type SharedOutput = Output & { readonly a: Place; readonly b: Place };

export function isShared(output: Output): output is SharedOutput {
  return output.a !== null && output.b !== null;
}

export function readPlace(replayer: Replayer, moment: Moment, { subresource, range, picture }: Place): Surface {
  const contents = replayer.read(moment, subresource, range ?? undefined);
  if (!picture) return surfaceOf(subresource, contents);
  const surface = surfaceOf(picture.copy.source, unpack(picture, contents));
  const { blockWidth, blockHeight } = formatInfo(surface.format);
  const { width, height } = picture.copy.extent;
  return {
    ...surface,
    width: Math.min(surface.width, width * blockWidth),
    height: Math.min(surface.height, height * blockHeight),
  };
}

/** While the versions of both places are still current. Where they must be equal, only one is replayed. */
export function readOutput(replayer: Replayer, { a, b, mustBeEqual }: SharedOutput): [Surface, Surface] {
  const read = (place: Place): Surface => readPlace(replayer, { versionOf: () => place.version }, place);
  const surface = read(a);
  return [surface, mustBeEqual ? surface : read(b)];
}

/**
 * Gives a test for outputs in their order. It passes those that hold a picture which was read back before: the same
 * bytes read again, the buffer at the end, and the texture at the end.
 */
export function repeatFinder(): (output: Output) => boolean {
  const seen = new WeakMap<object, object>();
  return (output) => {
    if (!isShared(output) || output.via === 'present') return false;
    const { a, b } = output;
    if (!a.picture || !b.picture) return seen.get(a.version) === b.version;
    if (seen.get(a.picture.copy) === b.picture.copy) return true;
    seen.set(a.picture.copy, b.picture.copy);
    if (coversWholeSubresources(locationRegion(b.picture.copy.source, b.picture.copy.extent, 1)))
      seen.set(a.picture.version, b.picture.version);
    return false;
  };
}
