import type { Event } from '../../runtime/event.js';
import type { Finding } from '../../runtime/finding.js';

/** Where a finding is. Unlike an event it holds no ops, so it is cheap to keep. */
export type Site = Pick<Finding, 'call' | 'event' | 'markers'>;

export interface CheckFinding extends Finding {
  /** Written for nothing. */
  readonly bytes?: number;
}

export type Report = (finding: CheckFinding) => void;

export function siteOf({ id, call, markers }: Event): Site {
  return { event: id, call: call.index, markers };
}
