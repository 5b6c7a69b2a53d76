import { pixelHistory, type History } from '../src/analysis/history/history.js';
import { BaseCommand, EXIT } from '../src/cli/base-command.js';
import { pixelFlag } from '../src/cli/compare-flags.js';
import { indexFlag, resourceFlag, traceArg } from '../src/cli/flags.js';
import { imageFlags, imageSettings } from '../src/cli/image-flags.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { withRun } from '../src/replay/long/run-cache.js';

const { mip, slice, sample, plane, as } = imageFlags;

export default class PixelHistory extends BaseCommand {
  static override summary = 'List each event that touched a pixel';
  static override description =
    'It gives the values before and after and, for a rejected fragment, the test that failed and the event that wrote the value that it failed against. It exits 2 if the pixel ends up unknown. In a buffer, X is a byte offset.';
  static override examples = [
    '<%= config.bin %> history traces/shadow-bad.cctrace --resource ShadowMap --pixel 256,150 --frame 0',
    '<%= config.bin %> history game.cctrace --resource depth --plane stencil --pixel 640,360 --json',
  ];
  static override args = { trace: traceArg };
  static override flags = {
    resource: resourceFlag({ required: true }),
    pixel: pixelFlag({ description: 'the pixel, from the top left', required: true }),
    frame: indexFlag({ description: 'only the events of this frame' }),
    event: indexFlag({ description: 'only the events up to this one' }),
    mip,
    slice,
    sample,
    plane,
    as,
    ...replayFlags,
  };

  async run(): Promise<History> {
    const { args, flags } = await this.parse(PixelHistory);
    const {
      pixel: [x, y],
      frame,
      event,
      threads,
    } = flags;
    const trace = await this.openTrace(args.trace);
    const settings = { ...replaySettings(flags), reading: this.progress.stage('Reading') };
    const options = {
      ...imageSettings(flags),
      x,
      y,
      frame,
      event,
      threads,
      progress: this.progress.stage('Replaying'),
    };
    const [history, catalog] = withRun(
      trace,
      settings,
      (run) => [pixelHistory(run, run.resource(flags.resource, event), options), run.catalog] as const,
    );
    for (const { sentence, fragments } of history.events)
      this.print(sentence, ...fragments.map((fragment) => `  ${fragment.sentence}`));
    if (history.events.length === 0) this.print(`No event touched ${x},${y} of ${catalog.label(history.resource)}.`);
    if (history.events.at(-1)?.after.state === 'unknown') process.exitCode = EXIT.unanswered;
    return history;
  }
}
