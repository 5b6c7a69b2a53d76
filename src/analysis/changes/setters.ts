import type { Event, Piece } from '../../runtime/event.js';
import type { PairedFrame } from '../diff/comparison.js';
import type { Pair, SideName } from '../diff/pairs.js';

/** Looks for the event that set a piece of state as a draw or dispatch finds it. Give it frames in order, up to that one's. */
export class SetterSearch {
  /** No earlier frame than those it was given can change the answer. */
  isCertain = false;
  /** The finder has the piece as a list or context begins. */
  readonly isUnset: boolean;
  /** The first pair since which the piece has had this holder. */
  private since: { readonly pair: Pair; readonly holder: unknown } | null = null;

  constructor(
    private readonly side: SideName,
    readonly finder: Event,
    private readonly piece: Piece,
  ) {
    this.isUnset = this.holderAt(finder) === null;
  }

  /** Null if the piece was so from the start of the list or context. */
  get setter(): Pair | null {
    const { pair } = this.since!;
    const { kind } = pair[this.side]!;
    return kind === 'state' || kind === 'pass' ? pair : null;
  }

  add({ index, pairs }: PairedFrame): void {
    const { side, finder } = this;
    if (index > finder.frame) return;
    let [run, isWholeFrame]: [typeof this.since, boolean] = [null, true];
    for (let at = pairs.length - 1; at >= 0 && isWholeFrame; at--) {
      const event = pairs[at][side];
      if (event?.queue !== finder.queue || event.id > finder.id) continue;
      const holder: unknown = run?.pair[side]!.bound === event.bound ? run.holder : this.holderAt(event);
      if (run && holder !== run.holder) isWholeFrame = false;
      else run = { pair: pairs[at], holder };
    }
    if (!run || (isWholeFrame && this.since && this.since.holder === run.holder)) return;
    this.since = run;
    this.isCertain = !isWholeFrame || index === 0;
  }

  /** Forgets the frames that it was given, whose objects those of another reading would not equal. */
  restart(): void {
    this.since = null;
  }

  private holderAt({ bound }: Event): unknown {
    return bound?.holderOf(this.piece) ?? null;
  }
}
