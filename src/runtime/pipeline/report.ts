import type { Rule } from '../finding.js';
import type { Journal } from '../journal.js';

/** Takes what shared lowering finds wrong with the call in hand. */
export type Report = (rule: Rule, message: string) => void;

/** Reports against one resource, adding the debug layer's number that this API has for the rule. */
export function reporter(
  journal: Pick<Journal, 'report'>,
  resource: number | undefined,
  ids?: ReadonlyMap<Rule, number>,
): Report {
  return (rule, message) => journal.report(rule, { message, resource, id: ids?.get(rule) });
}

/** A sentence on why something cannot be lowered. It comes back in place of the result. */
export type Problem = string;

export function isProblem(result: unknown): result is Problem {
  return typeof result === 'string';
}
