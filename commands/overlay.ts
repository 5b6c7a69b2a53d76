import { Flags } from '@oclif/core';
import { OVERLAY_KINDS, overlayOf, type Overlay as Picture } from '../src/analysis/overlay/overlay.js';
import { EXIT } from '../src/cli/base-command.js';
import { EventCommand } from '../src/cli/event-command.js';
import { indexFlag, outputFlag, traceArg } from '../src/cli/flags.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { encodePng } from '../src/images/png.js';
import { assertNotInput, writeFileAtomic } from '../src/io/atomic-file.js';
import { InputError } from '../src/io/errors.js';
import { counted } from '../src/io/text.js';

export default class Overlay extends EventCommand {
  static override summary = 'Picture where a draw lands, and what stops it';
  static override description =
    'The picture has the size of the target, and is transparent where it has nothing to say.';
  static override examples = [
    '<%= config.bin %> overlay traces/shadow-bad.cctrace --event 665 --kind depth-test -o depth.png',
  ];
  static override args = { trace: traceArg };
  static override flags = {
    event: indexFlag({ description: 'the draw', required: true }),
    kind: Flags.option({ options: OVERLAY_KINDS, description: 'what to show', default: 'highlight' as const })(),
    layer: indexFlag({ description: 'the array slice, within the bound targets' }),
    output: outputFlag({ description: 'a .png file', helpValue: 'FILE' }),
    ...replayFlags,
  };

  async run(): Promise<Omit<Picture, 'data'> & { file: string | null }> {
    const { args, flags } = await this.parse(Overlay);
    const { output: file = null } = flags;
    if (file !== null && !/\.png$/i.test(file)) throw new InputError(`${file} must end in .png.`);
    if (file !== null) assertNotInput(file, args.trace);
    const overlay = await this.atEvent(args.trace, replaySettings(flags), flags.event, (timeline, progress) =>
      overlayOf(timeline, { ...flags, progress }),
    );
    if (file !== null) writeFileAtomic(file, encodePng(overlay));
    const { width, height, legend, undefinedPixels, unknownPixels } = overlay;
    this.print(...legend.map(({ meaning, pixels }) => `${counted(pixels, 'pixel')}: ${meaning}`));
    if (undefinedPixels > 0) this.print(`${counted(undefinedPixels, 'pixel')}: depends on undefined values`);
    if (unknownPixels > 0) this.print(`${counted(unknownPixels, 'pixel')}: unknown`);
    if (unknownPixels > 0) process.exitCode = EXIT.unanswered;
    if (file !== null) this.print(`Wrote ${file}.`);
    return { width, height, legend, undefinedPixels, unknownPixels, file };
  }
}
