import type { Gpu } from '../../gpu/gpu.js';
import { isWitnessed, outputElementBytes, readOutput, readWitness, type WitnessedOp } from '../../images/snapshot.js';
import type { Contents } from '../../ops/contents.js';
import { subresourceIndex } from '../../ops/geometry.js';
import type { Op } from '../../ops/op.js';
import type { Catalog } from '../../runtime/catalog.js';
import { compareWitness, type Compared } from './comparison.js';
import { DEFAULT_EDGE_ALLOWANCE, type EdgeAllowance } from './edges.js';
import { writeMismatchImages } from './mismatch-images.js';
import type { Writer } from './origin.js';
import { OriginTracker } from './origins.js';
import { statusOf, summarize, type VerifyReport, type WitnessReport } from './report.js';
import type { Variations } from './variations.js';

export interface VerifierOptions {
  readonly edges?: EdgeAllowance;
  /** Without them, nothing that is left to the driver is excused. */
  readonly variations?: Variations;
  /** The driver does not zero new D3D12 buffers. It needs `variations`. */
  readonly unzeroed?: boolean;
  /** Where to write images of mismatches, and the names for their files. */
  readonly images?: { readonly folder: string; readonly catalog: Catalog };
}

/** Holds the emulator against what the real driver gave. Witness bytes go no further than here. */
export class Verifier {
  private tracker: OriginTracker | null = null;
  private readonly witnesses: WitnessReport[] = [];

  constructor(private readonly options: VerifierOptions = {}) {}

  /** This and `after` take every op as it is executed, with indirect ones expanded. */
  before(op: Op, writer: Writer, gpu: Gpu): void {
    (this.tracker ??= new OriginTracker(gpu)).before(op, writer);
    this.options.variations?.note(op);
  }

  after(op: Op, writer: Writer, gpu: Gpu): void {
    this.tracker!.after(op, writer);
    if (isWitnessed(op)) this.witnesses.push(this.judge(op, writer.event, gpu));
  }

  report(): VerifyReport {
    return summarize(this.witnesses);
  }

  private judge(op: WitnessedOp, event: number, { memory }: Gpu): WitnessReport {
    const { variations, unzeroed, images } = this.options;
    const { source } = op;
    const [theirs, ours] = [readWitness(op), readOutput(memory, op)];
    let compared = this.compare(op, ours, theirs);
    const hasGarbage = unzeroed && source.kind === 'buffer' && compared.tally.mismatchedElements > 0;
    const other = hasGarbage ? variations?.unzeroed(this.witnesses.length) : undefined;
    const isExcused = !!other?.marks && other.bytes.length === ours.bytes.length;
    const mismatchedAtFirst = compared.tally.mismatchedElements;
    if (isExcused) compared = this.compare(op, other, theirs);
    const { tally } = compared;
    const status = statusOf(tally);
    return {
      event,
      kind: op.via === 'present' ? 'snapshot' : 'readback',
      resource: source.resource.id,
      subresource: source.kind === 'texture' ? subresourceIndex(source) : 0,
      status,
      ...tally,
      ...(tally.mismatchedElements < mismatchedAtFirst && { unzeroed: true }),
      ...(images &&
        status === 'mismatched' && {
          images: writeMismatchImages(images.folder, { event, op, ...images }, compared, [
            theirs,
            isExcused ? other : ours,
          ]),
        }),
    };
  }

  private compare(op: WitnessedOp, ours: Contents, theirs: Contents): Compared {
    const { variations, edges = DEFAULT_EDGE_ALLOWANCE } = this.options;
    const sources = this.tracker!.provenance.read(op.source, op.extent, outputElementBytes(op));
    return compareWitness(op, ours, theirs.bytes, sources, {
      edges,
      freedoms: variations?.freedoms ?? [],
      varied: (what) => variations?.varied(what, this.witnesses.length) ?? [],
    });
  }
}
