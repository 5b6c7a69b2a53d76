// Adds to each statement the tests for what Direct3D leaves undefined.
import {
  flatten,
  isAccess,
  isMeeting,
  type Program,
  type Statement,
  type StatementOf,
  type Value,
} from '../../../shader/ir/program.js';
import { operandsOf } from '../../../shader/ir/signatures.js';
import { recordCount } from '../../../shader/patches.js';
import { isDxil, type Shader } from '../../../shader/shader.js';
import type { WatchOptions } from './sites.js';
import { Tests } from './tests.js';
import { neverWritten, unsureReads } from './unwritten.js';
import { WordFaults } from './word-faults.js';
import type { Writer } from './writer.js';

export class Faults {
  readonly tests: Tests;
  readonly words: WordFaults;
  readonly arrays: number[];
  private readonly outputs: ReadonlySet<Value>;
  private readonly unsure: ReadonlySet<Statement>;
  /** For each variable and array that needs one, another that says whether it has been written. */
  private readonly flags = new Map<number, number>();
  private readonly arrayFlags = new Map<number, number>();
  /** The next stage answers for these. */
  private readonly leftToReader: ReadonlySet<string>;

  constructor(
    private readonly w: Writer,
    private readonly shader: Shader,
    private readonly program: Program,
    private readonly options: WatchOptions,
  ) {
    const statements = flatten(program.body);
    this.tests = new Tests(w, shader, statements, options);
    this.words = new WordFaults(w, this.tests, shader, program, options);
    this.outputs = new Set(statements.flatMap(({ op, args }) => (op === 'output' ? args : [])));
    this.leftToReader = new Set(neverWritten(shader, program).map((word) => `${word >> 2}.${word & 3}`));
    const judged = new Set(statements.flatMap((each) => each.args.filter((_, i) => this.isJudged(each, i))));
    this.unsure = new Set([...unsureReads(program, this.tests.fixed)].filter(({ results }) => judged.has(results[0])));
    this.arrays = [...program.arrays];
    for (const read of this.unsure) {
      if (read.op === 'get' && !this.flags.has(read.variable)) this.flags.set(read.variable, w.newVariable());
      if (read.op === 'load-array' && !this.arrayFlags.has(read.array))
        this.arrayFlags.set(read.array, this.arrays.push(program.arrays[read.array]) - 1);
    }
  }

  /** The statement with the operands that it is to have. */
  operands(statement: Statement): Statement {
    const args = statement.args.map((value, i) => {
      const isBlank = this.tests.fixed.producers.get(value)?.op === 'undefined' && this.isJudged(statement, i);
      if (isBlank)
        return this.tests.watched(
          this.tests.unwritten(statement.op === 'output' ? 'output' : 'temporary'),
          this.w.constant(~0),
          value,
        );
      return this.tests.replaced.get(value) ?? value;
    });
    return { ...statement, args };
  }

  /** Keeps a statement that is no construct, with its tests. */
  add(statement: Statement): void {
    if (isMeeting(statement)) return this.meet(statement);
    if (statement.op === 'load-words' || statement.op === 'store-words' || statement.op === 'atomic')
      return this.words.add(statement);
    this.w.keep(statement);
    if (this.options.faults === 'all') this.requireInRange(statement);
    this.requireWritten(statement);
  }

