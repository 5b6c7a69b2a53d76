import { f32x4, i32x4, type V128 } from '../wasm/index.js';

/** The lanes of a quad that are subtracted, and those that they are subtracted from. */
const DIFFERENCES = {
  coarse: { x: ['0000', '1111'], y: ['0000', '2222'] },
  fine: { x: ['0022', '1133'], y: ['0101', '2323'] },
};

export function derivative(quad: V128, along: 'x' | 'y', grain: 'coarse' | 'fine' = 'coarse'): V128 {
  const [from, to] = DIFFERENCES[grain][along].map((lanes) => i32x4.shuffle(quad, quad, [...lanes].map(Number)));
  return f32x4.sub(to, from);
}
