import { InputError } from '../../io/errors.js';
import { IMPORT_LIMITS } from '../limits.js';
import { Cursor, Underflow } from './cursor.js';
import { type ApitraceCall, type Signature, Single, Struct, type Value } from './values.js';

export const NEWEST_VERSION = 6;

const EVENT = { enter: 0, leave: 1 } as const;
const DETAIL = { end: 0, argument: 1, result: 2, thread: 3, backtrace: 4, flags: 5 } as const;
const TYPE = {
  null: 0,
  false: 1,
  true: 2,
  negative: 3,
  positive: 4,
  float: 5,
  double: 6,
  string: 7,
  blob: 8,
  enum: 9,
  mask: 10,
  array: 11,
  struct: 12,
  pointer: 13,
  repr: 14,
  wideString: 15,
} as const;
const FRAME_DETAIL = { end: 0, lastString: 3, lastInteger: 5 } as const;

type Table<T> = Map<number, T>;

/** Turns the uncompressed stream of an apitrace file into calls, in the order in which they returned. */
export class ApitraceParser {
  readonly properties = new Map<string, string>();
  /** Null until the header has been read. */
  version: number | null = null;
  private readonly functions: Table<Signature> = new Map();
  private readonly structs: Table<readonly string[]> = new Map();
  private readonly enums: Table<Value> = new Map();
  private readonly masks: Table<true> = new Map();
  private readonly frames: Table<true> = new Map();
  /** What the current event has defined, to forget if it must be read again with more bytes. */
  private defined: [Table<unknown>, number][] = [];
  private readonly open = new Map<number, ApitraceCall>();
  private nextNumber = 0;
  private nameCount = 0;
  private valueCount = 0;
  private cursor = new Cursor(Buffer.alloc(0));
  private waiting: Buffer[] = [];
  private waitingBytes = 0;
  private wantedBytes = 0;

  constructor(private readonly onCall: (call: ApitraceCall) => void) {}

  /** How many calls have begun. */
  get callCount(): number {
    return this.nextNumber;
  }

  push(chunk: Buffer): void {
    this.waiting.push(chunk);
    this.waitingBytes += chunk.length;
    if (this.waitingBytes >= this.wantedBytes) this.parseWaiting();
  }

  /** Passes on the calls that never returned. False if there were any, or if the stream ends inside an event. */
  finish(): boolean {
    this.parseWaiting();
    for (const call of this.open.values()) this.onCall(call);
    return this.waitingBytes === 0 && this.open.size === 0;
  }

  private parseWaiting(): void {
    const buffer = this.waiting.length === 1 ? this.waiting[0] : Buffer.concat(this.waiting);
    this.waiting = [];
    this.waitingBytes = this.wantedBytes = 0;
    this.cursor = new Cursor(buffer);
    while (this.cursor.position < buffer.length) {
      const start = this.cursor.position;
      const { nameCount } = this;
      this.valueCount = 0;
      if (this.defined.length > 0) this.defined = [];
      let returned: ApitraceCall | undefined;
      try {
        if (this.version === null) this.header();
        else returned = this.event(this.version);
      } catch (error) {
        if (error instanceof InputError) throw this.damaged(error);
        if (!(error instanceof Underflow)) throw error;
        for (const [table, id] of this.defined) table.delete(id);
        this.nameCount = nameCount;
        this.waitFor(buffer.subarray(start), error.end - start);
        return;
      }
      if (returned) this.onCall(returned);
    }
  }

  private waitFor(begun: Buffer, length: number): void {
    if (length > IMPORT_LIMITS.callBytes) {
      throw this.damaged(new InputError(`a call of ${length} bytes is over the limit of ${IMPORT_LIMITS.callBytes}`));
    }
    this.waiting = [begun];
    this.waitingBytes = begun.length;
    // Doubling keeps the cost of reading an event again linear. The slack is for what follows a large blob.
    this.wantedBytes = Math.max(length + 4096, Math.min(2 * begun.length, IMPORT_LIMITS.callBytes));
  }

  private damaged(cause: InputError): InputError {
    const place = this.version === null ? 'in its header' : `near call ${this.nextNumber}`;
    return new InputError(`The apitrace file cannot be read ${place}: ${cause.message}.`);
  }

  private header(): void {
    const version = this.cursor.size();
    if (version > NEWEST_VERSION) {
      throw new InputError(`its format is version ${version}, and the newest that is known is ${NEWEST_VERSION}`);
    }
    if (version >= 6) {
      this.cursor.size(); // The semantic version.
      for (let name = this.name(); name !== ''; name = this.name()) {
        this.properties.set(name, this.cursor.bytes().toString('utf8', 0, IMPORT_LIMITS.nameBytes));
      }
    }
    this.version = version;
  }

