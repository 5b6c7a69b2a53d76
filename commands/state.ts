import { Flags } from '@oclif/core';
import { buffersAt, NO_BUFFERS, type BoundBuffers } from '../src/analysis/debug/buffers.js';
import { bufferFlags } from '../src/cli/debug-flags.js';
import { bufferLines } from '../src/cli/print/buffers.js';
import { sourceLines } from '../src/cli/print/debug.js';
import { BaseCommand } from '../src/cli/base-command.js';
import { indexFlag, traceArg } from '../src/cli/flags.js';
import { replayFlags, replaySettings } from '../src/cli/replay-flags.js';
import { stateLines } from '../src/cli/print/state.js';
import { GRAPHICS_STAGES } from '../src/ops/stages.js';
import { stateAt, type EventState } from '../src/query/bound-state.js';

export default class State extends BaseCommand {
  static override summary =
    'Show all that is bound once an event has run, and the constants and structures of a draw or dispatch';
  static override examples = [
    '<%= config.bin %> state game.cctrace --event 120',
    {
      description: 'Disassemble the pixel shader of a draw',
      command: '<%= config.bin %> state game.cctrace --event 120 --shader pixel',
    },
    {
      description: 'List elements of a structured buffer, as a dispatch leaves them',
      command: '<%= config.bin %> state game.cctrace --event 88 --buffer particles --elements 100,109',
    },
  ];
  static override args = { trace: traceArg };
  static override flags = {
    event: indexFlag({ description: 'the event, as `query` numbers it', required: true }),
    shader: Flags.option({
      options: [...GRAPHICS_STAGES, 'compute'] as const,
      description: "show the disassembly of this stage's shader",
    })(),
    source: Flags.boolean({
      description: "show that shader's HLSL instead, where it embeds any",
      dependsOn: ['shader'],
    }),
    ...bufferFlags,
    ...replayFlags,
  };

  async run(): Promise<EventState & BoundBuffers> {
    const { args, flags } = await this.parse(State);
    const trace = await this.openTrace(args.trace);
    const options = { ...replaySettings(flags), shader: flags.shader };
    const result = stateAt(trace.calls(this.progress.stage('Reading')), flags.event, options);
    const isWork = ['draw', 'dispatch'].includes(result.kind) && !flags.shader;
    const buffers = isWork || flags.buffer ? buffersAt(trace.calls(), { ...flags, ...options }) : NO_BUFFERS;
    const files = flags.source ? result.source! : [];
    if (flags.source && files.length === 0) this.caution('The shader embeds no HLSL, so this is its disassembly.');
    if (files.length > 0) this.print(...sourceLines(files));
    else this.print(...(flags.buffer ? [] : stateLines(result)), ...bufferLines(buffers, flags));
    return { ...result, ...buffers };
  }
}
