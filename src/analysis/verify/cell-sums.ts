/** Sums over any square of cells, from a summed-area table. */
export class CellSums {
  private readonly sums: Float64Array;

  constructor(
    private readonly columns: number,
    private readonly rows: number,
  ) {
    this.sums = new Float64Array((columns + 1) * (rows + 1));
  }

  add(column: number, row: number, value: number): void {
    this.sums[(row + 1) * (this.columns + 1) + column + 1] += value;
  }

  finish(): void {
    const { sums } = this;
    const pitch = this.columns + 1;
    for (let row = 1; row <= this.rows; row++) {
      for (let at = row * pitch + 1, inRow = 0; at < (row + 1) * pitch; at++)
        sums[at] = sums[at - pitch] + (inRow += sums[at]);
    }
  }

  square(column: number, row: number, side: number): number {
    const { sums } = this;
    const pitch = this.columns + 1;
    const at = row * pitch + column;
    return sums[at] - sums[at + side] - sums[at + side * pitch] + sums[at + side * pitch + side];
  }
}
