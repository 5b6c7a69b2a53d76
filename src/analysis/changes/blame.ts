// A change shows at a draw, but an earlier call made it. This finds that call.
import type { RunComparison } from '../diff/comparison.js';
import { valueDifferences, type Difference } from '../diff/differences.js';
import { texelLayout } from '../diff/layouts.js';
import { callDiffers, SIDES, type Pair, type SideName } from '../diff/pairs.js';
import type { Cause, Sighting } from './change.js';
import { SetterSearch } from './setters.js';
import { writersOf } from './values.js';

/** The call to blame. Where no call differs, as for a descriptor that was filled differently, it is the event that found the change. */
export interface Blame {
  readonly pair: Pair;
  /** No call explains the state that the event finds. */
  readonly isFinder: boolean;
  readonly differences: readonly Difference[];
}

type CauseOf<Kind> = Extract<Cause, { kind: Kind }>;

/** The arguments of these say where the state lies, and not what it is. */
const INDIRECT_SETTERS = /RootDescriptorTable|RootSignature|Root32BitConstant/;

/** For each piece of state that a cause is about, a search in each run for the call that set it. */
export function setterSearches(cause: Cause): SetterSearch[][] {
  if (cause.kind !== 'state') return [];
  return cause.pieces.map((piece) => SIDES.map((side) => new SetterSearch(side, cause.pair[side]!, piece[side])));
}

function blameState(
  { pair, differences }: CauseOf<'state'>,
  change: Sighting,
  searches: readonly SetterSearch[][],
): Blame {
  const setters = searches.flatMap(([a, b]) =>
    [a.setter, b.setter].flatMap((call) =>
      call && callDiffers(call) ? [{ call, isUnset: a.isUnset !== b.isUnset }] : [],
    ),
  );
  // Of several pieces, one that a run has not set at all is the likeliest to have stopped the draw.
  const [best] = setters.sort((x, y) => +y.isUnset - +x.isUnset || y.call.place - x.call.place);
  if (!best) return { pair, isFinder: true, differences: differences() };
  const { call } = best;
  // A pipeline state holds shaders and other state, of which only one was proved.
  const own = call.differences.filter(({ lines }) => (lines !== undefined) === (change.source === 'shader'));
  const isOwn = own.length > 0 && !INDIRECT_SETTERS.test((call.b ?? call.a)!.call.method);
  return {
    pair: call,
    isFinder: false,
    differences: isOwn || !change.site.edit ? (isOwn ? own : call.differences) : differences(),
  };
}

/** A copy that differs, or else the upload. Bytes that were never uploaded leave the reader in its place. */
export function writerPair(comparison: RunComparison, { pair, reads, byte }: CauseOf<'bytes'>): Pair {
  const pairsOf = (side: SideName): Pair[] =>
    writersOf(reads[side], byte).map((writer) => comparison.pairOfWriter(side, writer));
  const [good, bad] = SIDES.map(pairsOf);
  const copy = [...bad.slice(1), ...good.slice(1)].find(callDiffers);
  if (copy) return copy;
  const isAsBefore = (upload: Pair | undefined): boolean =>
    !upload || !callDiffers(upload) || (upload.b ?? upload.a)!.kind !== 'upload';
  if (!comparison.shuffled.has(reads.b.resource)) {
    if (good[0] && !good[0].b && isAsBefore(bad[0])) return good[0];
    if (bad[0] && !bad[0].a && isAsBefore(good[0])) return bad[0];
  }
  const { b, place, nextInB } = bad[0] ?? pair;
  return { a: good[0]?.a ?? pair.a, b, place, nextInB, differences: [] };
}

/** The arguments of an upload to a texture, with its bytes as texels. */
export function callDifferences(pair: Pair): readonly Difference[] {
  const [good = [], bad = []] = [pair.a?.ops, pair.b?.ops];
  const others = pair.differences.filter(({ path }) => !path.endsWith('…]'));
  // Bytes that go to another place are not worth comparing.
  if (others.length > 0 || pair.differences.length === 0) return others;
  for (const [i, op] of bad.entries()) {
    const other = good[i];
    if (op.kind !== 'copy' || op.source.kind !== 'host' || other?.kind !== 'copy' || other.source.kind !== 'host')
      continue;
    const layout = texelLayout(op);
    const texels = layout ? valueDifferences(layout, other.source.data.bytes(), op.source.data.bytes()) : [];
    if (texels.length > 0) return texels;
  }
  return pair.differences;
}

/** `change` is the first sighting of a change, and the searches for its setters must have ended. */
export function blame(comparison: RunComparison, change: Sighting, searches: readonly SetterSearch[][]): Blame {
  const { cause } = change;
  if (cause.kind === 'state') return blameState(cause, change, searches);
  if (cause.kind === 'call') return { pair: cause.pair, isFinder: false, differences: callDifferences(cause.pair) };
  const pair = writerPair(comparison, cause);
  const isCopy = (pair.b ?? pair.a)!.kind === 'copy' && pair.differences.length > 0;
  return { pair, isFinder: false, differences: isCopy ? pair.differences : cause.differences() };
}
