import { FixedValues } from '../../../shader/ir/fixed-values.js';
import { isAccess, isWrite, type Statement, type Value } from '../../../shader/ir/program.js';
import type { Shader } from '../../../shader/shader.js';
import type { Range, Site, Storage, WatchOptions } from './sites.js';
import type { Writer } from './writer.js';

/** Writes the test for one fault, and keeps track of the values that it spoils. */
export class Tests {
  readonly fixed: FixedValues;
  readonly used: ReadonlySet<Value>;
  /** Values that stand for others, since a watch may have marked them. */
  readonly replaced = new Map<Value, Value>();

  constructor(
    private readonly w: Writer,
    shader: Shader,
    statements: readonly Statement[],
    private readonly options: WatchOptions,
  ) {
    this.fixed = new FixedValues(shader.bindings);
    for (const statement of statements) this.fixed.note(statement);
    this.used = new Set(statements.flatMap(({ args }) => args));
  }

  sizeOf(handle: Value): Value[] {
    return this.w.emit({ op: 'size' }, handle, this.w.constant(0));
  }

  unwritten(storage: Storage, slot?: number): Site {
    return { kind: 'unwritten', storage, slot, place: this.w.place };
  }

  /** A tripwire leaves the flow of values as it is. */
  watched(site: Site | number, condition: Value, value: Value, details: Value[] = []): Value {
    const marked = this.w.watch(typeof site === 'number' ? site : this.w.site(site), condition, value, details);
    return this.options.response === 'trip' ? value : marked;
  }

  spoil(site: Site, condition: Value, results: readonly Value[], details: Value[] = []): void {
    const number = this.w.site(site);
    for (const value of results.filter((each) => this.used.has(each)))
      this.replaced.set(value, this.watched(number, condition, this.replaced.get(value) ?? value, details));
  }

  outOfRange(statement: Statement, range: Range, condition: Value, index: Value, results = statement.results): void {
    const writes = isWrite(statement) || statement.results.length === 0;
    const binding = isAccess(statement) ? (this.fixed.bindingOf(statement.args[0]) ?? undefined) : undefined;
    const site = { kind: 'range', range, writes, binding, place: this.w.place } as const;
    if (writes) this.watched(site, condition, index, [index]);
    else this.spoil(site, condition, results, [index]);
  }

  limit(statement: Statement, range: Range, index: Value, count: number): void {
    if ((this.fixed.constantOf(index) ?? count) >= count)
      this.outOfRange(statement, range, this.w.by('uge', index, count), index);
  }
}
