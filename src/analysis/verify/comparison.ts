import { formatName } from '../../formats/table.js';
import { bitsText, elementText } from '../../formats/text.js';
import type { Contents } from '../../ops/contents.js';
import { markEvent, markKind, type Mark } from '../../ops/mark.js';
import type { OutputOp } from '../../ops/op.js';
import type { Origin } from './origin.js';
import { PicturePair, State, type Piece } from './picture-pair.js';
import { judgePicture, type Judging } from './picture-verdict.js';
import { NOTHING, ROW_PADDING, type Source } from './provenance.js';
import type { Mismatch, Tally } from './report.js';
import type { Runs } from './runs.js';
import { Tallier } from './tallier.js';
import type { Picture } from './texel-origins.js';
import { judgeFor } from './tolerance.js';

const UNSETTLED: Source = { ...NOTHING };
const EXCUSES = ['level-of-detail', 'anisotropy', 'edge'] as const;

export interface JudgedPicture {
  readonly pair: PicturePair;
  readonly states: Uint8Array;
}

export interface Compared {
  readonly tally: Tally;
  readonly mismatchedPictures: readonly JudgedPicture[];
}

/** Compares what the emulator holds with one witness. Both are tightly packed, and addresses count their bytes. */
class WitnessComparer {
  private readonly tallier = new Tallier();
  private readonly mismatchedPictures: JudgedPicture[] = [];
  /** The pictures whose pieces are still coming. */
  private readonly open = new Map<Picture, Piece[]>();

  constructor(
    private readonly source: OutputOp['source'],
    private readonly ours: Contents,
    private readonly theirs: Uint8Array,
    private readonly judging: Judging,
  ) {}

  addRun(start: number, end: number, source: Source): void {
    const { marks, elementBytes } = this.ours;
    const { leftOut } = this.tallier.tally;
    if (source === ROW_PADDING) leftOut.rowPadding += end - start;
    else if (source === UNSETTLED) leftOut.unsettled += end - start;
    else if (!marks) this.addDefined(start, end, source);
    else {
      for (let from = start, to; from < end; from = to) {
        let element = Math.floor(from / elementBytes);
        const mark = marks[element];
        while (element * elementBytes < end && marks[element] === mark) element++;
        to = Math.min(end, element * elementBytes);
        if (mark === 0) this.addDefined(from, to, source);
        else this.addMarked(to - from, mark, source.picture);
      }
    }
  }

  finish(): Compared {
    for (const [picture, pieces] of this.open) this.addPicture(picture, pieces);
    return { tally: this.tallier.finish(), mismatchedPictures: this.mismatchedPictures };
  }

  private addMarked(bytes: number, mark: Mark, picture: Picture | undefined): void {
    const { tally } = this.tallier;
    const kind = markKind(mark);
    if (kind !== 'unknown') {
      tally.leftOut[kind === 'undefined' ? 'undefined' : 'driverChosen'] += bytes;
      return;
    }
    tally.unknownBytes += bytes;
    tally.unknownCause ??= markEvent(mark);
    if (picture) this.tallier.addTexels(bytes / picture.elementBytes, bytes / picture.elementBytes);
  }

  private addDefined(start: number, end: number, { origin, picture, base }: Source): void {
    this.tallier.tally.comparedBytes += end - start;
    if (origin) return this.addElements(start, end, origin, base);
    const size = picture.elementBytes;
    const first = Math.min(end, base + Math.ceil((start - base) / size) * size);
    const stop = Math.max(first, base + Math.floor((end - base) / size) * size);
    for (const [from, to] of [
      [start, first],
      [stop, end],
    ]) {
      if (from === to) continue;
      const stamp = picture.stamps[Math.floor((from - base) / size)];
      this.addElements(from, to, picture.table.originOf(stamp, picture.format), base);
    }
    if (first === stop) return;
    let pieces = this.open.get(picture);
    const last = pieces?.at(-1);
    // A buffer may hold one picture twice.
    const startsAgain = last !== undefined && first - base < last.end - last.base;
    if (startsAgain) this.addPicture(picture, pieces!);
    if (!pieces || startsAgain) this.open.set(picture, (pieces = []));
    pieces.push({ start: first, end: stop, base });
  }

