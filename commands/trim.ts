import { statSync } from 'node:fs';
import { Flags } from '@oclif/core';
import { trim } from '../src/analysis/trim/trim.js';
import { BaseCommand } from '../src/cli/base-command.js';
import { indexFlag, outputFlag, resourceFlag, traceArg } from '../src/cli/flags.js';
import { keepHeapSmall } from '../src/cli/heap.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { assertNotInput } from '../src/io/atomic-file.js';
import { InputError } from '../src/io/errors.js';
import { NumberSet } from '../src/io/number-set.js';
import { counted } from '../src/io/text.js';
import { writeTrace } from '../src/trace/writer.js';
import { changesOnlyCalls } from '../src/replay/what-if.js';
import { withReplayer } from '../src/replay/replayer.js';

interface TrimReport {
  readonly file: string;
  readonly calls: number;
  readonly events: number;
  readonly bytes: number;
  /** The event that was asked for, or the last of the frames, as the new trace numbers it. */
  readonly event: number;
}

export default class Trim extends BaseCommand {
  static override summary = 'Write a small trace that gives the same output';
  static override description =
    'It replays both traces to prove that. Object ids and names stay; events and frames are numbered anew.';
  static override examples = [
    '<%= config.bin %> trim traces/shadow-bad.cctrace --event 100 --resource ShadowMap -o repro.cctrace',
    '<%= config.bin %> trim game.cctrace --frames 120-122 -o three-frames.cctrace',
  ];
  static override args = { trace: traceArg };
  static override flags = {
    event: indexFlag({ description: 'keep the contents after this event (default: at the end)' }),
    resource: resourceFlag({
      description: 'the resource to keep, by debug name or id (default: what the event writes)',
    }),
    frames: Flags.string({
      description: 'keep these frames whole, as in 3-5',
      helpValue: 'SET',
      exclusive: ['event', 'resource'],
    }),
    output: outputFlag({ description: 'the trace to write', helpValue: 'FILE', required: true }),
    ...replayFlags,
  };

  async run(): Promise<TrimReport> {
    const { args, flags } = await this.parse(Trim);
    keepHeapSmall();
    const { event, resource, output: file } = flags;
    if ((event ?? resource ?? flags.frames) === undefined)
      throw new InputError('Say what to keep: --event, --resource or --frames.');
    if (!changesOnlyCalls({ set: flags.set, replaceShader: flags['replace-shader'] }))
      throw new InputError('A trimmed trace can keep changed arguments, but not changed shaders, constants or state.');
    assertNotInput(file, args.trace);
    const settings = replaySettings(flags);
    const frames = flags.frames === undefined ? undefined : NumberSet.parse(flags.frames);
    const trace = await this.openTrace(args.trace);
    const options = { ...settings, event, resource, frames, progress: this.progress.stage('Trimming') };
    const trimmed = withReplayer(settings, (replayer) =>
      trim(trace, replayer, { ...options, reading: this.progress.stage('Reading') }),
    );
    writeTrace(file, { program: '', arguments: [], ...trace.origin, source: 'trim' }, trimmed.calls);

    const report = {
      file,
      calls: trimmed.calls.length,
      events: trimmed.events,
      bytes: statSync(file).size,
      event: trimmed.event,
    };
    this.print(
      `Wrote ${file}: ${counted(report.calls, 'call')} in ${counted(report.bytes, 'byte')}, from ${counted(trace.size, 'byte')}.`,
    );
    if (event !== undefined) this.print(`Event ${event} is event ${report.event} there.`);
    if (!trimmed.holdsAtEnd)
      this.caution(`A list that runs again changes the output later, so read it with --event ${report.event}.`);
    if (trimmed.newErrors.length > 0)
      this.caution(`\`check\` finds errors there that the whole trace does not have: ${trimmed.newErrors.join(', ')}.`);
    return report;
  }
}
