import type { Step, Version } from './dataflow.js';

/** The steps that some versions depend on, across resources and frames. */
export function coneOf(versions: readonly Version[]): Set<Step> {
  const steps = new Set(versions.flatMap(({ step }) => step ?? []));
  // A Set's iterator also visits what is added on the way.
  for (const { inputs } of steps) for (const { step } of inputs) if (step) steps.add(step);
  return steps;
}
