// The tests for loads, stores and atomics on buffers and on shared memory.
import type { MemoryRange, Program, StatementOf, Value } from '../../../shader/ir/program.js';
import { operandsOf } from '../../../shader/ir/signatures.js';
import type { Shader } from '../../../shader/shader.js';
import { lanesApart } from './lanes-apart.js';
import { SharedMemory, type Place, type Word } from './shared-memory.js';
import type { WatchOptions } from './sites.js';
import type { Tests } from './tests.js';
import { sharedRangeOf, unorderedLoads } from './unordered.js';
import type { Writer } from './writer.js';

type WordAccess = StatementOf<'load-words' | 'store-words' | 'atomic'>;

/** `nth` counts words from the address of the access. */
type WordPlace = Place & { readonly nth: number };

/** An atomic has a handle and three words of address before it. */
const FIRST_OPERAND = 4;
/** Their addresses stay in registers until they are tested. */
const MAX_PUT_OFF = 24;

export class WordFaults {
  readonly shared: SharedMemory | null;
  private readonly isApart: (value: Value) => boolean;
  /** The first results of the loads that are tested for races. */
  private readonly mayRace: ReadonlySet<Value>;
  private readonly putOff: { readonly place: number; readonly test: () => void }[] = [];
  private least: Value | null = null;

  constructor(
    private readonly w: Writer,
    private readonly tests: Tests,
    private readonly shader: Shader,
    program: Program,
    private readonly options: WatchOptions,
  ) {
    this.isApart = lanesApart(shader, program, tests.fixed);
    this.shared = program.sharedBytes > 0 ? new SharedMemory(w, program.sharedBytes, options.response === 'ask') : null;
    const loads = this.shared && options.faults === 'all' ? unorderedLoads(program.body, tests.fixed) : [];
    this.mayRace = new Set(Array.from(loads, ({ results }) => results[0]));
  }

  /** The words that an access needs, counted from its address. */
  private wordsUsed(statement: WordAccess): number[] {
    if (statement.op === 'atomic') return statement.bytes === 8 ? [0, 1] : [0];
    if (statement.op === 'store-words') return operandsOf(statement, statement.args).words.map((_, i) => i);
    return statement.results.flatMap((value, i) => (this.tests.used.has(value) ? [i] : []));
  }

  add(statement: WordAccess): void {
    const { w } = this;
    const [handle, index, offset] = statement.args;
    const range = sharedRangeOf(statement, this.tests.fixed);
    if (range)
      return statement.op === 'load-words' ? this.loadShared(statement, range) : this.writeShared(statement, range);
    w.keep(statement);
    const binding = this.tests.fixed.bindingOf(handle);
    if (binding === null || this.options.faults !== 'all') return;
    const { stride, shape } = this.shader.bindings[binding];
    const bytes = Math.min(statement.bytes, 4) * ((this.wordsUsed(statement).at(-1) ?? 0) + 1);
    if (stride > 0) this.tests.limit(statement, 'structure', offset, Math.max(0, stride - bytes + 1));
    if (!this.options.unchecked.includes(binding) || (shape !== 'raw' && shape !== 'structured')) return;
    const [size] = this.tests.sizeOf(handle);
    const isPast =
      stride > 0
        ? w.compute('uge', index, size)
        : w.compute('or', w.compute('uge', offset, size), w.compute('ult', size, w.by('iadd', offset, bytes)));
    this.tests.outOfRange(statement, 'root', w.all(isPast, w.by('ine', size, 0)), stride > 0 ? index : offset);
  }

  private placesOf(statement: WordAccess, { offset: start, bytes, stride }: MemoryRange): WordPlace[] {
    const { w } = this;
    const [, index, offset] = statement.args;
    const aligned = w.by('and', offset, ~3);
    const base = w.by('iadd', stride > 0 ? w.compute('iadd', w.by('imul', index, stride), aligned) : aligned, start);
    const isOwn = stride > 0 ? this.isApart(index) : this.isApart(offset) && this.tests.fixed.isInvariant(index);
    return this.wordsUsed(statement).map((nth) => {
      const fits = w.by('ult', offset, Math.max(0, (stride || bytes) - 4 * nth));
      const valid = stride > 0 ? w.all(fits, w.by('ult', index, bytes / stride)) : fits;
      return { nth, address: w.by('iadd', base, 4 * nth), valid, isOwn };
    });
  }

