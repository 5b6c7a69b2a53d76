import { Flags } from '@oclif/core';
import { BaseCommand } from '../src/cli/base-command.js';
import { outputFlag, traceArg } from '../src/cli/flags.js';
import { EXPORT_FORMATS, type ExportResult, exportTrace } from '../src/export/export.js';
import { counted } from '../src/io/text.js';

export default class Export extends BaseCommand {
  static override summary = 'Write a trace as JSON Lines, or as Chrome trace events for Perfetto';
  static override examples = [
    '<%= config.bin %> export game.cctrace -o game.jsonl',
    '<%= config.bin %> export game.cctrace -o perfetto.json',
  ];
  static override args = { trace: traceArg };
  static override flags = {
    output: outputFlag({ required: true, description: 'a .jsonl file, or a .json file for Perfetto', helpValue: 'F' }),
    format: Flags.option({ options: EXPORT_FORMATS, description: 'the format, whatever the extension' })(),
  };

  async run(): Promise<ExportResult & { output: string }> {
    const { args, flags } = await this.parse(Export);
    const result = exportTrace(args.trace, flags.output, {
      format: flags.format,
      progress: this.progress.stage('Exporting'),
    });
    this.warnIfTruncated({ path: args.trace, truncated: result.truncated });
    this.print(`Wrote ${counted(result.calls, 'call')} to ${flags.output}.`);
    return { output: flags.output, ...result };
  }
}
