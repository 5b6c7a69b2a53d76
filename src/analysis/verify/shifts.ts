// Filtering moves single pixels far, but hardly the mean of an area. So an area whose mean has moved is wrong, even if
// each of its pixels could be right.
import { clamp } from '../../formats/channel.js';
import type { Channel } from '../../formats/table.js';
import { CellSums } from './cell-sums.js';
import { State, type PicturePair } from './picture-pair.js';
import { isInteger, stepOf } from './tolerance.js';

/** The most that rounding may move a mean, as a level. */
const MEAN_ERROR = 2.5 / 255;
/** The roundings of many blends mostly cancel over an area. */
const DRIFT_SHARE = 0.25;
const CELL = 4;

interface Square {
  /** In cells. */
  readonly side: number;
  /** A wider filter brings in what is outside. This share of what other filters change in the texels may show in the mean. */
  readonly leak: number;
  /** What its mean counts for beside its pattern in `explainedShift`. A few cells cannot tell the two apart. */
  readonly meanWeight: number;
}

const SQUARES: readonly Square[] = [
  { side: 2, leak: 0.27, meanWeight: 1 },
  { side: 4, leak: 0.08, meanWeight: 1 },
  // Wherever an area of 32x32 pixels lies, it holds one of these. The mean decides only where there is no pattern.
  { side: 7, leak: 0, meanWeight: 0.05 },
];

/** Sums over the texels of one cell that passed. */
interface Cell {
  readonly count: number;
  /** Of the driver's level less ours. */
  readonly shift: number;
  /** Of the most that any of the other lawful pictures changes a texel. */
  readonly spread: number;
  /** Of the step from each of our texels to the next in the cell. */
  readonly slope: number;
  /** Of what each of the other lawful pictures changes. */
  readonly changes: readonly number[];
}

/** A filter reaches over texels, not pixels. So it reaches farther where the picture is smooth beside what filters change. */
function leakedShift(cells: readonly Cell[], leak: number): number {
  const spread = cells.reduce((sum, cell) => sum + cell.spread, 0);
  const slope = cells.reduce((sum, cell) => sum + cell.slope, 0);
  const magnification = spread > slope ? spread / slope : 1;
  return leak > 0 ? spread * Math.min(1, leak * magnification) : 0;
}

/**
 * How much of the shift of some cells one lawful picture explains. Mips need not have the same mean, but a driver that
 * leans to another mip follows its pattern too, by the same share. The pattern is that of the cells, not of the texels:
 * any two soft filters lose the same fine detail, which says nothing of their means.
 */
function explainedShift(cells: readonly Cell[], variant: number, meanWeight: number): number {
  let [count, shift, change, products, squares] = [0, 0, 0, 0, 0];
  for (const cell of cells) {
    count += cell.count;
    shift += cell.shift;
    change += cell.changes[variant];
    products += (cell.changes[variant] * cell.shift) / cell.count;
    squares += cell.changes[variant] ** 2 / cell.count;
  }
  const mean = ((1 - meanWeight) * change) / count;
  return clamp((products - mean * shift) / (squares - mean * change), 0, 1) * change;
}

/** The differences in one channel of one layer, by cells. */
class Shifts {
  readonly columns: number;
  readonly rows: number;
  readonly meanError: number;
  private readonly first: number;
  private readonly counts: CellSums;
  private readonly shifts: CellSums;
  private readonly errors: CellSums;
  /** Made only for the few squares that rounding does not explain. */
  private readonly cells = new Map<number, Cell>();

  constructor(
    private readonly pair: PicturePair,
    private readonly variants: readonly Uint8Array[],
    private readonly channel: Channel,
    layer: number,
  ) {
    const { width, height } = pair.picture;
    this.first = layer * width * height;
    [this.columns, this.rows] = [Math.floor(width / CELL), Math.floor(height / CELL)];
    this.meanError = Math.max(MEAN_ERROR, 1.1 * stepOf(channel));
    const tables = Array.from({ length: 3 }, () => new CellSums(this.columns, this.rows));
    [this.counts, this.shifts, this.errors] = tables;
    for (let row = 0; row < this.rows; row++) {
      for (let column = 0; column < this.columns; column++) this.addCell(column, row);
    }
    for (const sums of tables) sums.finish();
  }

  /** The `index`th texel of a cell. */
  texelOf(column: number, row: number, index: number): number {
    return (
      this.first + (row * CELL + Math.floor(index / CELL)) * this.pair.picture.width + column * CELL + (index % CELL)
    );
  }

