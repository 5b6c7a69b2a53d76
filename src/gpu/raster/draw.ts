import type { DrawOp } from '../../ops/op.js';
import type { Gpu } from '../gpu.js';
import { UnsupportedError } from '../unsupported.js';

export function draw(_gpu: Gpu, _op: DrawOp): void {
  throw new UnsupportedError('draw');
}
