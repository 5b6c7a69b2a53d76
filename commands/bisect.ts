import { Args, Flags } from '@oclif/core';
import { bisectCondition, type ConditionResult } from '../src/analysis/bisect/bisect-condition.js';
import { bisectPair, DEFAULT_MAX_REPLAYS, type BisectResult } from '../src/analysis/bisect/bisect-pair.js';
import { EXIT } from '../src/cli/base-command.js';
import { leniencyFlags, leniencyOf } from '../src/cli/compare-flags.js';
import { ComparingCommand } from '../src/cli/comparing-command.js';
import { conditionFlags, conditionOf } from '../src/cli/condition-flags.js';
import { indexFlag, outputFlag, resourceFlag } from '../src/cli/flags.js';
import { htmlFlag } from '../src/cli/html-flag.js';
import { bisectLines } from '../src/cli/print/bisect.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { InputError } from '../src/io/errors.js';
import { withRun } from '../src/replay/long/run-cache.js';
import { withReplayer } from '../src/replay/replayer.js';

const EXIT_CODES = { found: EXIT.ok, same: EXIT.different, unexplained: EXIT.unanswered, unknown: EXIT.unanswered };

function refuse(flags: object, names: readonly string[], form: string): void {
  const given = names.find((name) => (flags as Record<string, unknown>)[name] !== undefined);
  if (given) throw new InputError(`--${given} is for a bisect of ${form}.`);
}

export default class Bisect extends ComparingCommand {
  static override summary = 'Name the call that broke the picture';
  static override description =
    'With GOOD and BAD, it finds the change behind the last output that differs, and proves it by replaying BAD with that change undone. With one trace and a condition, it finds the event that made the condition hold, or the clears whose removal ends it. Exit 0: a culprit is named. 1: nothing is wrong. 2: no answer.';
  static override usage = ['bisect GOOD BAD [FLAGS]', 'bisect TRACE CONDITION [FLAGS]'];
  static override examples = [
    '<%= config.bin %> bisect traces/shadow-good.cctrace traces/shadow-bad.cctrace',
    '<%= config.bin %> bisect frame.cctrace --resource hdr --nan',
    '<%= config.bin %> bisect frame.cctrace --pixel 120,64 --equals 1,0,1',
    '<%= config.bin %> bisect frame.cctrace --reference expected.png --tolerance 2/255',
    '<%= config.bin %> bisect frame.cctrace --run "python3 judge.py {}"',
  ];
  static override args = {
    good: Args.string({ description: 'the good trace, or the one trace that a condition is about', required: true }),
    bad: Args.string({ description: 'the bad trace' }),
  };
  static override flags = {
    resource: resourceFlag({ description: 'judge this resource, by debug name or id (default: what is presented)' }),
    frame: indexFlag({ description: 'of two traces, judge what this frame presents', exclusive: ['resource'] }),
    'max-replays': indexFlag({
      description: `of two traces, stop after so many replays with the best answer so far (default: ${DEFAULT_MAX_REPLAYS})`,
    }),
    ...leniencyFlags,
    output: outputFlag({ description: 'a folder for the images', helpValue: 'DIR', default: 'clearcut-bisect' }),
    images: Flags.boolean({ description: 'write images of the culprit and the output', allowNo: true, default: true }),
    html: htmlFlag,
    ...conditionFlags,
    ...replayFlags,
  };

  async run(): Promise<BisectResult | ConditionResult> {
    const { args, flags } = await this.parse(Bisect);
    const settings = replaySettings(flags);
    const options = {
      ...flags,
      ...leniencyOf(flags),
      maxReplays: flags['max-replays'],
      images: flags.images ? flags.output : undefined,
      onReplay: (replays: number): void => this.progress.show(`Replay ${replays}`),
    };
    let result: BisectResult | ConditionResult;
    if (args.bad === undefined) {
      refuse(flags, ['frame', 'ignore', 'max-replays'], 'two traces');
      const condition = conditionOf(flags);
      const reading = this.progress.stage(`Reading ${args.good}`);
      result = withRun(await this.openTrace(args.good), { ...settings, reading }, (run) =>
        withReplayer(settings, (replayer) => bisectCondition(run, replayer, condition, options)),
      );
    } else {
      refuse(flags, Object.keys(conditionFlags), 'one trace');
      const comparison = await this.compare(args.good, args.bad, settings);
      result = withReplayer(settings, (replayer) =>
        bisectPair(comparison, replayer, { ...options, progress: this.progress.stage('Finding the outputs') }),
      );
    }
    this.print(...bisectLines(result));
    const named = 'writer' in result && result.writer ? [result.writer] : result.culprits;
    const headlines = [...named, result].map(({ sentence }) => sentence);
    const answer = 'output' in result ? { bisect: result } : { events: named.map(({ event }) => event), headlines };
    await this.writeHtml(flags, [args.good, args.bad], answer);
    process.exitCode = EXIT_CODES[result.verdict];
    return result;
  }
}
