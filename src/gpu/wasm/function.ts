import { UnsupportedError } from '../unsupported.js';
import { assignSlots } from './local-slots.js';
import type { ModuleBuilder } from './module.js';
import { asI32, type Operand } from './operands.js';
import { i32 } from './scalar.js';
import { TYPE_CODES, flatten, unsignedLeb } from './value.js';
import type { Code, I32, Label, ResultType, Value, ValueType } from './value.js';

/** A variable. It starts as zero at function entry, and is not reset on each pass of a loop. */
export interface Local<T extends ValueType = ValueType> extends Value<T> {
  readonly index: number;
}

export interface Statement {
  readonly code: Code;
  /** It has no effect beyond its variables, and reads nothing that the loop around it writes. */
  readonly isPure: boolean;
  /** What a block, a loop or an `if` is made of. */
  readonly scope: Scope | null;
  readonly alwaysBranches: boolean;
}

export interface Scope {
  readonly kind: 'block' | 'loop' | 'if';
  readonly label: Label;
  readonly condition?: I32;
  /** An `if` has two. */
  readonly bodies: readonly (readonly Statement[])[];
}

export type Locals<P extends readonly ValueType[]> = { readonly [K in keyof P]: Local<P[K]> };

/** Just under the limits that WebAssembly engines put on a function. */
const [MAX_BYTES, MAX_SLOTS] = [7_600_000, 49_000];
const OPENINGS = { block: 0x02, loop: 0x03, if: 0x04 };
const [ELSE, END] = [0x05, 0x0b];

function codeOf(statements: readonly Statement[]): Code {
  return statements.map(({ code }) => code);
}

/** Appends statements to one function. */
export class FunctionBuilder {
  readonly locals: Local[] = [];
  /** Variables in which the passes of a staged loop that have come the same way hold the same value. */
  readonly uniformLocals = new Set<number>();
  private statements: Statement[] = [];
  private isPure = false;
  readonly parameters: readonly Local[];

  constructor(
    readonly module: ModuleBuilder,
    parameters: readonly ValueType[],
  ) {
    this.parameters = parameters.map((type) => this.local(type));
  }

  local<T extends ValueType>(type: T): Local<T> {
    const index = this.locals.length;
    const local: Local<T> = { type, index, code: { kind: 'get', local: index } };
    this.locals.push(local);
    return local;
  }

  /** Evaluates `value` here, into a new variable. */
  let<T extends ValueType>(value: Value<T>): Local<T> {
    const local = this.local(value.type);
    this.set(local, value);
    return local;
  }

  set<T extends ValueType>(local: Local<T>, value: Value<NoInfer<T>>): void {
    this.append([value.code, { kind: 'set', local: local.index }]);
  }

  increment(local: Local<'i32'>, step: Operand<'i32'> = 1): void {
    this.set(local, i32.add(local, step));
  }

  /** Runs a store or a call, and drops its result if it has one. */
  emit(effect: Value<ResultType>): void {
    this.append(effect.type === 'void' ? effect.code : [effect.code, 0x1a]);
  }

  block(body: (end: Label) => void, end: Label = { isUsed: false }): void {
    const statements = this.capture(() => body(end));
    if (end.isUsed) this.appendScope({ kind: 'block', label: end, bodies: [statements] });
    else this.insert(statements);
  }

  /** Runs once, and again for each branch to `start`. */
  loop(body: (start: Label) => void): void {
    const start = { isUsed: false };
    this.appendScope({ kind: 'loop', label: start, bodies: [this.capture(() => body(start))] });
  }

  if(condition: I32, then: () => void, otherwise?: () => void): void {
    const bodies = [this.capture(then), otherwise ? this.capture(otherwise) : []];
    this.appendScope({ kind: 'if', label: { isUsed: false }, condition, bodies });
  }

  while(condition: I32, body: (exit: Label) => void): void {
    // With the test at the bottom, V8 hoists what is invariant out of the loop.
    this.block((exit) => {
      this.brIf(exit, i32.eqz(condition));
      this.loop((start) => {
        body(exit);
        this.brIf(start, condition);
      });
    });
  }

  /** Counts from `from` while below `to` (unsigned, and evaluated on each pass). A branch to `next` continues. */
  for(
    from: Operand<'i32'>,
    to: Operand<'i32'>,
    step: Operand<'i32'>,
    body: (index: Local<'i32'>, next: Label, exit: Label) => void,
  ): void {
    const index = this.let(asI32(from));
    this.while(i32.lt_u(index, to), (exit) => {
      this.block((next) => body(index, next, exit));
      this.increment(index, step);
    });
  }

  br(label: Label): void {
    this.append([0x0c, this.distanceTo(label)], null, true);
  }

  brIf(label: Label, condition: I32): void {
    this.append([condition.code, 0x0d, this.distanceTo(label)]);
  }

  brTable(index: I32, labels: readonly Label[], fallback: Label): void {
    const targets = [...labels, fallback].map((label) => this.distanceTo(label));
    this.append([index.code, 0x0e, unsignedLeb(labels.length), targets]);
  }

  return(value?: Value): void {
    this.append([value?.code ?? [], 0x0f]);
  }

  /** Promises that all that `body` emits is pure, in the sense of `Statement`. */
  pure<T>(body: () => T): T {
    const { isPure } = this;
    this.isPure = true;
    const result = body();
    this.isPure = isPure;
    return result;
  }

  /** Gives what `body` emits, rather than appending it. */
  capture(body: () => void): Statement[] {
    const outer = this.statements;
    const inner: Statement[] = (this.statements = []);
    body();
    this.statements = outer;
    return inner;
  }

  insert(statements: readonly Statement[]): void {
    for (const statement of statements) this.statements.push(statement);
  }

  /** The function's entry in the code section, without its size. */
  encode(): Uint8Array {
    const body = codeOf(this.statements);
    const types = this.locals.map(({ type }) => type);
    const { slotOf, slots } = assignSlots(body, types, this.parameters.length);
    const bytes = flatten([unsignedLeb(slots.length), slots.map((type) => [1, TYPE_CODES[type]]), body, END], slotOf);
    if (bytes.length > MAX_BYTES || slots.length > MAX_SLOTS) throw new UnsupportedError('shader too large to compile');
    return bytes;
  }

  private distanceTo(label: Label): Code {
    label.isUsed = true;
    return { kind: 'branch', label };
  }

  private appendScope(scope: Scope): void {
    const { kind, label, condition, bodies } = scope;
    const body = bodies[1]?.length ? [codeOf(bodies[0]), ELSE, codeOf(bodies[1])] : codeOf(bodies[0]);
    this.append([condition?.code ?? [], OPENINGS[kind], TYPE_CODES.void, { kind: 'scope', label, body }, END], scope);
  }

  private append(code: Code, scope: Scope | null = null, alwaysBranches = false): void {
    this.statements.push({ code, isPure: this.isPure, scope, alwaysBranches });
  }
}
