import { Args, Flags } from '@oclif/core';
import type { EventChange } from '../src/analysis/diff/call-changes.js';
import { diffSpooled, type DiffResult } from '../src/analysis/diff/diff.js';
import { EXIT } from '../src/cli/base-command.js';
import { leniencyFlags, leniencyOf } from '../src/cli/compare-flags.js';
import { ComparingCommand } from '../src/cli/comparing-command.js';
import { outputFlag, resourceFlag } from '../src/cli/flags.js';
import { htmlFlag } from '../src/cli/html-flag.js';
import { diffLines, verdictLine } from '../src/cli/print/diff.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { jsonPieces } from '../src/cli/print/json.js';
import type { SpooledList } from '../src/io/spooled-list.js';
import { withReplayer } from '../src/replay/replayer.js';

type Result = DiffResult<SpooledList<EventChange>>;

const EXIT_CODES = { same: EXIT.ok, different: EXIT.different, unknown: EXIT.unanswered };

export default class Diff extends ComparingCommand {
  static override summary = 'Compare the calls, state and pictures of two traces';
  static override description =
    'The traces are the same if all that they present, read back and leave in resources is. Exit 0: same. 1: different. 2: the answer depends on unknown texels. --skip and --set change the second trace.';
  static override examples = [
    '<%= config.bin %> diff before.cctrace after.cctrace -o images',
    '<%= config.bin %> diff before.cctrace after.cctrace --resource "shadow map" --tolerance 0.001',
    '<%= config.bin %> diff before.cctrace after.cctrace --ignore 0,0,200,40',
  ];
  static override args = {
    a: Args.string({ description: 'the first trace', required: true }),
    b: Args.string({ description: 'the second trace', required: true }),
  };
  static override flags = {
    resource: resourceFlag({ description: 'compare only the final contents of this resource, by debug name or id' }),
    ...leniencyFlags,
    strict: Flags.boolean({ description: 'count calls and state that differ, even where the contents do not' }),
    output: outputFlag({ description: 'a folder for images of what differs', helpValue: 'DIR' }),
    html: htmlFlag,
    ...replayFlags,
  };

  async run(): Promise<Result> {
    const { args, flags } = await this.parse(Diff);
    const settings = replaySettings(flags);
    const comparison = await this.compare(args.a, args.b, settings);
    const options = { ...leniencyOf(flags), resource: flags.resource, strict: flags.strict, images: flags.output };
    const result = withReplayer(settings, (replayer) =>
      diffSpooled(comparison, replayer, { ...options, progress: this.progress.stage('Comparing contents') }),
    );
    this.print(...diffLines(result));
    const frames = result.resources.flatMap(({ frame }) => frame ?? []);
    await this.writeHtml(flags, [args.a, args.b], { frames, headlines: [verdictLine(result)] });
    process.exitCode = EXIT_CODES[result.verdict];
    return result;
  }

  /** The lists of changes may be too long to hold. Their files go when the process ends. */
  protected override logJson(json: object): void {
    this.progress.clear();
    for (const piece of jsonPieces(json)) process.stdout.write(piece);
  }
}
