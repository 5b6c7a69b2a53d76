// Carries out a clear in one strip, just before the draws that follow it, so that they find the strip in the cache.
import type { KernelBody } from '../../gpu.js';
import { i32, select, v128 } from '../../wasm/index.js';
import { CHUNK, FILL, LAST_STRIP, STRIP_SHIFT } from '../records.js';
import { element, minimum } from './common.js';

/** Two rows of a layer must be a whole number of these. */
export const FILL_STEP = 32;

export const fillKernel: KernelBody = (fn, chunk, strip) => {
  const fill = fn.let(i32.load(chunk, CHUNK.inputs));
  const pattern = fn.let(v128.load(fill, FILL.pattern));
  const [rowBytes, rows] = [FILL.rowBytes, FILL.rows].map((field) => fn.let(i32.load(fill, field)));
  const top = fn.let(i32.shl(strip, STRIP_SHIFT));
  const bottom = fn.let(select(i32.eq(strip, LAST_STRIP), rows, minimum(i32.add(top, 1 << STRIP_SHIFT), rows)));
  fn.for(0, i32.load(fill, FILL.layers), 1, (layer) => {
    const start = fn.let(element(i32.load(fill, FILL.address), i32.mul(layer, rows), rowBytes));
    fn.for(element(start, top, rowBytes), fn.let(element(start, bottom, rowBytes)), FILL_STEP, (address) => {
      for (let offset = 0; offset < FILL_STEP; offset += 16) fn.emit(v128.store(address, pattern, offset));
    });
  });
};
