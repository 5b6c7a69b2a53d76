// The differences between two runs, grouped by their source into changes that can each be undone in the second.
import type { Piece } from '../../runtime/event.js';
import type { Difference } from '../diff/differences.js';
import type { UploadRead } from '../diff/inline-uploads.js';
import type { Pair, SideName } from '../diff/pairs.js';
import type { Work } from '../../ops/work.js';

export type Source = 'call' | 'submit' | 'upload' | 'value' | 'shader' | 'sampler' | 'view' | 'state';

export interface Edit {
  /** Among the event's own ops. */
  readonly op: number;
  /** It renumbers the bindings, so it comes after the edits of those. */
  readonly replacesShader?: boolean;
  undo(work: Work): Work;
}

/** An event at which a change shows. */
export interface Site {
  readonly pair: Pair;
  /** Null for all that the event does. */
  readonly edit: Edit | null;
}

/** Where to look for the call that made a change. */
export type Cause =
  | { readonly kind: 'call'; readonly pair: Pair }
  | {
      readonly kind: 'state';
      readonly pair: Pair;
      /** One of them differs. */
      readonly pieces: readonly Readonly<Record<SideName, Piece>>[];
      differences(): Difference[];
    }
  | {
      readonly kind: 'bytes';
      readonly pair: Pair;
      readonly reads: Readonly<Record<SideName, UploadRead>>;
      /** The first that differs. */
      readonly byte: number;
      differences(): Difference[];
    };

interface Traits {
  readonly source: Source;
  /** The same for changes that repeat one mistake, such as one field in many uploads. */
  readonly family: string;
  /** Its values also differ from frame to frame, in both runs. */
  readonly followsClock: boolean;
  /** The same in every reading of a comparison. */
  readonly key: string;
}

/** It holds no event, since a long run may have many changes. Its sites are found again by its key. */
export interface Change extends Traits {
  /** The places of the pairs at which it shows, in order. One changed shader shows at every draw that runs it. */
  readonly places: readonly number[];
  /** The frame of the last of those. */
  readonly lastFrame: number;
  /** For descriptors of an array: the first that it takes in, and the one after the last. */
  readonly span?: readonly [from: number, to: number];
  /** Its two halves, where it spans several descriptors of an array. */
  readonly split?: () => readonly Change[];
}

/** A change at one site. Those with one key are one change. */
export interface Sighting extends Traits {
  readonly site: Site;
  readonly cause: Cause;
}

/** The key of a change that is all in one pair. */
export const pairKey = ({ place }: Pair): string => `pair ${place}`;