  /** The driver's level less ours, or NaN for a texel that takes no part. */
  shiftAt(texel: number): number {
    const { pair, channel } = this;
    const state = pair.states[texel];
    if (state === State.leftOut || state === State.mismatched) return NaN;
    if (state === State.same) return 0;
    const shift = pair.level(pair.theirs, texel, channel) - pair.level(pair.ours, texel, channel);
    return Number.isFinite(shift) ? shift : NaN;
  }

  /** The way in which the mean of a square has moved unlawfully, or 0. */
  signOf(column: number, row: number, { side, leak, meanWeight }: Square): number {
    const shift = this.shifts.square(column, row, side);
    const excess = Math.abs(shift) - this.errors.square(column, row, side);
    if (excess <= 0 || this.counts.square(column, row, side) < (side * CELL) ** 2 / 2) return 0;
    const sign = Math.sign(shift);
    if (this.variants.length === 0) return sign;
    const cells = Array.from({ length: side * side }, (_, at) =>
      this.cellAt(column + (at % side), row + Math.floor(at / side)),
    ).filter(({ count }) => count > 0);
    const explained = this.variants.map((_, variant) => explainedShift(cells, variant, meanWeight) * sign);
    return excess > leakedShift(cells, leak) + Math.max(0, ...explained) ? sign : 0;
  }

  private addCell(column: number, row: number): void {
    const { pair, channel } = this;
    const isBounded = channel.type !== 'float';
    let [count, shifts, errors] = [0, 0, 0];
    for (let index = 0; index < CELL * CELL; index++) {
      const texel = this.texelOf(column, row, index);
      const shift = this.shiftAt(texel);
      const size = isBounded ? 1 : Math.max(1, Math.abs(pair.level(pair.ours, texel, channel)));
      if (!Number.isFinite(shift + size)) continue;
      count++;
      shifts += shift;
      errors += this.meanError * size + pair.ruleAt(texel).drift * DRIFT_SHARE;
    }
    this.counts.add(column, row, count);
    this.shifts.add(column, row, shifts);
    this.errors.add(column, row, errors);
  }

  private cellAt(column: number, row: number): Cell {
    const { pair, channel, variants, cells } = this;
    const key = row * this.columns + column;
    if (cells.has(key)) return cells.get(key)!;
    const cell = { count: 0, shift: 0, spread: 0, slope: 0, changes: variants.map(() => 0) };
    for (let index = 0; index < CELL * CELL; index++) {
      const texel = this.texelOf(column, row, index);
      const shift = this.shiftAt(texel);
      if (Number.isNaN(shift)) continue;
      const own = pair.level(pair.ours, texel, channel);
      let spread = 0;
      for (let i = 0; i < variants.length; i++) {
        const change = pair.level(variants[i], texel, channel) - own;
        if (!Number.isFinite(change)) continue;
        cell.changes[i] += change;
        spread = Math.max(spread, Math.abs(change));
      }
      cell.count++;
      cell.shift += shift;
      cell.spread += spread;
      const stepTo = (other: number): number =>
        Math.abs(pair.level(pair.ours, this.texelOf(column, row, other), channel) - own) || 0;
      cell.slope += Math.max(stepTo(index ^ 1), stepTo(index ^ CELL));
    }
    cells.set(key, cell);
    return cell;
  }
}

function* shiftedTexels(shifts: Shifts): Generator<number> {
  const { columns, rows, meanError } = shifts;
  const signs = new Int8Array(columns * rows);
  for (const square of SQUARES) {
    const { side } = square;
    for (let row = 0; row + side <= rows; row++) {
      for (let column = 0; column + side <= columns; column++) {
        const sign = shifts.signOf(column, row, square);
        for (let at = row * columns + column; sign && at < (row + side) * columns; at += columns)
          signs.fill(sign, at, at + side);
      }
    }
  }
  for (let cell = 0; cell < signs.length; cell++) {
    for (let index = 0; signs[cell] !== 0 && index < CELL * CELL; index++) {
      const texel = shifts.texelOf(cell % columns, Math.floor(cell / columns), index);
      if (shifts.shiftAt(texel) * signs[cell] > meanError) yield texel;
    }
  }
}

/** The texels that passed alone but are part of a shift. `variants` are other lawful pictures. */
export function findShifts(pair: PicturePair, variants: readonly Uint8Array[]): Set<number> {
  const found = new Set<number>();
  const loose = pair.states.findIndex((state) => state >= State.loose && state < State.edge);
  if (loose < 0) return found;
  for (const channel of pair.ruleAt(loose).channels.filter((one) => !isInteger(one))) {
    for (let layer = 0; layer < pair.picture.layers; layer++) {
      for (const texel of shiftedTexels(new Shifts(pair, variants, channel, layer))) found.add(texel);
    }
  }
  return found;
}
