import { Command, Errors, type Interfaces } from '@oclif/core';
import { describeFailure } from '../io/errors.js';
import { printable } from '../io/text.js';
import type { TraceReader } from '../trace/reader.js';
import { normalizeArguments } from './arguments.js';
import { EXIT } from './exit-codes.js';
import { describeMistake } from './mistakes.js';
import { Progress } from './progress.js';

export { EXIT };

type Parsed = Record<string, unknown>;

/** A command returns its JSON result from `run`, prints its text with `print`, and sets `process.exitCode`. */
export abstract class BaseCommand extends Command {
  static override enableJsonFlag = true;

  /** Shown on a terminal only. */
  protected readonly progress = new Progress(process.stderr);

  private readonly opened: TraceReader[] = [];

  protected override async parse<F extends Parsed, B extends Parsed, A extends Parsed>(
    options?: Interfaces.Input<F, B, A>,
    argv: string[] = this.argv,
  ): Promise<Interfaces.ParserOutput<F, B, A>> {
    const { flags = {}, strict } = this.ctor;
    try {
      return await super.parse(options, normalizeArguments(argv, flags));
    } catch (error) {
      throw describeMistake(error, { id: this.id ?? '', flags: Object.keys(flags), passesOn: strict === false });
    }
  }

  /** Prints lines unless --json is on. Control characters in them are shown, not obeyed. */
  protected print(...lines: string[]): void {
    this.progress.clear();
    if (lines.length > 0 && !this.jsonEnabled()) process.stdout.write(`${lines.map(printable).join('\n')}\n`);
  }

  /** Goes to stderr, with --json too. */
  protected caution(message: string): void {
    this.progress.clear();
    process.stderr.write(`Warning: ${printable(message)}\n`);
  }

  /** It is closed when the command ends. The reader is loaded late, as some commands can answer without it. */
  protected async openTrace(path: string): Promise<TraceReader> {
    const { TraceReader } = await import('../trace/reader.js');
    const trace = new TraceReader(path);
    this.opened.push(trace);
    this.warnIfTruncated(trace);
    return trace;
  }

  protected warnIfTruncated({ path, truncated }: { readonly path: string; readonly truncated: boolean }): void {
    if (truncated) this.caution(`${path} is truncated. It is read up to its last whole chunk.`);
  }

  /** Plain JSON on any stream, with the characters that a terminal would obey as escapes. */
  protected override logJson(json: unknown): void {
    this.progress.clear();
    process.stdout.write(`${JSON.stringify(json, null, 2).split('\n').map(printable).join('\n')}\n`);
  }

  protected override async finally(): Promise<void> {
    this.progress.clear();
    for (const trace of this.opened) trace.close();
  }

  protected override async catch(error: Error): Promise<void> {
    if (error instanceof Errors.ExitError) throw error;
    const message = error instanceof Errors.CLIError ? error.message : describeFailure(error);
    const lines = error instanceof Errors.CLIError ? message.split('\n') : [message];
    this.progress.clear();
    process.stderr.write(`Error: ${lines.map(printable).join('\n')}\n`);
    if (process.env.CLEARCUT_DEBUG) console.error(error);
    if (this.jsonEnabled()) this.logJson({ error: { message } });
    process.exitCode = EXIT.unanswered;
  }
}
