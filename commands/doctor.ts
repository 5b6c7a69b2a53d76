import { diagnose, type Diagnosis } from '../src/capture/doctor.js';
import { BaseCommand, EXIT } from '../src/cli/base-command.js';

export default class Doctor extends BaseCommand {
  static override summary = 'Say what is missing on this machine for a capture';
  static override description = 'Exits 1 if something is. All other commands need only Node.';
  static override examples = ['<%= config.bin %> doctor', '<%= config.bin %> doctor --json'];

  async run(): Promise<Diagnosis> {
    await this.parse(Doctor);
    const diagnosis = diagnose();
    for (const { name, ok, detail, fix } of diagnosis.checks) {
      this.print(
        `${(ok ? 'ok' : 'MISSING').padEnd(9)}${name.padEnd(10)}${detail}`,
        ...(fix ? [`${' '.repeat(9)}${fix}`] : []),
      );
    }
    this.print(diagnosis.ready ? 'Ready to capture.' : 'Not ready to capture. Replay and analysis work without these.');
    process.exitCode = diagnosis.ready ? EXIT.ok : EXIT.different;
    return diagnosis;
  }
}
