import { join } from 'node:path';
import { comparisonPaths, writeComparison, type ComparisonPaths } from '../../images/files.js';
import { sameBytes } from '../../gpu/memory/bytes.js';
import { accessesOf } from '../../ops/accesses.js';
import type { Op } from '../../ops/op.js';
import type { Subresource } from '../../ops/resource.js';
import type { Moment, Replayer } from '../../replay/replayer.js';
import { readPlace } from '../diff/outputs.js';

/** Before, after and difference of what some ops write: the first target that changes, or else the first. */
export function writeEventImages(
  replayer: Replayer,
  folder: string,
  event: number,
  ops: readonly Op[],
  moments: readonly [before: Moment, after: Moment],
): ComparisonPaths | undefined {
  const targets: Subresource[] = ops
    .flatMap(accessesOf)
    .flatMap(({ region, mode }) => (mode === 'read' ? [] : [region]));
  const read = (subresource: Subresource): ReturnType<typeof readPlace>[] =>
    moments.map((moment) => readPlace(replayer, moment, { subresource, range: null, position: event }));
  const changes = (subresource: Subresource): boolean => {
    const [before, after] = read(subresource).map(({ contents }) => contents);
    return !sameBytes(before.bytes, after.bytes) || (before.marks === null) !== (after.marks === null);
  };
  const target = targets.length > 1 ? (targets.find(changes) ?? targets[0]) : targets[0];
  if (!target) return undefined;
  const paths = comparisonPaths(join(folder, `event${event}`));
  const [before, after] = read(target);
  writeComparison(paths, before, after);
  return paths;
}
