import { withRun } from '../replay/long/run-cache.js';
import type { Timeline } from '../replay/timeline.js';
import type { RuntimeOptions } from '../runtime/options.js';
import { BaseCommand } from './base-command.js';

/** A command that looks inside one draw or dispatch. */
export abstract class EventCommand extends BaseCommand {
  /** The timeline holds little more than the event depends on. */
  protected async atEvent<T>(
    path: string,
    settings: RuntimeOptions,
    event: number,
    use: (timeline: Timeline, progress: (share: number) => void) => T,
  ): Promise<T> {
    const trace = await this.openTrace(path);
    return withRun(trace, { ...settings, reading: this.progress.stage('Reading') }, (run) =>
      use(run.timelineTo(event), this.progress.stage('Replaying')),
    );
  }
}
