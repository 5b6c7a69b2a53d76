import { Flags } from '@oclif/core';
import { replay, type ReplayReport } from '../src/analysis/verify/replay.js';
import { excuseUnzeroedBuffers } from '../src/analysis/verify/unzeroed.js';
import { BaseCommand, EXIT } from '../src/cli/base-command.js';
import { traceArg } from '../src/cli/flags.js';
import { replayLines, verifyLines } from '../src/cli/print/replay.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { Catalog } from '../src/runtime/catalog.js';

export default class Replay extends BaseCommand {
  static override summary = 'Execute a whole trace on the emulator';
  static override description =
    'Lists what could not be executed. With --verify it exits 1 if a readback or snapshot differs from what the ' +
    'real driver gave, and 2 if one depends on unknown texels.';
  static override examples = [
    '<%= config.bin %> replay game.cctrace',
    '<%= config.bin %> replay game.cctrace --verify --json',
  ];
  static override args = { trace: traceArg };
  static override flags = {
    verify: Flags.boolean({ description: "compare with the driver's readbacks and snapshots" }),
    ...replayFlags,
  };

  async run(): Promise<ReplayReport> {
    const { args, flags } = await this.parse(Replay);
    const trace = await this.openTrace(args.trace);
    const catalog = new Catalog();
    const settings = replaySettings(flags);
    const report = replay(trace.calls(this.progress.stage('Replaying')), {
      ...settings,
      verify: flags.verify,
      catalog,
    });
    this.print(...replayLines(report));
    if (!report.verify) return report;

    // After a what-if, bytes that are never written are a real difference.
    const again = trace.calls(this.progress.stage('Replaying with unzeroed buffers'));
    const verify = settings.edits ? report.verify : excuseUnzeroedBuffers(report.verify, again, settings);
    this.print(...verifyLines(verify, catalog));
    if (verify.compared === 0) {
      this.caution('Nothing was verified: the trace has no readback or snapshot to compare. Capture with --snapshots.');
    }
    process.exitCode = verify.mismatched > 0 ? EXIT.different : verify.unknown > 0 ? EXIT.unanswered : EXIT.ok;
    return { ...report, verify };
  }
}