  private isSame(start: number, end: number): boolean {
    return Buffer.compare(this.ours.bytes.subarray(start, end), this.theirs.subarray(start, end)) === 0;
  }

  private addElements(start: number, end: number, origin: Origin, base: number): void {
    if (this.isSame(start, end)) return;
    const { theirs, tallier } = this;
    const { bytes } = this.ours;
    const judge = judgeFor(origin.format, origin.tolerance);
    for (let at = start; at < end; at++) {
      if (bytes[at] === theirs[at]) continue;
      const first = base + Math.floor((at - base) / origin.bytes) * origin.bytes;
      const stop = first + origin.bytes;
      // A part of an element has no value to be near.
      const whole = first >= start && stop <= end;
      const verdict = whole ? judge(bytes, theirs, first) : 'different';
      if (verdict === 'tolerated') tallier.addTolerated(origin.writer, origin.tolerance.kind);
      else if (verdict === 'different') {
        tallier.addMismatch(origin, null, () =>
          this.describe(Math.max(first, start), Math.min(stop, end), whole ? origin : { ...origin, format: 0 }),
        );
      }
      at = stop - 1;
    }
  }

  private addPicture(picture: Picture, pieces: readonly Piece[]): void {
    const { tallier } = this;
    const { location, width, height, elementBytes } = picture;
    const texels = pieces.reduce((sum, { start, end }) => sum + end - start, 0) / elementBytes;
    if (pieces.every(({ start, end }) => this.isSame(start, end))) return tallier.addTexels(texels, 0);
    const pair = new PicturePair(picture, pieces, this.ours.bytes, this.theirs);
    const { states, far, largest, ...verdict } = judgePicture(pair, this.judging);
    const placeOf = (texel: number): { x: number; y: number } => ({
      x: location.x + (texel % width),
      y: location.y + (Math.floor(texel / width) % height),
    });
    tallier.addTexels(texels, far);
    tallier.addVerdict(verdict);
    if (largest) {
      const { texel, ...size } = largest;
      tallier.addDifference({ ...size, ...placeOf(texel) });
    }
    states.forEach((state, texel) => {
      if (state <= State.same) return;
      const { origin } = pair.ruleAt(texel);
      if (state !== State.mismatched) {
        return tallier.addTolerated(
          origin.writer,
          EXCUSES.find((name) => State[name] === state) ?? origin.tolerance.kind,
        );
      }
      const place = placeOf(texel);
      tallier.addMismatch(origin, place, () => {
        const at = pair.addressOf(texel);
        const format = origin.bytes === elementBytes ? origin.format : picture.format;
        const z = location.z + Math.floor(texel / (width * height));
        return {
          ...place,
          z,
          texture: location.resource.id,
          ...this.describe(at, at + elementBytes, { ...origin, format }),
        };
      });
    });
    if (states.includes(State.mismatched)) this.mismatchedPictures.push({ pair, states });
  }

  private describe(start: number, end: number, { format, writer }: Origin): Mismatch {
    const { source } = this;
    const text = (bytes: Uint8Array): string =>
      format === 0 ? bitsText(bytes.subarray(start, end)) : elementText(format, bytes.subarray(start, end));
    return {
      ...(source.kind === 'buffer' && { offset: source.offset + start }),
      format: format === 0 ? null : formatName(format),
      expected: text(this.theirs),
      got: text(this.ours.bytes),
      writer,
    };
  }
}

export function compareWitness(
  op: OutputOp,
  ours: Contents,
  theirs: Uint8Array,
  sources: Runs<Source>,
  judging: Judging,
): Compared {
  const { source } = op;
  if (source.kind === 'buffer') {
    for (const { offset, size } of op.unsettled) {
      sources.paint(offset - source.offset, offset - source.offset + size, UNSETTLED);
    }
  }
  const comparer = new WitnessComparer(source, ours, theirs, judging);
  for (const { start, end, value } of sources.within(0, ours.bytes.length, NOTHING)) comparer.addRun(start, end, value);
  return comparer.finish();
}
