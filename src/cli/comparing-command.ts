import { RunComparison } from '../analysis/diff/comparison.js';
import { loadSubject, type Subject } from '../analysis/diff/subject.js';
import { assertNotInput } from '../io/atomic-file.js';
import type { RuntimeOptions } from '../runtime/options.js';
import type { ReportOptions } from '../viewer/report.js';
import { BaseCommand } from './base-command.js';
import { keepHeapSmall } from './heap.js';
import { sessionSettings } from './html-flag.js';
import type { ReplayFlags, ReplaySettings } from './replay-flags.js';

/** A command that compares two traces. */
export abstract class ComparingCommand extends BaseCommand {
  private async load(path: string, options: RuntimeOptions): Promise<Subject> {
    return loadSubject(await this.openTrace(path), { ...options, reading: this.progress.stage(`Reading ${path}`) });
  }

  /** A what-if applies to the second trace only. */
  protected async compare(first: string, second: string, settings: ReplaySettings): Promise<RunComparison> {
    keepHeapSmall();
    const a = await this.load(first, { quirks: settings.quirks });
    return new RunComparison(a, await this.load(second, settings), this.progress.stage('Lining up events'));
  }

  /** Does nothing without --html. */
  protected async writeHtml(
    flags: ReplayFlags & { html?: string },
    traces: [string, string?],
    options: ReportOptions,
  ): Promise<void> {
    if (flags.html === undefined) return;
    assertNotInput(flags.html, traces[0], traces[1] ?? traces[0]);
    const { writeReport } = await import('../viewer/report.js');
    await writeReport(flags.html, sessionSettings(traces[0], traces[1], flags), {
      ...options,
      progress: this.progress.stage('Writing the report'),
    });
    this.print(`Report: ${flags.html}`);
  }
}
