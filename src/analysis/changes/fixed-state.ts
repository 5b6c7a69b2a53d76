// Changes in the state of a draw, and in the vertices and indices that it reads.
import type { DrawOp, DrawState } from '../../ops/op.js';
import type { IndexBuffer, VertexBuffer } from '../../ops/pipeline.js';
import type { Event, StatePiece } from '../../runtime/event.js';
import { valueDifferences, type Difference } from '../diff/differences.js';
import type { UploadRead } from '../diff/inline-uploads.js';
import { indexLayout, vertexLayout, type Layout } from '../diff/layouts.js';
import { PairMemo } from '../diff/pair-memo.js';
import type { Both } from '../diff/pairs.js';
import type { Sighting } from './change.js';
import { siteAt, type Context, type Works } from './context.js';
import { fixedStates, withArguments, withState, type FixedState, type Work } from '../../ops/work.js';
import { fillingOf, firstDifference, readsAtOnePlace, writersOf } from './values.js';

/** Where `state` calls a piece something else. */
const DESCRIBED_AS: Partial<Record<FixedState, string>> = {
  targets: 'renderTargets',
  depthTarget: 'depthStencilView',
  stencilRefs: 'stencilRef',
};
/** These hold numbers that a program may animate. */
const ANIMATED: ReadonlySet<FixedState> = new Set(['viewports', 'scissors', 'blendFactor']);

/** One piece of a draw's state, to get and to set. */
interface Part<T> {
  readonly piece: StatePiece & { readonly state: FixedState };
  of(state: DrawState): T;
  with(work: Work, value: T): Work;
}

type Stream = Part<VertexBuffer | IndexBuffer | null> & { layout(state: DrawState): Layout };

function namedPart<K extends FixedState>(state: K): Part<DrawState[K]> {
  return { piece: { state }, of: (all) => all[state], with: (work, value) => withState(work, state, value) };
}

const INDICES: Stream = {
  ...namedPart('indexBuffer'),
  layout: ({ indexBuffer }) => indexLayout(indexBuffer!.indexBytes),
};

function vertexStream(slot: number): Stream {
  return {
    piece: { state: 'vertexBuffers', slot },
    of: ({ vertexBuffers }) => vertexBuffers[slot] ?? null,
    with(work, value): Work {
      const old = (work as DrawOp).state.vertexBuffers;
      const all = Array.from({ length: Math.max(old.length, slot + 1) }, (_, i) => old[i] ?? null);
      return withState(work, 'vertexBuffers', all.with(slot, value as VertexBuffer | null));
    },
    layout: ({ inputLayout, vertexBuffers }) => vertexLayout(inputLayout, slot, vertexBuffers[slot]!.stride),
  };
}

/** Those that either run reads. */
function streamsOf({ a, b }: Both<DrawOp>): Stream[] {
  const slots = new Set([...a.state.inputLayout, ...b.state.inputLayout].map(({ slot }) => slot));
  return [...[...slots].map(vertexStream), ...(a.indexed || b.indexed ? [INDICES] : [])];
}

function drawIn({ ops }: Event): DrawOp | undefined {
  return ops.find((op) => op.kind === 'draw');
}

function partsMove({ clock, fingerprint }: Context, { pair }: Works, parts: readonly Part<unknown>[]): boolean {
  const valueAt = (event: Event): string | undefined => {
    const draw = drawIn(event);
    return draw && fingerprint(parts.map((part) => part.of(draw.state)));
  };
  const name = JSON.stringify(parts.map(({ piece }) => piece));
  return clock.drives(pair, (side) => ({ home: pair[side]!.call.method, name, valueAt }));
}

function stateSighting(context: Context, works: Works & Both<DrawOp>, part: Part<unknown>): Sighting {
  const { comparison, fingerprint } = context;
  const { pair, a, b } = works;
  const { piece } = part;
  const differences = (): Difference[] => {
    const all = comparison.stateDifferences(pair);
    const own = all.filter(({ path }) => path.split(/[.[]/)[0] === (DESCRIBED_AS[piece.state] ?? piece.state));
    return own.length > 0 ? own : all;
  };
  return {
    key: fingerprint([piece, part.of(a.state), part.of(b.state)]),
    source: 'state',
    family: piece.state,
    followsClock: ANIMATED.has(piece.state) && partsMove(context, works, [part]),
    site: siteAt(works, (work) => part.with(work, comparison.ops.translate(part.of(a.state)))),
    cause: { kind: 'state', pair, pieces: [{ a: piece, b: piece }], differences },
  };
}

/** Many draws share one buffer. */
const firstBytes = new PairMemo<number>();

interface Refilled {
  readonly stream: Stream;
  readonly reads: Both<UploadRead>;
}

/** Vertices, indices and the counts that go with them make sense only together, so they are one change. */
function geometrySighting(
  context: Context,
  works: Works & Both<DrawOp>,
  refilled: readonly Refilled[],
  withCounts: boolean,
): Sighting {
  const { comparison } = context;
  const [{ stream, reads }] = refilled;
  const [a, b] = [works.a, works.b].map(({ state }) => fillingOf(comparison, stream.of(state))!.bytes);
  const byte = firstBytes.get(b, a, () => Math.min(firstDifference(a, b), b.length - 1));
  const family = `vertices of ${comparison.label(reads.b.resource)}`;
  const undo = (work: Work): Work =>
    refilled.reduce(
      (op, { stream }) => stream.with(op, stream.of(works.a.state)),
      withCounts ? withArguments(work, works.a) : work,
    );
  const differences = (): Difference[] => valueDifferences(stream.layout(works.b.state), a, b);
  return {
    key: `${family} ${writersOf(reads.b, byte)[0]?.id}`,
    source: 'upload',
    family,
    followsClock: partsMove(context, works, [stream]),
    site: siteAt(works, undo),
    cause: { kind: 'bytes', pair: works.pair, reads, byte, differences },
  };
}

/** `withCounts` says that the draw's arguments went into a change of its vertices. */
export function drawSightings(
  context: Context,
  works: Works & Both<DrawOp>,
): { sightings: Sighting[]; withCounts: boolean } {
  const { comparison } = context;
  const { a, b } = works;
  const differs = (part: Part<unknown>): boolean => !comparison.ops.same(part.of(a.state), part.of(b.state));
  const parts: Part<unknown>[] = fixedStates(a.state, b.state)
    .filter((name) => name !== 'vertexBuffers' && name !== 'indexBuffer')
    .map(namedPart)
    .filter(differs);
  const refilled: Refilled[] = [];
  for (const stream of streamsOf(works).filter(differs)) {
    const [first, second] = [stream.of(a.state), stream.of(b.state)];
    const reads = first && second && readsAtOnePlace(comparison, { a: first, b: second });
    const isAlike = comparison.ops.same({ ...first, resource: null, size: 0 }, { ...second, resource: null, size: 0 });
    if (reads && isAlike) refilled.push({ stream, reads });
    else parts.push(stream);
  }
  const sightings = parts.map((part) => stateSighting(context, works, part));
  const withCounts = refilled.some(({ stream }) => stream === INDICES || !b.indexed);
  if (refilled.length > 0) sightings.push(geometrySighting(context, works, refilled, withCounts));
  return { sightings, withCounts };
}
