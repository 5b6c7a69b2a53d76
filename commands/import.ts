import { Args } from '@oclif/core';
import { BaseCommand } from '../src/cli/base-command.js';
import { outputFlag } from '../src/cli/flags.js';
import { importTrace } from '../src/import/import.js';
import type { ImportResult } from '../src/import/result.js';
import { counted } from '../src/io/text.js';

export default class Import extends BaseCommand {
  static override summary = 'Make a trace from JSON Lines, or from an apitrace file of a D3D11 program';
  static override examples = [
    '<%= config.bin %> import repro.jsonl -o repro.cctrace',
    '<%= config.bin %> import game.trace -o game.cctrace',
  ];
  static override args = { file: Args.string({ description: 'a .jsonl or an apitrace .trace file', required: true }) };
  static override flags = { output: outputFlag({ required: true, description: 'the trace to write', helpValue: 'T' }) };

  async run(): Promise<ImportResult & { output: string }> {
    const { args, flags } = await this.parse(Import);
    const result = await importTrace(args.file, flags.output, this.progress.stage('Importing'));
    for (const warning of result.warnings) this.caution(warning);
    this.print(`Wrote ${counted(result.calls, 'call')} to ${flags.output}.`);
    return { output: flags.output, ...result };
  }
}
