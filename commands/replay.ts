import { Flags } from '@oclif/core';
import { parseEdgeAllowance } from '../src/analysis/verify/edges.js';
import { replayTrace, type ReplayReport } from '../src/analysis/verify/replay.js';
import { BaseCommand, EXIT } from '../src/cli/base-command.js';
import { outputFlag, traceArg } from '../src/cli/flags.js';
import { replayLines, verifyLines } from '../src/cli/print/replay.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { InputError } from '../src/io/errors.js';
import { Catalog } from '../src/runtime/catalog.js';

export default class Replay extends BaseCommand {
  static override summary = 'Execute a whole trace on the emulator';
  static override description =
    'Lists what could not be executed. With --verify it exits 1 if a readback or snapshot differs from what the ' +
    'real driver gave, and 2 if one depends on unknown texels.';
  static override examples = [
    '<%= config.bin %> replay game.cctrace',
    '<%= config.bin %> replay game.cctrace --verify -o mismatches',
    '<%= config.bin %> replay game.cctrace --verify --edge-pixels 0 --json',
  ];
  static override args = { trace: traceArg };
  static override flags = {
    verify: Flags.boolean({ description: "compare with the driver's readbacks and snapshots" }),
    output: outputFlag({
      description: "a folder for the driver's, our and the difference image of each mismatch",
      helpValue: 'DIR',
      dependsOn: ['verify'],
    }),
    'edge-pixels': Flags.string({
      description:
        'how many scattered edge pixels a picture may have, or what share of its shaded pixels (default: 0.05%)',
      helpValue: 'N|P%',
      dependsOn: ['verify'],
      parse: async (text) => parseEdgeAllowance(text) && text,
    }),
    unzeroed: Flags.boolean({
      description: "leave out what nothing wrote in new D3D12 buffers (default: if captured on Wine's own Direct3D 12)",
      allowNo: true,
      dependsOn: ['verify'],
    }),
    ...replayFlags,
  };

  async run(): Promise<ReplayReport> {
    const { args, flags } = await this.parse(Replay);
    const trace = await this.openTrace(args.trace);
    if (flags.verify) {
      const [firstCall] = trace.calls();
      if (!firstCall) throw new InputError(`${args.trace} holds no calls, so nothing can be verified.`);
    }
    const catalog = new Catalog();
    const { output: images, 'edge-pixels': edgePixels, unzeroed } = flags;
    const options = { ...replaySettings(flags), verify: flags.verify, images, edgePixels, unzeroed, catalog };
    const report = replayTrace(trace, options, this.progress.stage('Replaying'));
    this.print(...replayLines(report));
    const { verify } = report;
    if (!verify) return report;
    this.print(...verifyLines(verify, catalog));
    if (verify.compared === 0) {
      this.caution('Nothing was verified: the trace has no readback or snapshot to compare. Capture with --snapshots.');
    }
    process.exitCode = verify.mismatched > 0 ? EXIT.different : verify.unknown > 0 ? EXIT.unanswered : EXIT.ok;
    return report;
  }
}
