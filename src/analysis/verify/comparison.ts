import { formatName } from '../../formats/table.js';
import { bitsText, elementText } from '../../formats/text.js';
import type { Contents } from '../../ops/contents.js';
import { markEvent, markKind, type Mark } from '../../ops/mark.js';
import type { OutputOp } from '../../ops/op.js';
import { ROW_PADDING, UNWRITTEN, type Origin } from './provenance.js';
import { nothingLeftOut, type Mismatch, type Tally } from './report.js';
import type { Runs } from './runs.js';
import { judgeFor } from './tolerance.js';

const LISTED_MISMATCHES = 8;
const UNSETTLED: Origin = { ...UNWRITTEN };

/** Compares what the emulator holds with one witness. Both are tightly packed, and addresses count their bytes. */
class Comparison {
  readonly tally: Tally = {
    comparedBytes: 0,
    unknownBytes: 0,
    unknownCause: null,
    leftOut: nothingLeftOut(),
    mismatchedElements: 0,
    mismatches: [],
    tolerated: [],
  };

  constructor(
    private readonly source: OutputOp['source'],
    private readonly ours: Contents,
    private readonly theirs: Uint8Array,
  ) {}

  addRun(start: number, end: number, origin: Origin): void {
    const { marks, elementBytes } = this.ours;
    if (origin === ROW_PADDING) this.tally.leftOut.rowPadding += end - start;
    else if (origin === UNSETTLED) this.tally.leftOut.unsettled += end - start;
    else if (!marks) this.addDefined(start, end, origin);
    else {
      for (let from = start, to; from < end; from = to) {
        let element = Math.floor(from / elementBytes);
        const mark = marks[element];
        while (element * elementBytes < end && marks[element] === mark) element++;
        to = Math.min(end, element * elementBytes);
        if (mark === 0) this.addDefined(from, to, origin);
        else this.addMarked(to - from, mark);
      }
    }
  }

  private addMarked(bytes: number, mark: Mark): void {
    const kind = markKind(mark);
    if (kind !== 'unknown') {
      this.tally.leftOut[kind === 'undefined' ? 'undefined' : 'driverChosen'] += bytes;
      return;
    }
    this.tally.unknownBytes += bytes;
    this.tally.unknownCause ??= markEvent(mark);
  }

  private addDefined(start: number, end: number, origin: Origin): void {
    const { ours, theirs } = this;
    const { bytes } = ours;
    this.tally.comparedBytes += end - start;
    if (Buffer.compare(bytes.subarray(start, end), theirs.subarray(start, end)) === 0) return;
    const judge = judgeFor(origin.format, origin.tolerance);
    let tolerated = 0;
    for (let at = start; at < end; at++) {
      if (bytes[at] === theirs[at]) continue;
      const first = at - ((at + origin.bytes - origin.phase) % origin.bytes);
      const stop = first + origin.bytes;
      // A part of an element has no value to be near.
      const whole = first >= start && stop <= end;
      const verdict = whole ? judge(bytes, theirs, first) : 'different';
      if (verdict === 'tolerated') tolerated++;
      else if (verdict === 'different') {
        this.addMismatch(Math.max(first, start), Math.min(stop, end), whole ? origin : { ...origin, format: 0 });
      }
      at = stop - 1;
    }
    if (tolerated > 0) this.addTolerated(tolerated, origin);
  }

  private addTolerated(elements: number, { writer, tolerance: { kind } }: Origin): void {
    if (!writer || kind === 'exact') return;
    const use = this.tally.tolerated.find(({ event }) => event === writer.event);
    if (use) use.elements += elements;
    else this.tally.tolerated.push({ ...writer, tolerance: kind, elements });
  }

  private addMismatch(start: number, end: number, { format, writer }: Origin): void {
    if (this.tally.mismatchedElements++ >= LISTED_MISMATCHES) return;
    const text = (bytes: Uint8Array): string =>
      format === 0 ? bitsText(bytes.subarray(start, end)) : elementText(format, bytes.subarray(start, end));
    this.tally.mismatches.push({
      ...this.positionOf(start),
      format: format === 0 ? null : formatName(format),
      expected: text(this.theirs),
      got: text(this.ours.bytes),
      writer,
    });
  }

  private positionOf(address: number): Pick<Mismatch, 'x' | 'y' | 'z' | 'offset'> {
    const { source } = this;
    if (source.kind === 'buffer') return { offset: source.offset + address };
    const { width, height, elementBytes } = this.ours;
    const element = Math.floor(address / elementBytes);
    const row = Math.floor(element / width);
    return { x: source.x + (element % width), y: source.y + (row % height), z: source.z + Math.floor(row / height) };
  }
}

export function compareWitness(op: OutputOp, ours: Contents, theirs: Uint8Array, origins: Runs<Origin>): Tally {
  const { source } = op;
  if (source.kind === 'buffer') {
    for (const { offset, size } of op.unsettled) {
      origins.paint(offset - source.offset, offset - source.offset + size, UNSETTLED);
    }
  }
  const comparison = new Comparison(source, ours, theirs);
  for (const { start, end, value } of origins.within(0, ours.bytes.length, UNWRITTEN)) {
    comparison.addRun(start, end, value);
  }
  return comparison.tally;
}
