import type { ModuleBuilder } from './module.js';
import { asI32, type Operand } from './operands.js';
import { i32 } from './scalar.js';
import { TYPE_CODES, flatten, inlineVector, unsignedLeb } from './value.js';
import type { Code, I32, ResultType, Value, ValueType } from './value.js';
import { v128 } from './vector.js';

/** A variable. It starts as zero at function entry, and is not reset on each pass of a loop. */
export interface Local<T extends ValueType = ValueType> extends Value<T> {
  readonly index: number;
}

/** The target of a branch: the end of a block, or the start of a loop. */
export interface Label {
  readonly depth: number;
}

export type Locals<P extends readonly ValueType[]> = { readonly [K in keyof P]: Local<P[K]> };

const END = 0x0b;
/** All zeros and all ones take one instruction to make. */
const IS_CHEAP = /^(0+|f+)$/;

/** Appends statements to one function. */
export class FunctionBuilder {
  private readonly types: ValueType[] = [];
  private readonly body: number[] = [];
  private readonly entry: number[] = [];
  private readonly vectors = new Map<string, Code>();
  private depth = 0;
  readonly parameters: readonly Local[];

  constructor(
    readonly module: ModuleBuilder,
    parameters: readonly ValueType[],
  ) {
    this.parameters = parameters.map((type) => this.local(type));
  }

  local<T extends ValueType>(type: T): Local<T> {
    const index = this.types.push(type) - 1;
    return { type, index, code: [0x20, unsignedLeb(index)] };
  }

  /** Evaluates `value` here, into a new variable. */
  let<T extends ValueType>(value: Value<T>): Local<T> {
    const local = this.local(value.type);
    this.set(local, value);
    return local;
  }

  set<T extends ValueType>(local: Local<T>, value: Value<NoInfer<T>>): void {
    this.append([value.code, 0x21, unsignedLeb(local.index)]);
  }

  increment(local: Local<'i32'>, step: Operand<'i32'> = 1): void {
    this.set(local, i32.add(local, step));
  }

  /** Runs a store or a call, and drops its result if it has one. */
  emit(effect: Value<ResultType>): void {
    this.append(effect.type === 'void' ? effect.code : [effect.code, 0x1a]);
  }

  block(body: (end: Label) => void): void {
    this.nest(0x02, body);
  }

  /** Runs once, and again for each branch to `start`. */
  loop(body: (start: Label) => void): void {
    this.nest(0x03, body);
  }

  if(condition: I32, then: () => void, otherwise?: () => void): void {
    this.append(condition.code);
    this.nest(0x04, () => {
      then();
      if (!otherwise) return;
      this.append(0x05);
      otherwise();
    });
  }

  while(condition: I32, body: (exit: Label) => void): void {
    this.block((exit) =>
      this.loop((start) => {
        this.brIf(exit, i32.eqz(condition));
        body(exit);
        this.br(start);
      }),
    );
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
    this.append([0x0c, this.distanceTo(label)]);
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

  /** The function's entry in the code section, without its size. */
  encode(): number[] {
    const locals = this.types.slice(this.parameters.length);
    const header = flatten([unsignedLeb(locals.length), locals.map((type) => [1, TYPE_CODES[type]])]);
    return header.concat(this.entry, this.body, END);
  }

  private distanceTo(label: Label): Code {
    return unsignedLeb(this.depth - label.depth);
  }

  private nest(opcode: number, body: (label: Label) => void): void {
    this.append([opcode, TYPE_CODES.void]);
    body({ depth: ++this.depth });
    this.depth--;
    this.append(END);
  }

  private append(code: Code): void {
    flatten(code, this.body, this.vectorConstant);
  }

  /**
   * V8 builds a vector constant anew at each use, on the ports that arithmetic needs. One that was loaded on entry it
   * keeps in a register or reloads from the stack.
   */
  private readonly vectorConstant = (hex: string): Code => {
    let code = this.vectors.get(hex);
    if (code === undefined) {
      const address = IS_CHEAP.test(hex) ? null : this.module.constants.vectorAddress(hex);
      code = inlineVector(hex);
      if (address !== null) {
        const local = this.local('v128');
        flatten([v128.load(0, address).code, 0x21, unsignedLeb(local.index)], this.entry);
        code = local.code;
      }
      this.vectors.set(hex, code);
    }
    return code;
  };
}
