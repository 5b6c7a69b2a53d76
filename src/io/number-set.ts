import { InputError } from './errors.js';

/** Event or call numbers, written like `12,40-90`. `40-` runs to the end. */
export class NumberSet {
  private constructor(readonly ranges: readonly (readonly [first: number, last: number])[]) {}

  static parse(text: string): NumberSet {
    return new NumberSet(
      text.split(',').map((part) => {
        const match = /^\s*(\d{1,15})\s*(?:(-)\s*(\d{1,15})?\s*)?$/.exec(part);
        if (!match) throw new InputError(`"${part}" in "${text}" is no number or range. Write a set like 12,40-90.`);
        const first = Number(match[1]);
        const last = match[2] ? Number(match[3] ?? Infinity) : first;
        if (last < first) throw new InputError(`The range ${part.trim()} runs backwards.`);
        return [first, last];
      }),
    );
  }

  has(value: number): boolean {
    return this.ranges.some(([first, last]) => value >= first && value <= last);
  }

  get last(): number {
    return Math.max(...this.ranges.map(([, last]) => last));
  }
}
