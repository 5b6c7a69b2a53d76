// D3D12 zeroes a new buffer, but the driver in Wine does not, so a readback there holds garbage where nothing wrote.
import { withUnzeroedBuffers } from '../../runtime/d3d12/unzeroed.js';
import type { Call } from '../../trace/call.js';
import { replay, type ReplayOptions } from './replay.js';
import { summarize, type VerifyReport, type WitnessReport } from './report.js';

const isBufferMismatch = ({ mismatches }: WitnessReport): boolean => mismatches[0]?.offset !== undefined;

/**
 * If a buffer mismatched, replays once more with new buffers undefined. A readback whose other bytes then match, or are unknown, is
 * taken from that run, and flagged.
 */
export function excuseUnzeroedBuffers(
  report: VerifyReport,
  calls: Iterable<Call>,
  options: Pick<ReplayOptions, 'quirks' | 'threads'> = {},
): VerifyReport {
  if (!report.witnesses.some(isBufferMismatch)) return report;
  const { witnesses } = replay(withUnzeroedBuffers(calls), { ...options, verify: true }).verify!;
  if (witnesses.length !== report.witnesses.length) return report;
  return summarize(
    report.witnesses.map((first, i) =>
      isBufferMismatch(first) && ['matched', 'unknown'].includes(witnesses[i].status)
        ? { ...witnesses[i], unzeroed: true }
        : first,
    ),
  );
}
