export interface Run<T> {
  readonly start: number;
  readonly end: number;
  readonly value: T;
}

/** Values over half-open ranges that never overlap. Neighbours with the same value merge. */
export class Runs<T> {
  private readonly runs: Run<T>[] = [];

  /** Cut to the range, in order, with `gap` wherever nothing was painted. */
  within(start: number, end: number, gap: T): Run<T>[] {
    const found: Run<T>[] = [];
    let at = start;
    for (let i = this.firstEndingAfter(start); i < this.runs.length && this.runs[i].start < end; i++) {
      const run = this.runs[i];
      if (run.start > at) found.push({ start: at, end: run.start, value: gap });
      found.push({ start: Math.max(at, run.start), end: Math.min(end, run.end), value: run.value });
      at = run.end;
    }
    if (at < end) found.push({ start: at, end, value: gap });
    return found;
  }

  paint(start: number, end: number, value: T): void {
    if (start >= end) return;
    // Runs that only touch the range are taken too, so that they can merge with it.
    const first = this.firstEndingAfter(start - 1);
    let stop = first;
    while (stop < this.runs.length && this.runs[stop].start <= end) stop++;
    const painted = { start, end, value };
    const pieces: Run<T>[] = [painted];
    if (stop > first) {
      const [left, right] = [this.runs[first], this.runs[stop - 1]];
      if (left.value === value) painted.start = Math.min(start, left.start);
      else if (left.start < start) pieces.unshift({ ...left, end: start });
      if (right.value === value) painted.end = Math.max(end, right.end);
      else if (right.end > end) pieces.push({ ...right, start: end });
    }
    this.runs.splice(first, stop - first, ...pieces);
  }

  private firstEndingAfter(position: number): number {
    let [low, high] = [0, this.runs.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.runs[middle].end > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
