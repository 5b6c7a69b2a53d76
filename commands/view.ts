import { Args, Flags } from '@oclif/core';
import { BaseCommand } from '../src/cli/base-command.js';
import { traceArg } from '../src/cli/flags.js';
import { reportFlag, sessionSettings } from '../src/cli/html-flag.js';
import { keepHeapSmall } from '../src/cli/heap.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { assertNotInput } from '../src/io/atomic-file.js';
import { NumberSet } from '../src/io/number-set.js';
import { counted } from '../src/io/text.js';
import type { ReportSummary } from '../src/viewer/report.js';
import { serveViewer } from '../src/viewer/server.js';

export default class View extends BaseCommand {
  static override summary = 'Debug a trace, or compare two, in the browser';
  static override description =
    'The server listens on the loopback interface only, and runs until Ctrl-C. With -o it writes one self-contained file instead.';
  static override examples = [
    '<%= config.bin %> view traces/mirror.cctrace',
    '<%= config.bin %> view traces/shadow-good.cctrace traces/shadow-bad.cctrace',
    '<%= config.bin %> view game.cctrace --events 1200-1210 -o report.html',
  ];
  static override args = {
    trace: traceArg,
    second: Args.string({ description: 'a second trace, to compare with the first' }),
  };
  static override flags = {
    output: reportFlag({ char: 'o', description: 'write a report to this file' }),
    events: Flags.string({
      description: 'the events that the report pictures first',
      helpValue: 'SET',
      dependsOn: ['output'],
    }),
    port: Flags.integer({
      description: 'the port to listen on (default: a free one)',
      helpValue: 'N',
      min: 0,
      max: 65535,
    }),
    open: Flags.boolean({ description: 'open the browser (default: when run from a terminal)', allowNo: true }),
    ...replayFlags,
  };

  async run(): Promise<ReportSummary | { url: string }> {
    const { args, flags } = await this.parse(View);
    keepHeapSmall();
    const paths = args.second === undefined ? [args.trace] : [args.trace, args.second];
    // Mistakes are refused here, where a truncated trace also gets its warning.
    replaySettings(flags);
    for (const path of paths) await this.openTrace(path);
    const settings = sessionSettings(args.trace, args.second, flags);

    if (flags.output !== undefined) {
      assertNotInput(flags.output, ...paths);
      const { writeReport } = await import('../src/viewer/report.js');
      const events = flags.events === undefined ? undefined : NumberSet.parse(flags.events);
      const report = await writeReport(flags.output, settings, {
        chosen: events,
        progress: this.progress.stage('Writing the report'),
      });
      this.print(`Wrote ${report.file} (${counted(report.bytes, 'byte')}).`, report.leftOut);
      return report;
    }

    const { url } = await serveViewer(settings, flags.port);
    this.print(url, 'Ctrl-C stops the server.');
    if (flags.open ?? process.stdout.isTTY) {
      const { default: open } = await import('open');
      await open(url).catch(() => this.caution('No browser could be started. Open the address yourself.'));
    }
    return { url };
  }
}
