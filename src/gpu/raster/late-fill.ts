import type { Gpu } from '../gpu.js';
import type { FillLater } from '../memory/mapping.js';
import { FILL_STEP, fillKernel } from './kernels/fill.js';
import { CHUNK, DRAW, FILL, NO_KERNEL } from './records.js';
import { Scheduler, stripsAbove } from './scheduler.js';

const PATTERN_BYTES = 16;
/** Smaller clears are quicker on the host. */
const FEWEST_BYTES = 2 ** 18;

/** Lets the strips of a batch write out a cleared attachment, as a chunk that has no geometry. */
export class LateFill {
  constructor(private readonly gpu: Gpu) {}

  readonly accept: FillLater = (address, { rowPitch, layerPitch, layers }, elementBytes, value) => {
    const [rowBytes, rows] = [rowPitch * elementBytes, layerPitch / rowPitch];
    if (PATTERN_BYTES % value.length !== 0 || (2 * rowBytes) % FILL_STEP !== 0 || rowBytes * rows < FEWEST_BYTES)
      return false;
    const { gpu } = this;
    const scheduler = gpu.unit(Scheduler);
    const kernel = gpu.kernel('fill', fillKernel);
    scheduler.reserve(DRAW.size + FILL.size);
    const { batch } = scheduler;
    const [draw, fill, chunk] = [batch.allocate(DRAW.size), batch.allocate(FILL.size), batch.addChunk(0, rows)];
    const { u8, u32 } = gpu.memory.arena;
    u32.fill(NO_KERNEL, (draw + DRAW.transforms) / 4, (draw + DRAW.rasterize) / 4);
    u32[(draw + DRAW.rasterize) / 4] = kernel.index;
    u32[(draw + DRAW.opaqueTargets) / 4] = 0;
    u8.fill(value, fill + FILL.pattern, fill + FILL.pattern + PATTERN_BYTES);
    u32.set([address, rowBytes, rows, layers], (fill + FILL.address) / 4);
    u32.set([0, stripsAbove(rows) - 1, layerPitch, draw], (chunk + CHUNK.firstStrip) / 4);
    u32[(chunk + CHUNK.inputs) / 4] = fill;
    return true;
  };
}
