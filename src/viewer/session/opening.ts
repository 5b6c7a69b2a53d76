import { isShared, readOutput, type Output, type SharedOutput } from '../../analysis/diff/outputs.js';
import { resultOutputs } from '../../analysis/diff/results.js';
import { Tandem } from '../../analysis/diff/tandem.js';
import { compareTexels } from '../../analysis/diff/texels.js';
import type { Opening } from '../protocol.js';
import type { Traces } from './traces.js';

/** The first frame that two traces present differently or, failing that, any other output that differs. */
export function openingOf({ comparison, replayer }: Traces): Opening | null {
  const differs = (output: Output): output is SharedOutput =>
    isShared(output) && !output.mustBeEqual && compareTexels(...readOutput(replayer, output), {}).count > 0;
  const tandem = new Tandem(comparison, replayer);
  let other: SharedOutput | undefined;
  for (const frame of comparison.frames()) {
    for (const output of tandem.advance(frame)) {
      if ((output.via !== 'present' && other) || !differs(output)) continue;
      if (output.via === 'present') return { event: output.b.position - 1, subject: 'frame' };
      other = output;
    }
  }
  other ??= resultOutputs(tandem).outputs.find(differs);
  if (!other) return null;
  const { subresource, position, picture } = other.b;
  const { resource, plane, mip, slice } = picture?.copy.source ?? subresource;
  return { event: Math.max(0, position - 1), subject: 'reference', part: { resource: resource.id, plane, mip, slice } };
}
