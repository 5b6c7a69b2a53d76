import type { Op } from './op.js';
import { isWork, type Work } from './work.js';

/** Enough for the first command of an indirect op. */
const SPECIMEN_WORDS = 64;

/** An indirect op hides its state until it is expanded. Made-up arguments give a draw or dispatch that shows it. */
export function specimenOf(op: Op): Work | null {
  if (op.kind !== 'indirect') return isWork(op) ? op : null;
  for (const word of [1, 0]) {
    const inputs = op.inputs.map(({ size }) => {
      const words = new Uint32Array(Math.ceil(size / 4)).fill(word, 0, SPECIMEN_WORDS);
      return new Uint8Array(words.buffer, 0, size);
    });
    for (const inner of op.expand(inputs)) {
      const specimen = specimenOf(inner);
      if (specimen) return specimen;
    }
  }
  return null;
}

/** The draws and dispatches among some ops, with a specimen for each indirect one. */
export const specimensOf = (ops: readonly Op[]): Work[] => ops.flatMap((op) => specimenOf(op) ?? []);
