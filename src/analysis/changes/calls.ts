// Changes that lie in a call itself, or that take in all that an event does.
import { accessesOf } from '../../ops/accesses.js';
import type { CopyOp } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import { GRAPHICS_STAGES } from '../../ops/stages.js';
import type { Event, Json, Piece, StatePiece } from '../../runtime/event.js';
import { bytesOfRuns } from '../diff/buffer-contents.js';
import type { RunComparison } from '../diff/comparison.js';
import { valueDifferences, type Difference } from '../diff/differences.js';
import { texelLayout, wordLayout } from '../diff/layouts.js';
import { ownOps } from '../diff/op-comparer.js';
import { callDiffers, type Pair } from '../diff/pairs.js';
import { pairKey, type Cause, type Sighting, type Site } from './change.js';
import type { Context } from './context.js';
import { isWork, stageNames, stageOf } from '../../ops/work.js';
import { firstDifference } from './values.js';

/** Without these a draw may be refused, so that there is no op to compare. */
const VITAL_STATES: readonly StatePiece['state'][] = [
  'topology',
  'inputLayout',
  'vertexBuffers',
  'indexBuffer',
  'viewports',
  'scissors',
  'targets',
  'depthTarget',
  'predicate',
];

/** What an event fills from the host. */
export function uploadTarget(event: Event): Resource | undefined {
  if (event.kind !== 'upload') return undefined;
  return event.ops.flatMap(accessesOf).find(({ usage }) => usage === 'upload')?.region.resource;
}

const isNumeric = (value: Json): boolean => [value].flat().every((one) => typeof one === 'number');

const hostBytes = ({ ops }: Event): Uint8Array | undefined =>
  ops.flatMap((op) => (op.kind === 'copy' && op.source.kind === 'host' ? [op.source.data] : []))[0]?.bytes();

/** Judged by the first bytes that differ, since others in the same upload may move for any reason. */
function uploadFollowsClock({ clock }: Context, pair: Pair): boolean {
  const [a, b] = [hostBytes(pair.a!), hostBytes(pair.b!)];
  if (!a || !b) return false;
  const start = firstDifference(a, b) & ~3;
  return clock.drives(pair, (side) => {
    const target = uploadTarget(pair[side]!);
    const valueAt = (event: Event): string | undefined =>
      uploadTarget(event) === target
        ? hostBytes(event)
            ?.subarray(start, start + 4)
            .join()
        : undefined;
    return { home: pair[side]!.call.method, name: `${target?.id} ${start}`, valueAt };
  });
}

/** An offset moves from frame to frame wherever buffers take turns, and that is no sign of a clock. */
function followsClock(context: Context, pair: Pair): boolean {
  const { comparison, clock } = context;
  const { differences } = pair;
  const isValue = ({ path, a, b }: Difference): boolean => isNumeric(a) && isNumeric(b) && !/offset$/i.test(path);
  if (differences.length === 0) return false;
  if (pair.b!.kind === 'upload') return uploadFollowsClock(context, pair);
  if (!differences.every(isValue)) return false;
  const names = [...new Set(differences.map(({ path }) => path.split(/[.[]/)[0]))];
  return clock.drives(pair, (side) => {
    const valueAt = (event: Event): string => {
      const all = comparison.argumentsOf(side, event);
      return JSON.stringify(names.map((name) => all[name]));
    };
    return { home: pair[side]!.call.method, name: String(names), valueAt };
  });
}

export function callSighting(context: Context, site: Site): Sighting {
  const { pair } = site;
  const cause = { kind: 'call', pair: pair.within ?? (pair.moved && pair.a ? pair.moved : pair) } as const;
  const common = { key: pairKey(cause.pair), site, cause };
  if (pair.within) return { ...common, source: 'submit', family: 'submit', followsClock: false };
  const event = (pair.b ?? pair.a)!;
  const target = uploadTarget(event);
  const family = target
    ? `upload to ${context.comparison.label(target)}`
    : pair.a && pair.b
      ? `${event.call.method} ${pair.differences.map(({ path }) => path)}`
      : `${pair.moved ? 'moved' : pair.a ? 'missing' : 'extra'} ${event.markers}`;
  return { ...common, source: target ? 'upload' : 'call', family, followsClock: followsClock(context, pair) };
}

/** The first of an event's indirect arguments or copied bytes that differ. */
export function argumentCause({ origins }: RunComparison, pair: Pair): Cause | null {
  const [first = [], second = []] = [origins.a.arguments.get(pair.a!), origins.b.arguments.get(pair.b!)];
  for (const [i, b] of second.slice(0, first.length).entries()) {
    const a = first[i];
    if (a.size !== b.size) continue;
    const [x, y] = [bytesOfRuns(a.runs), bytesOfRuns(b.runs)];
    const byte = firstDifference(x, y);
    if (byte === x.length) continue;
    const copy = pair.b!.ops.find((op): op is CopyOp => op.kind === 'copy');
    const layout = (copy && texelLayout(copy)) ?? wordLayout('', b.size, (start) => `data[${b.offset + start}…]`);
    return { kind: 'bytes', pair, reads: { a, b }, byte, differences: () => valueDifferences(layout, x, y) };
  }
  return null;
}

function piecesOf({ a, b }: Pair): Piece[] {
  const works = [a!, b!].flatMap(ownOps).filter(isWork);
  const bindings = works.flatMap((work) =>
    stageNames(work).flatMap((stage) => {
      const shader = stageOf(work, stage)?.shader;
      return shader?.bindings.map((binding) => ({ stage, shader, binding })) ?? [];
    }),
  );
  if (b!.kind === 'dispatch') return [{ stage: 'compute' }, { state: 'predicate' }, ...bindings];
  return [...GRAPHICS_STAGES.map((stage) => ({ stage })), ...VITAL_STATES.map((state) => ({ state })), ...bindings];
}

/** For two events whose ops cannot be compared part by part. */
export function eventSighting(context: Context, pair: Pair): Sighting {
  const { comparison } = context;
  const site = { pair, edit: null };
  if (callDiffers(pair)) return callSighting(context, site);
  const common = { site, followsClock: false, family: pair.b!.call.method };
  const uploaded = argumentCause(comparison, pair);
  if (uploaded) return { ...common, key: pairKey(pair), source: 'upload', cause: uploaded };
  const findsState = pair.b!.kind === 'draw' || pair.b!.kind === 'dispatch';
  const differences = findsState ? comparison.stateDifferences(pair) : [];
  const pieces = (findsState ? piecesOf(pair) : [{ state: 'predicate' } as const]).map((piece) => ({
    a: piece,
    b: piece,
  }));
  const key = differences.length > 0 ? JSON.stringify(differences) : pairKey(pair);
  return { ...common, key, source: 'state', cause: { kind: 'state', pair, pieces, differences: () => differences } };
}
