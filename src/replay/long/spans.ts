import { partitionPoint } from '../../io/partition-point.js';

/** A set of numbers, held as half-open ranges that are in order and do not touch. */
export class Spans {
  /** Starts and ends by turns. */
  private readonly edges: number[] = [];

  meets(start: number, end: number): boolean {
    const at = this.countUpTo(start);
    return start < end && (at % 2 === 1 || this.edges[at] < end);
  }

  add(start: number, end: number): void {
    const at = this.countUpTo(start);
    if (at % 2 === 0 || this.edges[at] < end) this.assign(start, end, 0);
  }

  remove(start: number, end: number): void {
    if (this.meets(start, end)) this.assign(start, end, 1);
  }

  /** An edge is needed wherever the count of edges outside the range has this parity. */
  private assign(start: number, end: number, parity: number): void {
    if (start >= end) return;
    const [first, last] = [this.countUpTo(start - 1), this.countUpTo(end)];
    const edges = [...(first % 2 === parity ? [start] : []), ...(last % 2 === parity ? [end] : [])];
    this.edges.splice(first, last - first, ...edges);
  }

  private countUpTo(value: number): number {
    return partitionPoint(this.edges.length, (at) => this.edges[at] <= value);
  }
}
