import type { Rule } from '../../../runtime/finding.js';
import type { CheckFinding } from '../site.js';

/** What is wrong with a binding. The text completes a sentence that starts with the binding. */
export type BindingProblem = readonly [Rule, id: number | undefined, text: string, Partial<CheckFinding>?];
