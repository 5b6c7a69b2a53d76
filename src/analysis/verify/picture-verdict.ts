// Judges each texel of a picture: by its own tolerance, then by what the driver was free to choose, then as an edge.
import { readCode } from '../../formats/channel.js';
import type { Contents } from '../../ops/contents.js';
import type { Varied } from './choices.js';
import { allowedEdgePixels, findEdgePixels, findUnsteadyPixels, type EdgeAllowance } from './edges.js';
import { State, texelsIn, type PicturePair } from './picture-pair.js';
import type { Difference, Freedom } from './report.js';
import { findShifts } from './shifts.js';
import { passesWith } from './slack.js';
import { codeDistance, isInteger } from './tolerance.js';

/** A tolerated texel that is farther off than this could hide a shift. */
const LOOSE_LEVEL = 3.5 / 255;
/** A few scattered texels may be this many times as far off as a freedom explains. They count with the edges. */
const STRAY_REACH = 2;
/** A texel within this many times what a freedom explains is still likely to be its work. */
const LIKELY_REACH = 4;

export interface Judging {
  readonly edges: EdgeAllowance;
  readonly freedoms: readonly Freedom[];
  /** What the emulator holds in the witness's place under other lawful choices. Each one taken costs a replay. */
  varied(what: Varied): Iterable<Contents>;
}

export interface PictureVerdict {
  readonly states: Uint8Array;
  /** Texels with a channel that is more than 2 codes off. */
  readonly far: number;
  readonly largest: (Omit<Difference, 'x' | 'y'> & { readonly texel: number }) | null;
  /** Mismatches that would pass alone, but lie in an area whose mean has moved. */
  readonly shifted: number;
  /** Null unless there were texels that looked like edges. */
  readonly edges: { readonly found: number; readonly allowed: number } | null;
  readonly likelyCause: Freedom | null;
}

function applyTolerances(pair: PicturePair): Pick<PictureVerdict, 'far' | 'largest'> {
  const { ours, theirs, states } = pair;
  const { elementBytes } = pair.picture;
  let [far, widest] = [0, -1];
  let largest: PictureVerdict['largest'] = null;
  for (let at = 0; at < ours.length; at++) {
    if (ours[at] === theirs[at]) continue;
    const texel = Math.floor(at / elementBytes);
    const first = texel * elementBytes;
    at = first + elementBytes - 1;
    const { judge, channels } = pair.ruleAt(texel);
    const verdict = judge(ours, theirs, first);
    if (verdict === 'same') continue;
    let [isFar, isLoose] = [channels.length === 0, false];
    for (const channel of channels) {
      const [a, b] = [readCode(ours, first, channel), readCode(theirs, first, channel)];
      if (a === b) continue;
      const codes = codeDistance(channel, a, b);
      const gap = Math.abs(pair.level(ours, texel, channel) - pair.level(theirs, texel, channel));
      isFar ||= codes > 2;
      isLoose ||= codes > 1 && gap > LOOSE_LEVEL;
      if (gap > widest) [widest, largest] = [gap, { texel, codes, ...(channel.type === 'float' && { value: gap }) }];
    }
    far += Number(isFar);
    states[texel] = verdict === 'different' ? State.mismatched : isLoose ? State.loose : State.tolerated;
  }
  return { far, largest };
}

function excuse(pair: PicturePair, variants: readonly Uint8Array[], state: number): void {
  // Any level of detail between two gives a value between theirs, so it needs no help from neighbours.
  const radius = state === State.anisotropy ? 1 : 0;
  for (const texel of texelsIn(pair.states, State.mismatched)) {
    if (passesWith(pair, texel, variants, 1, radius)) pair.states[texel] = state;
  }
}

/** Those that the replays so far have shown, after each further replay. */
function* unsteadyPixelsByTurns(pair: PicturePair, judging: Judging): Generator<number[]> {
  const pictures = { snapping: [] as Uint8Array[], 'depth-ties': [] as Uint8Array[] };
  for (const what of ['snapping', 'depth-ties'] as const) {
    for (const { bytes } of judging.varied(what)) {
      pictures[what].push(pair.gather(bytes));
      yield findUnsteadyPixels(pair, pictures.snapping, pictures['depth-ties']);
    }
  }
}

function conclude(
  pair: PicturePair,
  variants: readonly Uint8Array[],
  judging: Judging,
): Pick<PictureVerdict, 'states' | 'shifted' | 'edges'> {
  const states = pair.states.slice();
  const shifted = findShifts(pair, variants);
  for (const texel of shifted) states[texel] = State.mismatched;
  const wrong = texelsIn(pair.states, State.mismatched);
  const found = new Set(
    findEdgePixels(pair, (texel) => variants.length > 0 && passesWith(pair, texel, variants, STRAY_REACH)),
  );
  const allowed = wrong.length > 0 ? allowedEdgePixels(pair, judging.edges) : 0;
  // A sliver of a triangle, a tie in depth or a texel of a shadow map does not look like an edge. Only a replay can tell.
  if (found.size < wrong.length && wrong.length <= allowed && shifted.size === 0) {
    for (const unsteady of unsteadyPixelsByTurns(pair, judging)) {
      for (const texel of unsteady) found.add(texel);
      if (found.size === wrong.length) break;
    }
  }
  if (found.size <= allowed) for (const texel of found) states[texel] = State.edge;
  return { states, shifted: shifted.size, edges: found.size > 0 ? { found: found.size, allowed } : null };
}

function mayBeSampled(pair: PicturePair, texel: number): boolean {
  const { origin, channels } = pair.ruleAt(texel);
  return origin.tolerance.kind === 'precision' && !channels.every(isInteger);
}

export function judgePicture(pair: PicturePair, judging: Judging): PictureVerdict {
  const measures = applyTolerances(pair);
  excuse(pair, [], State.loose);
  let variants: Uint8Array[] = [];
  let outcome = conclude(pair, variants, judging);
  const tried = new Map<Freedom, Uint8Array[]>();
  for (const freedom of judging.freedoms) {
    if (!texelsIn(outcome.states, State.mismatched).some((texel) => mayBeSampled(pair, texel))) break;
    variants = [...variants, ...Array.from(judging.varied(freedom), ({ bytes }) => pair.gather(bytes))];
    tried.set(freedom, variants);
    excuse(pair, variants, State[freedom]);
    outcome = conclude(pair, variants, judging);
  }
  const wrong = texelsIn(outcome.states, State.mismatched);
  const explains = (lawful: readonly Uint8Array[]): boolean =>
    wrong.filter((texel) => pair.states[texel] === State.mismatched && passesWith(pair, texel, lawful, LIKELY_REACH))
      .length >
    wrong.length / 2;
  const likelyCause =
    [...tried].findLast(([freedom, lawful]) => pair.states.includes(State[freedom]) && explains(lawful))?.[0] ?? null;
  return { ...measures, ...outcome, likelyCause };
}