  private requireInRange(statement: WordAccess, { stride }: MemoryRange, { valid, nth }: WordPlace): void {
    if (this.options.faults !== 'all') return;
    const [, index, offset] = statement.args;
    const shown = stride > 0 ? index : offset;
    this.tests.outOfRange(statement, 'shared', this.w.not(valid), shown, [statement.results[nth]]);
  }

  private requireWritten({ args, results }: WordAccess, word: Word, nth: number): void {
    this.tests.spoil(this.tests.unwritten('shared'), this.shared!.isUnwritten(word), [results[nth]], args.slice(1, 3));
  }

  private loadShared(statement: WordAccess, range: MemoryRange): void {
    const { w } = this;
    const shared = this.shared!;
    const mayRace = this.mayRace.has(statement.results[0]);
    const onlyTrips = this.options.response === 'trip';
    const testWord = (place: WordPlace): void => {
      const word = shared.look(place);
      this.requireWritten(statement, word, place.nth);
      this.requireInRange(statement, range, place);
      if (mayRace) shared.read(word);
    };
    const testAll = (): void => {
      for (const place of this.placesOf(statement, range)) {
        // One tripped wire is enough, so a word that all threads read is looked at only by the first few.
        if (onlyTrips && mayRace && !place.isOwn) w.if(shared.hasFewReaders(place), () => testWord(place));
        else testWord(place);
      }
    };
    w.keep(statement);
    if (!onlyTrips || mayRace) return testAll();
    for (const nth of this.wordsUsed(statement)) {
      const value = statement.results[nth];
      this.least = this.least === null ? value : w.compute('umin', this.least, value);
    }
    if (this.putOff.push({ place: w.place, test: testAll }) === MAX_PUT_OFF) this.testLoads();
  }

  /**
   * A word that is unwritten or out of range reads as zero. So the tests of a run of loads are put off, and made only
   * if the least value that they gave is zero. Call this before control flow, a barrier and the end of a block.
   */
  testLoads(): void {
    const { w, least } = this;
    const { place: here } = w;
    const loads = this.putOff.splice(0);
    this.least = null;
    if (least === null) return;
    w.if(w.by('ieq', least, 0), () => {
      for (const { place, test } of loads) {
        w.place = place;
        test();
      }
    });
    w.place = here;
  }

  private writeShared(statement: WordAccess, range: MemoryRange): void {
    this.testLoads();
    const places = this.placesOf(statement, range);
    if (statement.op === 'atomic') this.updateShared(statement, places);
    else if (statement.op === 'store-words' && this.options.faults === 'all') this.storeShared(statement, places);
    else this.w.keep(statement);
    if (this.options.faults !== 'all') for (const place of places) this.shared!.noteWritten(place);
    for (const last of places.slice(-1)) this.requireInRange(statement, range, last);
  }

  private storeShared(statement: StatementOf<'store-words'>, places: readonly WordPlace[]): void {
    const { w } = this;
    const shared = this.shared!;
    const words = places.map((place) => shared.look(place));
    const contents = (): Value[] =>
      w.emit({ op: 'load-words', bytes: 4 }, ...statement.args.slice(0, 3), w.constant(0));
    const [old, values] = [contents(), operandsOf(statement, statement.args).words];
    words.forEach((word, i) => shared.beforeWrite(word, old[i], values[i]));
    w.keep(statement);
    const now = places[0]?.isOwn ? null : contents();
    if (now) words.forEach((word, i) => shared.afterWrite(word, now[i], values[i]));
  }

  private updateShared(statement: StatementOf<'atomic'>, places: readonly WordPlace[]): void {
    const { w, tests } = this;
    const shared = this.shared!;
    const words = places.map((place) => shared.look(place));
    let operand = statement.args[FIRST_OPERAND];
    // What it leaves behind depends on what was there.
    if (statement.function !== 'exchange')
      operand = tests.watched(
        tests.unwritten('shared'),
        shared.isUnwritten(words[0]),
        operand,
        statement.args.slice(1, 3),
      );
    w.keep({ ...statement, args: statement.args.with(FIRST_OPERAND, operand) });
    words.forEach((word, i) => {
      this.requireWritten(statement, word, i);
      if (this.options.faults === 'all') shared.update(word);
    });
  }
}
