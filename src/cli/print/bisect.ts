import type { ConditionCulprit, ConditionResult } from '../../analysis/bisect/bisect-condition.js';
import type { BisectResult } from '../../analysis/bisect/bisect-pair.js';
import type { Culprit } from '../../analysis/bisect/culprit.js';
import { counted } from '../../io/text.js';
import { outputLines } from './diff.js';
import { eventImageLines } from './images.js';

function culpritLines({ sentence, callText, images = [] }: Culprit | ConditionCulprit): string[] {
  return [`Culprit: ${sentence}`, ...[callText, ...images.flatMap(eventImageLines)].map((line) => `  ${line}`)];
}

export function bisectLines(result: BisectResult | ConditionResult): string[] {
  const { output = null, suspects = [] } = 'output' in result ? result : {};
  const [symptom, ...images] = output ? outputLines(output) : [];
  const proof =
    result.verdict === 'found' ? `Proof: ${result.sentence} (${counted(result.replays, 'replay')})` : result.sentence;
  return [
    ...result.culprits.flatMap(culpritLines),
    ...(output ? [`Output: ${symptom}`, ...images] : []),
    ...suspects.map(({ sentence }) => `Suspect: ${sentence}`),
    proof,
  ];
}
