// Checks traces one after another, in a process apart, so that not even running out of memory stops the suite.
import { describeFailure } from '../../io/errors.js';
import { checkTrace, type CheckJob, type CheckOutcome } from './check-trace.js';
import type { ChildAnswer } from './checker.js';

function outcomeOf(job: CheckJob): CheckOutcome {
  try {
    return checkTrace(job);
  } catch (error) {
    return { status: 'error', message: describeFailure(error), failures: [] };
  }
}

process.on('message', (job: CheckJob) => {
  const outcome = outcomeOf(job);
  process.send!({ outcome, residentBytes: process.memoryUsage.rss() } satisfies ChildAnswer);
});
process.on('disconnect', () => process.exit());
