// Which output of a baseline stands for which of a new replay.
import { formatName } from '../../formats/table.js';
import { groupBy } from '../../io/group-by.js';
import type { RecordedOutput } from './recording.js';

const UNNAMED = /^resource unnamed(?: \d+)?,/;

export const shapeText = ({ texels, format }: RecordedOutput): string =>
  `${String(texels).replaceAll(',', 'x').replace(/x1$/, '')} ${formatName(format)}`;

/** A key numbers all resources without a name. This leaves the number out, for the shape to tell them apart. */
const kindOf = (output: RecordedOutput): string => output.key.replace(UNNAMED, shapeText(output));

/**
 * The stored output for each new one that has any. Resources without a name may be created in another order, unless they
 * have the same shape: to pair those by their contents would hide a write to the wrong one.
 */
export function pairOutputs(
  stored: readonly RecordedOutput[],
  outputs: readonly RecordedOutput[],
): Map<RecordedOutput, RecordedOutput> {
  const pairs = new Map<RecordedOutput, RecordedOutput>();
  let left = stored;
  for (const identify of [kindOf, ({ key }: RecordedOutput): string => key]) {
    const waiting = new Map(groupBy(left, identify).map((group) => [identify(group[0]), group]));
    for (const output of outputs) {
      const partner = pairs.has(output) ? undefined : waiting.get(identify(output))?.shift();
      if (partner) pairs.set(output, partner);
    }
    left = [...waiting.values()].flat();
  }
  return pairs;
}
