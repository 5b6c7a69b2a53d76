import type { ReplayReport } from '../../analysis/verify/replay.js';
import type { LeftOut, Mismatch, VerifyReport, WitnessReport } from '../../analysis/verify/report.js';
import { counted } from '../../io/text.js';
import type { Catalog } from '../../runtime/catalog.js';

const LISTED = 10;
const LISTED_MISMATCHES = 3;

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

function mismatchLine({ x, y, z, offset, expected, got, writer }: Mismatch): string {
  const place = offset === undefined ? `${x},${y}${z ? `,${z}` : ''}` : `byte ${offset}`;
  const origin = writer ? `last written by event ${writer.event} (${writer.name})` : 'never written';
  return `    at ${place}: expected ${expected}, got ${got}; ${origin}`;
}

function witnessLines(witness: WitnessReport, catalog: Catalog): string[] {
  const { event, kind, resource, subresource, withinTwoCodes, mismatchedElements, unknownBytes } = witness;
  const head = `  event ${event}, ${kind} of ${catalog.label(resource)}${subresource ? ` (subresource ${subresource})` : ''}`;
  if (witness.status === 'unknown') {
    return [`${head}: ${counted(unknownBytes, 'byte')} unknown since event ${witness.unknownCause}`];
  }
  const share = withinTwoCodes === undefined ? '' : `; ${percent(withinTwoCodes)} of pixels are within 2 codes`;
  return [
    `${head}: ${counted(mismatchedElements, 'element differs', 'elements differ')}${share}`,
    ...witness.mismatches.slice(0, LISTED_MISMATCHES).map(mismatchLine),
  ];
}

function toleranceLines({ tolerated, witnesses }: VerifyReport): string[] {
  if (tolerated === 0) return [];
  const uses = witnesses.flatMap((witness) => (witness.status === 'matched' ? witness.tolerated : []));
  const distinct = [...new Map(uses.map((use) => [use.event, use])).values()];
  return [
    `${tolerated} of those needed a tolerance that the spec grants:`,
    ...listSome(distinct, ({ event, name, tolerance, elements }) => [
      `  ${tolerance} in ${counted(elements, 'element')} from event ${event} (${name})`,
    ]),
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
  const shares = witnesses.flatMap(({ withinTwoCodes }) => withinTwoCodes ?? []);
  if (shares.length > 0) {
    const worst = shares.reduce((a, b) => Math.min(a, b));
    lines.push(`In the worst snapshot, ${percent(worst)} of pixels are within 2 codes.`);
  }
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
