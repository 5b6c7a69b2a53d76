// Beside each word of group-shared memory lie two stamps: who last wrote it, and who has read it. A stamp counts only
// until the next barrier, so two threads race if one finds the other's stamp still fresh.
import type { MemoryRange, Value } from '../../../shader/ir/program.js';
import { SEVERAL_THREADS } from './sites.js';
import type { Writer } from './writer.js';

// From the top, a stamp holds the count of barriers plus one, a bit for atomics, and the thread's number plus one.
const [THREAD_BITS, ATOMIC, PHASE_SHIFT] = [0x7ff, 0x800, 12];
const SEVERAL = SEVERAL_THREADS + 1;
/** Several threads wrote one value, so their order cannot show. */
const AGREED = SEVERAL + 1;
const NOWHERE = 0x7ffffff0;

type Side = 'read' | 'write';

export interface Place {
  /** From the start of all shared memory. */
  readonly address: Value;
  readonly valid: Value;
  /** No two lanes have the same address. */
  readonly isOwn: boolean;
}

/** One word, as a thread finds it before its access. */
export interface Word extends Place {
  readonly shadow: Value;
  readonly own: Value;
  readonly stamps: Record<Side, Value>;
  readonly places: Record<Side, Value>;
}

export class SharedMemory {
  /** Counts barriers. */
  readonly phase: number;
  readonly range: MemoryRange;
  /** Words for each side: its stamp, and where faults are followed the place of its access. */
  private readonly width: number;

  constructor(
    private readonly w: Writer,
    sharedBytes: number,
    follows: boolean,
  ) {
    this.phase = w.newVariable();
    this.width = follows ? 2 : 1;
    this.range = { space: 'shared', offset: sharedBytes, bytes: 2 * this.width * sharedBytes, stride: 0 };
  }

  passBarrier(): void {
    const { w, phase: variable } = this;
    w.emit({ op: 'set', variable }, w.by('iadd', w.emit({ op: 'get', variable })[0], 1 << PHASE_SHIFT));
  }

  look(place: Place): Word {
    const { w, width } = this;
    const [thread] = w.emit({ op: 'special', name: 'thread-index', component: 0 });
    const shadow = this.shadowOf(place);
    const words = this.load(shadow);
    return {
      ...place,
      shadow,
      own: w.compute('iadd', this.freshStamp(1), thread),
      stamps: { write: words[0], read: words[width] },
      places: { write: words[width - 1], read: words[2 * width - 1] },
    };
  }

  /** Where races are not looked for, any stamp will do. */
  noteWritten(place: Place): void {
    this.access('store-words', this.shadowOf(place), this.w.constant(1));
  }

  hasFewReaders(place: Place): Value {
    return this.w.compute('ine', this.load(this.shadowOf(place))[this.width], this.freshStamp(SEVERAL));
  }

  isUnwritten({ valid, stamps }: Word): Value {
    return this.w.all(valid, this.w.by('ieq', stamps.write, 0));
  }

  read(word: Word): void {
    const { w } = this;
    const { write, read } = word.stamps;
    const written = this.isOthers(word, write);
    w.if(written, () => this.race(word, 'read', 'write', w.by('ine', this.threadOf(write), AGREED)));
    const wanted = w.compute('select', this.isOthers(word, read), this.freshStamp(SEVERAL), word.own);
    w.if(w.compute('ine', wanted, read), () => {
      this.store(word, 'read', wanted);
      if (word.isOwn) return;
      // Of lanes that store at once, only one stamp stays.
      w.if(w.compute('ine', this.load(word.shadow)[this.width], wanted), () =>
        this.store(word, 'read', this.freshStamp(SEVERAL)),
      );
    });
  }

  /** A store that changes nothing races with nothing. */
  beforeWrite(word: Word, old: Value, value: Value): void {
    const { w } = this;
    const changes = w.compute('or', w.compute('ine', old, value), this.isUnwritten(word));
    for (const side of ['write', 'read'] as const)
      this.race(word, 'write', side, w.all(changes, this.isOthers(word, word.stamps[side])), value);
    const agrees = w.all(w.not(changes), this.isOthers(word, word.stamps.write));
    const stamp = w.compute('select', changes, word.own, this.freshStamp(AGREED));
    w.if(w.compute('or', changes, agrees), () => this.store(word, 'write', stamp));
  }

  /** `now` is what the word holds, which may be another lane's value. */
  afterWrite(word: Word, now: Value, value: Value): void {
    const { w } = this;
    const after = this.look(word);
    w.if(this.isOthers(word, after.stamps.write), () => {
      this.race(after, 'write', 'write', w.compute('ine', now, value), value);
      w.if(w.compute('ieq', now, value), () => this.store(word, 'write', this.freshStamp(AGREED)));
    });
  }

  update(word: Word): void {
    const { w } = this;
    const { write, read } = word.stamps;
    const others = this.isOthers(word, write);
    this.race(word, 'write', 'write', w.all(others, w.by('ieq', w.by('and', write, ATOMIC), 0)));
    this.race(word, 'write', 'read', this.isOthers(word, read));
    this.store(word, 'write', w.by('or', w.compute('select', others, this.freshStamp(SEVERAL), word.own), ATOMIC));
  }

  private threadOf(stamp: Value): Value {
    return this.w.by('and', stamp, THREAD_BITS);
  }

  private freshStamp(thread: number): Value {
    return this.w.by('iadd', this.w.emit({ op: 'get', variable: this.phase })[0], (1 << PHASE_SHIFT) + thread);
  }

  private shadowOf({ address, valid }: Place): Value {
    const { w } = this;
    return w.compute('select', valid, w.by('shl', address, this.width), w.constant(NOWHERE));
  }

  /** It is fresh, and not this thread's alone. */
  private isOthers({ own }: Word, stamp: Value): Value {
    const { w } = this;
    const difference = w.by('and', w.compute('xor', stamp, own), ~ATOMIC);
    return w.by('ult', w.by('isub', difference, 1), THREAD_BITS);
  }

  private race(word: Word, access: Side, other: Side, condition: Value, value: Value = word.address): void {
    const { w } = this;
    const site = w.site({ kind: 'race', place: w.place, access, other });
    w.watch(site, condition, value, [
      word.address,
      w.by('isub', this.threadOf(word.stamps[other]), 1),
      word.places[other],
      value,
    ]);
  }

  private access(operation: 'load-words' | 'store-words', offset: Value, ...words: Value[]): Value[] {
    const { w } = this;
    const [[handle], zero] = [w.emit({ op: 'memory', range: this.range }), w.constant(0)];
    return w.emit({ op: operation, bytes: 4 }, handle, zero, offset, zero, ...words);
  }

  private load(shadow: Value): Value[] {
    return this.access('load-words', shadow);
  }

  private store({ shadow }: Word, side: Side, stamp: Value): void {
    const { w, width } = this;
    const words = width === 1 ? [stamp] : [stamp, w.constant(w.place)];
    this.access('store-words', side === 'write' ? shadow : w.by('iadd', shadow, 4 * width), ...words);
  }
}
