// Cuts the contents that a capture starts from down to what is read. The rest is marked as left out, and so unknown.
import { withFields } from '../../json/from-json.js';
import { backingRegion } from '../../ops/geometry.js';
import type { Region } from '../../ops/resource.js';
import type { Call, CallOf } from '../../trace/call.js';
import { NO_DATA, type Data } from '../../trace/data.js';
import { Fate, UNIT_BYTES, unitRuns, type Usage } from './usage.js';

type Contents = CallOf<'Capture.Contents'>;

/** Unread bytes that cost less than another event would. */
const LARGEST_GAP = 4096;

function slice(data: Data, start: number, end: number): Data {
  if (end - start === data.size) return data;
  return { size: end - start, hash: null, bytes: () => data.bytes().slice(start, end) };
}

/** The parts of a buffer's bytes that are read. */
function readParts(call: Contents, region: Region, fates: Uint8Array): Call[] {
  const { box } = backingRegion(region);
  const [[first, end]] = unitRuns(backingRegion(region));
  const units = fates.subarray(first, end);
  const spans: [number, number][] = [];
  for (let at = units.indexOf(Fate.read); at >= 0; at = units.indexOf(Fate.read, at + 1)) {
    const start = (first + at) * UNIT_BYTES - box!.left;
    if (spans.length === 0 || start - spans.at(-1)![1] > LARGEST_GAP) spans.push([Math.max(start, 0), 0]);
    spans.at(-1)![1] = Math.min(start + UNIT_BYTES, call.args.data.size);
  }
  return spans.map(([start, stop]) => {
    const args = { ...call.args, offset: call.args.offset + start, data: slice(call.args.data, start, stop) };
    return withFields(call, { args });
  });
}

/** Later contents replace earlier ones, so these are met last first, and each takes the units that it fills. */
function take(call: Contents, region: Region, fates: Uint8Array): Call[] {
  const runs = unitRuns(backingRegion(region));
  if (!runs.some(([first, end]) => fates.subarray(first, end).includes(Fate.read))) return [];
  const hasData = call.args.data.size > 0;
  // A subresource may come in several layers.
  if (hasData && region.resource.dimension !== 'buffer') return [call];
  const taken = hasData ? readParts(call, region, fates) : [call];
  for (const [first, end] of runs) fates.fill(Fate.overwritten, first, end);
  return taken;
}

function leftOut(call: Contents): Call {
  return withFields(call, {
    args: { ...call.args, mip: 0, layer: 0, offset: 0, tile: null, data: NO_DATA, missing: '', unused: true },
  });
}

export function neededContents(prologue: readonly Call[], usage: Usage): Call[] {
  const replacements = new Map<Call, Call[]>();
  /** By resource and plane: the first of its calls, and whether any of them lost something. */
  const planes = new Map<string, { first: Contents; isPlaced: boolean; isCut: boolean }>();
  for (const call of prologue.toReversed()) {
    const region = usage.filled.get(call.index)?.region;
    if (!region || call.method !== 'Capture.Contents') continue;
    const taken = take(call, region, usage.fatesOf(region));
    replacements.set(call, taken);
    const key = `${region.resource.id} ${region.plane}`;
    const isWhole = taken.length === 1 && (taken[0] as Contents).args.data === call.args.data;
    planes.set(key, {
      first: call,
      isPlaced: !!region.resource.placement,
      isCut: !isWhole || !!planes.get(key)?.isCut,
    });
  }
  // Placed buffers may share bytes, so none is marked after another has been filled.
  const earliest = [...replacements.values()].at(-1);
  for (const { first, isPlaced, isCut } of planes.values()) {
    if (isCut) (isPlaced ? earliest : replacements.get(first))!.unshift(leftOut(first));
  }
  return prologue.flatMap((call) => replacements.get(call) ?? call);
}
