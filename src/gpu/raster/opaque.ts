// Which draws may be shaded late, by way of the backlog.
import { channelBits } from '../wasm/texels.js';
import type { Variant } from '../shader/bind.js';
import { planOf } from '../shader/plan.js';
import type { PixelKey, TargetKey } from './keys.js';

function overwrites({ format, blend }: TargetKey): boolean {
  return !blend.blend && blend.logicOp === null && channelBits(format, blend.writeMask).every((word) => word === -1);
}

/** It does nothing but give colours, and those do not depend on which samples the tests have let through. */
function onlyGivesColors({ shader, ordered, tracking }: Variant): boolean {
  const { discards, specialOutputs } = shader.declarations;
  const { statements, watching } = planOf(shader);
  const readsCoverage = statements.some((each) => each.op === 'special' && each.name === 'coverage');
  return !(ordered || tracking || watching || discards || specialOutputs.length > 0 || readsCoverage);
}

/** A draw that writes depth, and whose every surviving pixel replaces all that its targets held there. */
export function isOpaque(key: PixelKey, pixel: Variant | null): boolean {
  const { depthStencil, targets } = key;
  if (!depthStencil?.depthWrite || depthStencil.depthMarks || depthStencil.stencilMarks) return false;
  if (key.samples > 1 || key.outputSamples > 1 || key.layered || key.conservative || key.looseCoverage) return false;
  if (key.probes || key.alphaToCoverage || key.counts) return false;
  return targets.length > 0 && targets.every(overwrites) && pixel !== null && onlyGivesColors(pixel);
}
