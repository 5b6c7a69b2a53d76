import type { Caveat } from '../../analysis/verify/tolerance.js';
import type { ReplayReport } from '../../analysis/verify/replay.js';
import type {
  Difference,
  LeftOut,
  MismatchGroup,
  ToleranceUse,
  VerifyReport,
  WitnessReport,
} from '../../analysis/verify/report.js';
import { counted } from '../../io/text.js';
import type { Catalog } from '../../runtime/catalog.js';

const LISTED = 10;
const LISTED_WRITERS = 3;

const TOLERANCES: Record<ToleranceUse['tolerance'], string> = {
  'clear-rounding': 'the rounding of a clear',
  precision: 'the precision of shading',
  'level-of-detail': 'the level of detail',
  anisotropy: 'anisotropic filtering',
  edge: 'scattered edge pixels',
};

const CAVEATS: Record<Caveat, string> = {
  waves: "Its shader, or one behind what it read, uses wave operations, and what shares a wave is the driver's choice.",
  'thread-order':
    "Its shader, or one behind what it read, uses what an atomic or a counter gives, and the order of threads is the driver's choice.",
};

const LEFT_OUT_REASONS: Record<keyof LeftOut, string> = {
  undefined: 'undefined',
  driverChosen: 'chosen by the driver',
  rowPadding: 'of row padding',
  unsettled: 'still being written',
};

function listSome<T>(items: readonly T[], lines: (item: T) => string[]): string[] {
  const more = items.length > LISTED ? [`  and ${items.length - LISTED} more, which --json lists`] : [];
  return [...items.slice(0, LISTED).flatMap(lines), ...more];
}

/** Rounded down, so that 100% means all. */
const percent = (share: number): string => `${Math.floor(share * 100_000) / 1000}%`;

function differenceText({ codes, value, x, y }: Difference): string {
  return `${value === undefined ? counted(codes, 'code') : Number(value.toPrecision(3))}, at ${x},${y}`;
}

function groupLines({ writer, elements, box, first, caveat }: MismatchGroup): string[] {
  const { x, y, z, offset, expected, got } = first;
  const pixel = x === undefined ? null : `${x},${y}${z ? `,${z}` : ''}`;
  const place = pixel === null ? `byte ${offset}` : offset === undefined ? pixel : `${pixel} (byte ${offset})`;
  const origin = writer ? `last written by event ${writer.event} (${writer.name})` : 'never written';
  const area = box && elements > 1 ? `, from ${box.left},${box.top} to ${box.right - 1},${box.bottom - 1}` : '';
  return [
    `    at ${place}: expected ${expected}, got ${got}; ${origin}`,
    ...(elements > 1
      ? [`      ${writer ? 'That event wrote' : 'Nothing wrote'} ${counted(elements, 'of them', 'of them')}${area}.`]
      : []),
    ...(caveat ? [`      ${CAVEATS[caveat]}`] : []),
  ];
}

function adviceFor(witness: WitnessReport): string[] {
  const { likelyCause, edgePixels, shiftedPixels, byWriter, tolerated, unzeroed } = witness;
  const advice: string[] = [];
  if (likelyCause) {
    advice.push(
      `The likely cause is ${TOLERANCES[likelyCause]}: most of these pixels depend on it, but differ by more than is allowed for it.`,
    );
  }
  if (shiftedPixels) {
    advice.push(
      `${counted(shiftedPixels, 'pixel')} would pass alone, but the area around is lighter or darker as a whole.`,
    );
    const isAnisotropic = ({ tolerance, event }: ToleranceUse): boolean =>
      tolerance === 'anisotropy' && event === byWriter[0].writer?.event;
    if (!likelyCause && tolerated.some(isAnisotropic)) {
      advice.push(
        'Anisotropic filtering, which is used there, can do that if the mips of a texture differ in brightness.',
      );
    }
  }
  if (edgePixels && edgePixels.found > edgePixels.allowed) {
    const { found, allowed } = edgePixels;
    advice.push(
      `${counted(found, 'of them is a scattered edge pixel', 'of them are scattered edge pixels')}, where --edge-pixels allows ${allowed}.`,
    );
  }
  if (!unzeroed && byWriter.some(({ writer, first }) => !writer && first.offset !== undefined)) {
    advice.push("If the driver does not zero new D3D12 buffers, as Wine's does not, add --unzeroed.");
  }
  return advice;
}