  private requireWritten(statement: Statement): void {
    const { w } = this;
    const [result] = statement.results;
    const isUnsure = this.unsure.has(this.tests.fixed.producers.get(result)!);
    if (statement.op === 'set' && this.flags.has(statement.variable)) {
      w.emit({ op: 'set', variable: this.flags.get(statement.variable)! }, w.constant(1));
    } else if (statement.op === 'store-array' && this.arrayFlags.has(statement.array)) {
      w.emit({ op: 'store-array', array: this.arrayFlags.get(statement.array)! }, statement.args[0], w.constant(1));
    } else if (statement.op === 'get' && isUnsure) {
      const [flag] = w.emit({ op: 'get', variable: this.flags.get(statement.variable)! });
      const site = this.tests.unwritten(this.outputs.has(result) ? 'output' : 'temporary');
      this.tests.spoil(site, w.by('ieq', flag, 0), [result]);
    } else if (statement.op === 'load-array' && isUnsure) {
      const [index] = statement.args;
      const [flag] = w.emit({ op: 'load-array', array: this.arrayFlags.get(statement.array)! }, index);
      const isBlank = w.all(w.by('ult', index, this.program.arrays[statement.array]), w.by('ieq', flag, 0));
      this.tests.spoil(this.tests.unwritten('array'), isBlank, [result], [index]);
    } else if (statement.op === 'input' || statement.op === 'evaluate') {
      this.input(4 * statement.register + statement.component, result);
    } else if (statement.op === 'load-record' && statement.space === 'input-points') {
      this.input(this.tests.fixed.constantOf(operandsOf(statement, statement.args).word) ?? -1, result);
    }
  }

  private requireInRange(statement: Statement): void {
    const { tests, program, shader } = this;
    const [index] = statement.args;
    if (statement.op === 'load-array' || statement.op === 'store-array') {
      tests.limit(statement, 'array', index, program.arrays[statement.array]);
    } else if (statement.op === 'load-table' && isDxil(shader)) {
      // DXBC's immediate constant buffer gives zeros, as other constant buffers do.
      tests.limit(statement, 'table', index, program.tables[statement.table].length / statement.width);
    } else if (statement.op === 'load-record' || statement.op === 'store-record') {
      const { record } = operandsOf(statement, statement.args);
      tests.limit(statement, 'record', record, recordCount(shader.declarations, statement.space));
    } else if (statement.op === 'load-row' || statement.op === 'load-texel') this.sized(statement);
  }

  /** An access leaves the operands that it does not need undefined. */
  private isJudged(statement: Statement, nth: number): boolean {
    if (statement.op === 'output') return !this.leftToReader.has(statement.slots[nth]);
    if (!isAccess(statement) || this.tests.fixed.producers.get(statement.args[nth])?.op !== 'undefined') return true;
    return (
      statement.op === 'store-words' &&
      nth >= statement.args.length - operandsOf(statement, statement.args).words.length
    );
  }

  private input(slot: number, result: Value): void {
    if (this.options.unwrittenInputs.includes(slot))
      this.tests.spoil(this.tests.unwritten('input', slot), this.w.constant(~0), [result]);
  }

  private meet(statement: StatementOf<'barrier' | 'wave-share'>): void {
    const flags = statement.live?.flatMap((variable) => this.flags.get(variable) ?? []) ?? [];
    this.w.keep({
      ...statement,
      live: statement.live && [...statement.live, ...flags, ...(this.words.shared ? [this.words.shared.phase] : [])],
    });
    if (statement.op === 'barrier') this.words.shared?.passBarrier();
  }

  private sized(statement: StatementOf<'load-row' | 'load-texel'>): void {
    const { w } = this;
    const [handle] = statement.args;
    const { count, bytes, shape } = this.shader.bindings[this.tests.fixed.bindingOf(handle)!];
    if (count !== 1) return;
    if (statement.op === 'load-texel') {
      const { sample } = operandsOf(statement, statement.args);
      if (!shape?.includes('-ms') || this.tests.fixed.constantOf(sample) === 0) return;
      const samples = this.tests.sizeOf(handle)[5];
      return this.tests.outOfRange(
        statement,
        'sample',
        w.all(w.compute('uge', sample, samples), w.by('ine', samples, 0)),
        sample,
      );
    }
    const { row } = operandsOf(statement, statement.args);
    if (bytes === 0 || this.tests.fixed.constantOf(row) !== undefined) return;
    // Past the end of the buffer itself, zeros are promised.
    const isInBuffer = w.compute('ult', row, w.by('ushr', this.tests.sizeOf(handle)[0], 4));
    this.tests.outOfRange(statement, 'constants', w.all(w.by('uge', row, Math.ceil(bytes / 16)), isInBuffer), row);
  }
}
