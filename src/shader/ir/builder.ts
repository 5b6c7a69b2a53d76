import { ShaderError } from '../errors.js';
import { bitsOfFloat, type Arithmetic } from './arithmetic.js';
import type { Block, Operation, Statement, Value } from './program.js';

export const MAX_STATEMENTS = 1_000_000;
/** Direct3D allows 64 levels of flow control, and a loop or a switch takes two of ours. */
const MAX_DEPTH = 256;

export function tooLarge(): ShaderError {
  return new ShaderError('shader too large to compile');
}

/** Collects the statements that a front end makes. */
export class Builder {
  private statements: Statement[] = [];
  private values = 0;
  private variables = 0;
  private labels = 0;
  private work = 0;
  private depth = 0;
  private readonly exits = new Map<number, number>();

  /** Counts a step of translation against the limit, which inlined subroutines could otherwise pass by far. */
  spend(): void {
    if (++this.work > MAX_STATEMENTS) throw tooLarge();
  }

  emit(operation: Operation, args: readonly Value[] = [], resultCount = 0): Value[] {
    this.spend();
    const results: Value[] = [];
    while (results.length < resultCount) results.push(this.values++);
    if (this.statements.at(-1)?.op !== 'exit') this.statements.push({ ...operation, args, results });
    return results;
  }

  value(operation: Operation, ...args: Value[]): Value {
    return this.emit(operation, args, 1)[0];
  }

  compute(name: Arithmetic, ...args: Value[]): Value {
    return this.value({ op: 'arithmetic', name }, ...args);
  }

  constant(bits: number): Value {
    return this.value({ op: 'constant', bits: bits >>> 0 });
  }

  float(value: number): Value {
    return this.constant(bitsOfFloat(value));
  }

  variable(): number {
    return this.variables++;
  }

  get(variable: number): Value {
    return this.value({ op: 'get', variable });
  }

  set(variable: number, value: Value): void {
    this.emit({ op: 'set', variable }, [value]);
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
    const bodies: [Block, Block] = [this.collect(then), this.collect(otherwise)];
    this.emit({ op: 'if', bodies }, [condition]);
  }

  /** Leaves no block behind where nothing exits it early. */
  block(body: (label: number) => void): void {
    const label = this.labels++;
    const inner = this.collect(() => body(label));
    const last = inner.at(-1);
    const endsInExit = last?.op === 'exit' && last.label === label;
    if (endsInExit) inner.pop();
    if ((this.exits.get(label) ?? 0) > Number(endsInExit)) this.emit({ op: 'block', label, bodies: [inner] });
    else if (this.statements.at(-1)?.op !== 'exit') for (const statement of inner) this.statements.push(statement);
  }

  loop(body: (label: number) => void): void {
    const label = this.labels++;
    this.emit({ op: 'loop', label, bodies: [this.collect(() => body(label))] });
  }

  exit(label: number): void {
    this.exits.set(label, (this.exits.get(label) ?? 0) + 1);
    this.emit({ op: 'exit', label });
  }
}
