import { Args, Flags } from '@oclif/core';
import { capture, type CaptureResult } from '../src/capture/capture.js';
import { BaseCommand } from '../src/cli/base-command.js';
import { indexFlag, outputFlag } from '../src/cli/flags.js';
import { InputError } from '../src/io/errors.js';

export default class Capture extends BaseCommand {
  static override summary = 'Run a Direct3D 11 or 12 program and record its calls';
  static override description =
    'The program must be 64-bit. Off Windows it runs through Wine. Put its own arguments after `--`. ' +
    "The exit code is the program's, and with --json what it prints goes to stderr.";
  static override usage = 'capture -o TRACE [--frames N] [--snapshots] [--json] -- PROGRAM [ARGUMENTS...]';
  static override examples = [
    '<%= config.bin %> capture -o good.cctrace -- game.exe --level 3',
    '<%= config.bin %> capture -o frames.cctrace --frames 10 --snapshots -- game.exe',
  ];
  static override strict = false;
  static override args = {
    program: Args.string({ description: 'the .exe to run', ignoreStdin: true }),
  };
  static override flags = {
    output: outputFlag({ required: true, description: 'the trace to write', helpValue: 'TRACE' }),
    frames: indexFlag({ description: 'end the program after this many frames' }),
    snapshots: Flags.boolean({ description: 'store each presented image, for `replay --verify`' }),
  };

  async run(): Promise<CaptureResult> {
    // oclif would drop an empty argument, and reorder the rest.
    const dashes = this.argv.includes('--') ? this.argv.indexOf('--') : this.argv.length;
    const verbatim = this.argv.slice(dashes + 1);
    const { argv, flags } = await this.parse(Capture, this.argv.slice(0, dashes));
    if (flags.frames === 0) throw new InputError('--frames must be 1 or more.');
    const [program, ...args] = [...(argv as string[]), ...verbatim];
    if (!program) throw new InputError('Name the program to run, as in `clearcut capture -o out.cctrace -- app.exe`.');
    const result = await capture({
      ...flags,
      program,
      args,
      keepStdout: this.jsonEnabled(),
      onBuild: () => process.stderr.write('Building the capture DLL. This is done once, and may take a minute.\n'),
      onCompress: this.progress.stage('Compressing'),
    });
    for (const note of result.notes) this.caution(note);
    if (result.calls === 0)
      this.caution(`${program} made no Direct3D 11 or 12 call. Programs that it starts are not captured.`);
    if (result.truncated)
      this.caution(`${program} crashed or was killed. The trace is truncated, and holds all up to its last submit.`);
    this.print(`Wrote ${result.calls} calls to ${result.output}.`);
    process.exitCode = result.exitCode;
    return result;
  }
}
