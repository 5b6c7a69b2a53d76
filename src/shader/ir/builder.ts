import { float32BitsOf } from '../../formats/floats.js';
import { damaged, ShaderError } from '../errors.js';
import { operandCount, type Arithmetic } from './arithmetic.js';
import type { Block, Operation, ShownType, Statement, Value } from './program.js';
import { listOperands, resultTypes, type NamedOp, type Operands } from './signatures.js';

export const MAX_STATEMENTS = 2_000_000;
/** Direct3D allows 64 levels of flow control. A loop takes two of ours, and a case that falls through takes one. */
const MAX_DEPTH = 400;

export function tooLarge(): ShaderError {
  return new ShaderError('shader too large to compile');
}

type OperandsFor<O extends Operation> = O['op'] extends NamedOp ? Partial<Operands<O['op'], Value>> : object;

/** Collects the statements that a front end makes. */
export class Builder {
  /** The instruction that is being lowered. */
  place = 0;
  private statements: Statement[] = [];
  private values = 0;
  private variables = 0;
  private labels = 0;
  private shares = 0;
  private work = 0;
  private depth = 0;
  private readonly exits = new Map<number, number>();

  /** With `namesValues`, `show` has an effect. */
  constructor(readonly namesValues: boolean = false) {}

  /** Counts a step of translation against the limit, which inlined subroutines could otherwise pass by far. */
  spend(): void {
    if (++this.work > MAX_STATEMENTS) throw tooLarge();
  }

  /** An operand that is left out is 0. */
  emit<O extends Operation>(operation: O, operands?: OperandsFor<O>): Value[] {
    return this.append(
      operation,
      listOperands(operation.op, operands ?? {}, () => this.constant(0)),
    );
  }

  value<O extends Operation>(operation: O, operands?: OperandsFor<O>): Value {
    return this.emit(operation, operands)[0];
  }

  compute(name: Arithmetic, ...args: Value[]): Value {
    return this.computeAll(name, args)[0];
  }

  /** For arithmetic with several results. */
  computeAll(name: Arithmetic, args: readonly Value[]): Value[] {
    if (args.length !== operandCount(name)) throw damaged('an operand has a wrong type');
    return this.append({ op: 'arithmetic', name }, args);
  }

  /** Arithmetic whose second operand is an integer constant. */
  by(name: Arithmetic, value: Value, bits: number): Value {
    return this.compute(name, value, this.constant(bits));
  }

  constant(bits: number): Value {
    return this.append({ op: 'constant', bits: bits >>> 0 }, [])[0];
  }

  float(value: number): Value {
    return this.constant(float32BitsOf(value));
  }

  show(name: string, type: ShownType, values: readonly Value[]): void {
    if (this.namesValues && values.length > 0) this.append({ op: 'show', name, type }, values);
  }

  variable(): number {
    return this.variables++;
  }

  get(variable: number): Value {
    return this.append({ op: 'get', variable }, [])[0];
  }

  set(variable: number, value: Value): void {
    this.append({ op: 'set', variable }, [value]);
  }

  collect(body: () => void): Statement[] {
    if (++this.depth > MAX_DEPTH) throw tooLarge();
    const outer = this.statements;
    const inner = (this.statements = []);
    body();
    this.statements = outer;
    this.depth--;
    return inner;
  }

  if(condition: Value, then: () => void, otherwise: () => void = () => {}): void {
    const { place } = this;
    const bodies: [Block, Block] = [this.collect(then), this.collect(otherwise)];
    this.append({ op: 'if', bodies }, [condition], place);
  }

  /** Leaves no block behind where nothing exits it early. */
  block(body: (label: number) => void): void {
    const [label, place] = [this.labels++, this.place];
    const inner = this.withoutLastExits(
      this.collect(() => body(label)),
      label,
    );
    if (this.exits.get(label)) this.append({ op: 'block', label, bodies: [inner] }, [], place);
    else if (this.statements.at(-1)?.op !== 'exit') for (const statement of inner) this.statements.push(statement);
  }

  loop(body: (label: number) => void): void {
    const [label, place, shares] = [this.labels++, this.place, this.shares];
    const pass = this.collect(() => {
      body(label);
      // Without this, lanes that took a short way through one pass would meet others that are still in the one before.
      if (this.shares > shares) this.emit({ op: 'wave-share', helpers: false, live: null });
    });
    this.append({ op: 'loop', label, bodies: [pass] }, [], place);
  }

  /** Runs `body` for each index below `count`, which it evaluates before each pass. */
  repeat(count: () => Value, body: (index: () => Value) => void): void {
    const index = this.variable();
    this.set(index, this.constant(0));
    this.loop((done) => {
      this.if(this.compute('uge', this.get(index), count()), () => this.exit(done));
      body(() => this.get(index));
      this.set(index, this.by('iadd', this.get(index), 1));
    });
  }

  exit(label: number): void {
    if (this.statements.at(-1)?.op === 'exit') return;
    this.exits.set(label, (this.exits.get(label) ?? 0) + 1);
    this.append({ op: 'exit', label }, []);
  }

  /** Drops the exits that lead where control would get anyway. */
  private withoutLastExits(block: Block, label: number): Block {
    const last = block.at(-1);
    if (last?.op === 'exit' && last.label === label) {
      this.exits.set(label, this.exits.get(label)! - 1);
      return block.slice(0, -1);
    }
    if (last?.op !== 'if') return block;
    const [then, otherwise] = last.bodies.map((body) => this.withoutLastExits(body, label));
    return block.with(-1, { ...last, bodies: [then, otherwise] });
  }

  private append(operation: Operation, args: readonly Value[], place = this.place): Value[] {
    this.spend();
    // A front end takes each operand from the bytecode's own types, which damage can make too short.
    if (args.some((value) => value === undefined)) throw damaged('an operand has a wrong type');
    if (operation.op === 'wave-share') this.shares++;
    const results = resultTypes(operation).map(() => this.values++);
    if (this.statements.at(-1)?.op !== 'exit') this.statements.push({ ...operation, args, results, place });
    return results;
  }
}
