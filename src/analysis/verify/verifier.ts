import { readCode } from '../../formats/channel.js';
import { channelsOf } from '../../formats/codec.js';
import { typedFormat } from '../../formats/table.js';
import type { Memory } from '../../gpu/memory/memory.js';
import { readLocation } from '../../gpu/transfer/copy.js';
import type { Contents } from '../../ops/contents.js';
import { elementBytes, subresourceIndex } from '../../ops/geometry.js';
import { isUnknown } from '../../ops/mark.js';
import type { HostLocation, Op, OutputOp } from '../../ops/op.js';
import { compareWitness } from './comparison.js';
import { noteOrigins } from './origins.js';
import { Provenance, type Writer } from './provenance.js';
import { statusOf, summarize, type VerifyReport, type WitnessReport } from './report.js';
import { codeDistance } from './tolerance.js';

/** Undefined pixels are left out, and unknown ones count as far. */
function shareWithinTwoCodes({ bytes, marks, elementBytes }: Contents, theirs: Uint8Array, format: number): number {
  const channels = channelsOf(typedFormat(format));
  const isNear = (at: number): boolean =>
    channels.every(
      (channel) => codeDistance(channel, readCode(bytes, at, channel), readCode(theirs, at, channel)) <= 2,
    );
  let [near, far] = [0, 0];
  for (let at = 0, pixel = 0; at < bytes.length; at += elementBytes, pixel++) {
    if (marks && marks[pixel] !== 0) {
      if (isUnknown(marks[pixel])) far++;
      continue;
    }
    let same = 0;
    while (same < elementBytes && bytes[at + same] === theirs[at + same]) same++;
    if (same === elementBytes || isNear(at)) near++;
    else far++;
  }
  return near / Math.max(1, near + far);
}

/** Holds the emulator against what the real driver gave. Witness bytes go no further than here. */
export class Verifier {
  private readonly provenance = new Provenance();
  private readonly witnesses: WitnessReport[] = [];

  /** Takes every op as it is executed, with indirect ones expanded. */
  observe(op: Op, writer: Writer, memory: Memory): void {
    noteOrigins(this.provenance, op, writer);
    if (op.kind === 'output' && op.witness) this.witnesses.push(this.compare(op, op.witness, writer.event, memory));
  }

  report(): VerifyReport {
    return summarize(this.witnesses);
  }

  private compare(op: OutputOp, witness: HostLocation, event: number, memory: Memory): WitnessReport {
    const { source, extent } = op;
    const { resource } = source;
    const bytesEach = source.kind === 'texture' ? elementBytes(resource, source.plane) : 1;
    const ours = readLocation(memory, source, extent, bytesEach);
    const theirs = readLocation(memory, witness, extent, bytesEach).bytes;
    const tally = compareWitness(op, ours, theirs, this.provenance.read(source, extent, bytesEach));
    const status = statusOf(tally);
    const hasPixels = op.via === 'present' && status !== 'empty';
    return {
      event,
      kind: op.via === 'present' ? 'snapshot' : 'readback',
      resource: resource.id,
      subresource: source.kind === 'texture' ? subresourceIndex(source) : 0,
      status,
      ...(hasPixels && { withinTwoCodes: shareWithinTwoCodes(ours, theirs, resource.format) }),
      ...tally,
    };
  }
}