function witnessLines(witness: WitnessReport, catalog: Catalog): string[] {
  const { event, kind, resource, subresource, withinTwoCodes, largestDifference, mismatchedElements } = witness;
  const head = `  event ${event}, ${kind} of ${catalog.label(resource)}${subresource ? ` (subresource ${subresource})` : ''}`;
  if (witness.status === 'unknown') {
    return [`${head}: ${counted(witness.unknownBytes, 'byte')} unknown since event ${witness.unknownCause}`];
  }
  const notes = adviceFor(witness);
  if (largestDifference && withinTwoCodes !== undefined) {
    notes.unshift(
      `The largest difference is ${differenceText(largestDifference)}, and ${percent(withinTwoCodes)} of pixels are within 2 codes.`,
    );
  }
  for (const { driver, replay, difference } of witness.images ?? [])
    notes.push(`Wrote ${driver}, ${replay} and ${difference}.`);
  return [
    `${head}: ${counted(mismatchedElements, 'element differs', 'elements differ')}`,
    ...witness.byWriter.slice(0, LISTED_WRITERS).flatMap(groupLines),
    ...notes.map((note) => `    ${note}`),
  ];
}

function toleranceLines({ tolerated, witnesses }: VerifyReport): string[] {
  if (tolerated === 0) return [];
  const matched = witnesses.filter(({ status }) => status === 'matched');
  const lines = Object.entries(TOLERANCES).flatMap(([kind, title]) => {
    const uses = matched.flatMap((witness) => witness.tolerated.filter(({ tolerance }) => tolerance === kind));
    if (uses.length === 0) return [];
    const most = uses.reduce((a, b) => (b.elements > a.elements ? b : a));
    const elements = uses.reduce((sum, use) => sum + use.elements, 0);
    const events = new Set(uses.map(({ event }) => event)).size;
    const from = `${events > 1 ? `${counted(events, 'event')}, most from ` : ''}event ${most.event} (${most.name})`;
    return [`  ${title}: ${counted(elements, 'element')} from ${from}`];
  });
  return [
    `${counted(tolerated, 'of those differs', 'of those differ')}, but only in ways that a driver is allowed:`,
    ...lines,
  ];
}

function snapshotLines({ witnesses }: VerifyReport): string[] {
  const snapshots = witnesses.filter(
    ({ kind, status }) => kind === 'snapshot' && (status === 'matched' || status === 'mismatched'),
  );
  if (snapshots.length === 0) return [];
  const worst = snapshots.reduce((least, { withinTwoCodes = 1 }) => Math.min(least, withinTwoCodes), 1);
  const size = ({ largestDifference: one }: WitnessReport): number => one?.value ?? one?.codes ?? 0;
  const { event, largestDifference } = snapshots.reduce((a, b) => (size(b) > size(a) ? b : a));
  return [
    `In the worst snapshot, ${percent(worst)} of pixels are within 2 codes.`,
    ...(largestDifference
      ? [`The largest difference in any is ${differenceText(largestDifference)} of event ${event}.`]
      : []),
  ];
}

export function verifyLines(report: VerifyReport, catalog: Catalog): string[] {
  const { compared, matched, empty, witnesses } = report;
  const lines = compared > 0 ? [`Readbacks and snapshots: ${matched} of ${compared} match the driver.`] : [];
  lines.push(...toleranceLines(report));
  const unzeroed = witnesses.filter(({ unzeroed, status }) => unzeroed && status === 'matched').length;
  if (unzeroed > 0) {
    lines.push(`In ${unzeroed} of the matches, bytes that nothing wrote are left out: the driver did not zero them.`);
  }
  for (const [status, title] of [
    ['mismatched', 'Mismatched (expected is what the driver gave):'],
    ['unknown', 'Unknown:'],
  ]) {
    const failed = witnesses.filter((witness) => witness.status === status);
    if (failed.length > 0) lines.push(title, ...listSome(failed, (witness) => witnessLines(witness, catalog)));
  }
  lines.push(...snapshotLines(report));
  const leftOut = Object.entries(report.leftOut)
    .filter(([, bytes]) => bytes > 0)
    .map(([reason, bytes]) => `${counted(bytes, 'byte')} ${LEFT_OUT_REASONS[reason as keyof LeftOut]}`);
  if (empty > 0) leftOut.push(`which is all of ${counted(empty, 'readback or snapshot', 'readbacks or snapshots')}`);
  if (leftOut.length > 0) lines.push(`Left out: ${leftOut.join(', ')}.`);
  return lines;
}

export function replayLines({ events, frames, ops, unsupported }: ReplayReport): string[] {
  const lines = [`Replayed ${counted(events, 'event')}, ${counted(frames, 'frame')}, ${counted(ops, 'op')}.`];
  if (unsupported.length === 0) return lines;
  return [
    ...lines,
    'Not executed, so what they write is unknown:',
    ...listSome(unsupported, ({ event, name, reason }) => [`  event ${event} (${name}): ${reason}`]),
  ];
}
