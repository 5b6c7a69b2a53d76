import { Flags } from '@oclif/core';
import { debugShader, type DebugReport } from '../src/analysis/debug/debug.js';
import { partingOf, type Parting } from '../src/analysis/debug/parting.js';
import { EXIT } from '../src/cli/base-command.js';
import { EventCommand } from '../src/cli/event-command.js';
import { pixelFlag } from '../src/cli/compare-flags.js';
import { numbersFlag } from '../src/cli/debug-flags.js';
import { indexFlag, traceArg } from '../src/cli/flags.js';
import { debugLines } from '../src/cli/print/debug.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import type { Catalog } from '../src/runtime/catalog.js';
import type { RuntimeOptions } from '../src/runtime/options.js';

const SHOWN_STEPS = 500;
/** How many steps are listed before the one where two traces part. */
const LEAD_IN = 12;
const INVOCATIONS = ['pixel', 'vertex', 'thread'];

export default class Debug extends EventCommand {
  static override summary = 'Step through the shader of one pixel, vertex or thread';
  static override description =
    'It lists the inputs, each instruction with what it computed and read, and the outputs, which are the values that replay gives. With --against it runs the same invocation in another trace, says where the two first part, and exits 1 if they do.';
  static override examples = [
    '<%= config.bin %> debug traces/shadow-bad.cctrace --event 621 --pixel 240,200',
    '<%= config.bin %> debug bad.cctrace --event 621 --pixel 240,200 --against good.cctrace',
    '<%= config.bin %> debug game.cctrace --event 88 --thread 17,3,0 --json',
  ];
  static override args = { trace: traceArg };
  static override flags = {
    event: indexFlag({ description: 'the draw or dispatch', required: true }),
    pixel: pixelFlag({ description: 'a pixel, from the top left', exactlyOne: INVOCATIONS }),
    vertex: indexFlag({
      description: "a vertex, by its place among the draw's vertices or indices",
      exactlyOne: INVOCATIONS,
    }),
    thread: numbersFlag('X,Y,Z')({ description: 'a thread, by SV_DispatchThreadID', exactlyOne: INVOCATIONS }),
    sample: indexFlag({ description: 'the sample of the pixel', dependsOn: ['pixel'] }),
    layer: indexFlag({ description: 'the array slice of the pixel, within the bound targets', dependsOn: ['pixel'] }),
    instance: indexFlag({ description: 'the instance of the vertex', dependsOn: ['vertex'] }),
    stage: Flags.option({
      options: ['amplification', 'mesh'] as const,
      description: 'the stage of the thread, in a mesh draw',
      dependsOn: ['thread'],
    })(),
    fragment: indexFlag({ description: "which of several invocations there (default: a pixel's last that passes)" }),
    steps: numbersFlag('FIRST,LAST')({
      description: `the steps to print (default: the first ${SHOWN_STEPS}); --json has all`,
    }),
    against: Flags.string({ description: 'another trace, to which no what-if applies', helpValue: 'TRACE' }),
    'against-event': indexFlag({
      description: 'the event in that trace (default: the same number)',
      dependsOn: ['against'],
    }),
    ...replayFlags,
  };

  async run(): Promise<DebugReport & { other?: DebugReport; parting?: Parting | null }> {
    const { args, flags } = await this.parse(Debug);
    const debugged = (path: string, settings: RuntimeOptions, event: number): Promise<[DebugReport, Catalog]> =>
      this.atEvent(path, settings, event, (timeline, progress) => [
        debugShader(timeline, { ...flags, event, progress }),
        timeline.catalog,
      ]);
    const [report, catalog] = await debugged(args.trace, replaySettings(flags), flags.event);
    const print = (first: number, last: number): void =>
      this.print(...debugLines(report, catalog, [flags.steps?.[0] ?? first, flags.steps?.[1] ?? last]));
    if (flags.against === undefined) {
      print(0, SHOWN_STEPS - 1);
      if (report.outputs.some(({ state }) => state === 'unknown')) process.exitCode = EXIT.unanswered;
      return report;
    }
    const [other] = await debugged(flags.against, { quirks: flags.quirks }, flags['against-event'] ?? flags.event);
    const parting = partingOf(report, other);
    print(Math.max(0, (parting?.step ?? 0) - LEAD_IN), parting?.step ?? 0);
    this.print(parting?.sentence ?? 'The two take the same steps, with the same values.');
    if (parting) process.exitCode = EXIT.different;
    return { ...report, other, parting };
  }
}
