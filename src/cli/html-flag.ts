import { Flags } from '@oclif/core';
import type { SessionSettings } from '../viewer/session/traces.js';
import type { ReplayFlags } from './replay-flags.js';

export const htmlFlag = Flags.string({
  description: 'also write a report as one file that opens offline',
  helpValue: 'FILE',
});

/** Of two traces, the page is about the second. */
export function sessionSettings(
  first: string,
  second: string | undefined,
  { skip, set = [], quirks, threads }: ReplayFlags,
): SessionSettings {
  const traces = second === undefined ? { trace: first } : { trace: second, other: first };
  return { ...traces, quirks, threads, edits: [...(skip === undefined ? [] : [skip]), ...set] };
}
