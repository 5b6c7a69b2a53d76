import { Flags } from '@oclif/core';
import { meshFormatOf, writeMesh } from '../src/analysis/mesh/files.js';
import { MESH_STAGES, meshOf, type Mesh } from '../src/analysis/mesh/mesh.js';
import { EXIT } from '../src/cli/base-command.js';
import { EventCommand } from '../src/cli/event-command.js';
import { indexFlag, outputFlag, traceArg } from '../src/cli/flags.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { assertNoTrace } from '../src/io/file-kinds.js';
import { counted } from '../src/io/text.js';

type Summary = Omit<Mesh, 'attributes' | 'position'> & {
  readonly output: string;
  readonly attributes: readonly string[];
};

const NOUNS: Record<number, string | undefined> = { 1: 'point', 2: 'line', 3: 'triangle' };

export default class ExportMesh extends EventCommand {
  static override summary = 'Write the primitives of a draw as a 3D model';
  static override description =
    'SV_Position is divided by w, and z is negated, since both formats are right-handed. A .glb file also keeps every attribute. It exits 2 if the vertices are unknown.';
  static override examples = [
    '<%= config.bin %> mesh traces/shadow-good.cctrace --event 621 -o terrace.glb --stage input',
    '<%= config.bin %> mesh game.cctrace --event 120 -o drawn.obj',
  ];
  static override args = { trace: traceArg };
  static override flags = {
    event: indexFlag({ description: 'the draw', required: true }),
    output: outputFlag({ description: 'an .obj or .glb file', required: true }),
    stage: Flags.option({
      options: MESH_STAGES,
      description: 'before any shader (input), or after this one (default: the last)',
    })(),
    ...replayFlags,
  };

  async run(): Promise<Summary> {
    const { args, flags } = await this.parse(ExportMesh);
    const { output } = flags;
    meshFormatOf(output);
    assertNoTrace(output, 'a mesh');
    const mesh = await this.atEvent(args.trace, replaySettings(flags), flags.event, (timeline, progress) =>
      meshOf(timeline, { ...flags, progress }),
    );
    await writeMesh(output, mesh);
    const { attributes, position: _position, ...rest } = mesh;
    const count = NOUNS[mesh.corners]
      ? counted(mesh.primitives, NOUNS[mesh.corners]!)
      : counted(mesh.primitives, 'patch', 'patches');
    this.print(
      `Wrote ${count} ${mesh.stage === 'input' ? 'of the input' : `from the ${mesh.stage} shader`} to ${output}.`,
    );
    if (mesh.state !== 'defined') this.caution(`Some vertices are ${mesh.state} since event ${mesh.cause}.`);
    if (mesh.state === 'unknown') process.exitCode = EXIT.unanswered;
    return { ...rest, output, attributes: attributes.map(({ name }) => name) };
  }
}
