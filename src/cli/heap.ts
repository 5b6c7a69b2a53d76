import { setFlagsFromString } from 'node:v8';

/**
 * Streaming makes garbage of frames that have lived long enough to be promoted. On a large machine V8 lets the heap
 * grow to four times what is alive before it collects, and the peak would then be mostly garbage.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=60');
}