  private event(version: number): ApitraceCall | undefined {
    const kind = this.cursor.byte();
    if (kind === EVENT.enter) {
      const thread = version >= 4 ? this.cursor.size() : 0;
      const signature = this.once(this.functions, () => ({ name: this.name(), argumentNames: this.names() }));
      const call: ApitraceCall = {
        number: this.nextNumber,
        thread,
        signature,
        values: [],
        result: null,
        returned: false,
      };
      this.details(call);
      if (this.open.size >= IMPORT_LIMITS.openCalls) {
        throw new InputError(`more than ${IMPORT_LIMITS.openCalls} calls have begun and not returned`);
      }
      this.open.set(this.nextNumber++, call);
      return undefined;
    }
    if (kind !== EVENT.leave) throw new InputError(`${kind} is not a kind of event`);
    const number = this.cursor.size();
    const call = this.open.get(number);
    if (!call) throw new InputError(`call ${number} returns without having begun`);
    this.details(call);
    this.open.delete(number);
    call.returned = true;
    return call;
  }

  private details(call: ApitraceCall): void {
    for (let kind = this.cursor.byte(); kind !== DETAIL.end; kind = this.cursor.byte()) {
      this.count(1);
      if (kind === DETAIL.argument) {
        const position = this.cursor.size();
        const value = this.value(0);
        if (position < call.signature.argumentNames.length) call.values[position] = value;
      } else if (kind === DETAIL.result) call.result = this.value(0);
      else if (kind === DETAIL.thread || kind === DETAIL.flags) this.cursor.size();
      else if (kind === DETAIL.backtrace) this.repeat(() => this.once(this.frames, () => this.skipFrame()));
      else throw new InputError(`${kind} is not a kind of call detail`);
    }
  }

  private skipFrame(): true {
    for (let kind = this.cursor.byte(); kind !== FRAME_DETAIL.end; kind = this.cursor.byte()) {
      this.count(1);
      if (kind <= FRAME_DETAIL.lastString) this.cursor.bytes();
      else if (kind <= FRAME_DETAIL.lastInteger) this.cursor.size();
      else throw new InputError(`${kind} is not a part of a stack frame`);
    }
    return true;
  }

  private value(depth: number): Value {
    if (depth > IMPORT_LIMITS.depth) throw new InputError(`values nest more than ${IMPORT_LIMITS.depth} deep`);
    const { cursor } = this;
    const type = cursor.byte();
    switch (type) {
      case TYPE.null:
        return null;
      case TYPE.false:
      case TYPE.true:
        return type === TYPE.true;
      case TYPE.negative:
        return -cursor.integer();
      case TYPE.positive:
      case TYPE.pointer:
        return cursor.integer();
      case TYPE.float:
        return new Single(cursor.take(4).readUInt32LE());
      case TYPE.double:
        return cursor.take(8).readDoubleLE();
      case TYPE.string:
      case TYPE.blob:
        return cursor.bytes();
      case TYPE.enum:
        if (this.version! < 3) return this.once(this.enums, () => this.singleEnum(depth));
        this.once(this.enums, () => this.skipNamed(() => this.value(depth + 1)));
        return this.value(depth + 1);
      case TYPE.mask:
        this.once(this.masks, () => this.skipNamed(() => cursor.integer()));
        return cursor.integer();
      case TYPE.array:
        return this.repeat(() => this.value(depth + 1));
      case TYPE.struct: {
        const names = this.once(this.structs, () => {
          this.name();
          return this.names();
        });
        this.count(names.length);
        return new Struct(
          names,
          names.map(() => this.value(depth + 1)),
        );
      }
      case TYPE.repr:
        // One form for people, then the one for machines.
        this.count(2);
        this.value(depth + 1);
        return this.value(depth + 1);
      case TYPE.wideString:
        return this.repeat(() => String.fromCodePoint(Math.min(cursor.size(), 0x10ffff))).join('');
      default:
        throw new InputError(`${type} is not a type of value`);
    }
  }

  /** Reads an id, and its definition if this is its first use. */
  private once<T>(table: Table<T>, define: () => T): T {
    const id = this.cursor.size();
    let entry = table.get(id);
    if (entry === undefined) {
      this.countName();
      entry = define();
      table.set(id, entry);
      this.defined.push([table, id]);
    }
    return entry;
  }

  /** Before version 3, an enum's signature is one name and its value. */
  private singleEnum(depth: number): Value {
    this.name();
    return this.value(depth + 1);
  }

  private skipNamed(skipValue: () => unknown): true {
    this.repeat(() => {
      this.cursor.bytes();
      skipValue();
    });
    return true;
  }

  private repeat<T>(read: () => T): T[] {
    const length = this.cursor.size();
    this.count(length);
    const items: T[] = [];
    while (items.length < length) items.push(read());
    return items;
  }

  private names(): string[] {
    return this.repeat(() => this.name());
  }

  private name(): string {
    const length = this.cursor.size();
    if (length > IMPORT_LIMITS.nameBytes)
      throw new InputError(`a name is longer than ${IMPORT_LIMITS.nameBytes} bytes`);
    // Long names count for more, which bounds the memory of all names.
    this.countName(1 + (length >> 6));
    return this.cursor.take(length).toString();
  }

  private countName(weight = 1): void {
    this.nameCount += weight;
    if (this.nameCount > IMPORT_LIMITS.names) throw new InputError(`it has more than ${IMPORT_LIMITS.names} names`);
  }

  private count(values: number): void {
    this.valueCount += values;
    if (this.valueCount > IMPORT_LIMITS.callValues) {
      throw new InputError(`a call has more than ${IMPORT_LIMITS.callValues} values`);
    }
  }
}
