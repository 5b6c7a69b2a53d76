// What the live code of a shader does with each binding, beyond what it declares.
import { knownPlan } from '../../../gpu/shader/plan.js';
import { remembering } from '../../../io/remembering.js';
import type { Shader } from '../../../shader/shader.js';

export interface BindingUse {
  /** It is sampled with a comparison. */
  compared: boolean;
  atomic: boolean;
  /** Up to the last byte of a constant buffer that is read at a fixed place. */
  constantBytes: number;
}

/** Call it once the shader has run. */
export const bindingUses = remembering((shader: Shader): readonly BindingUse[] => {
  const uses = shader.bindings.map(() => ({ compared: false, atomic: false, constantBytes: 0 }));
  const plan = knownPlan(shader);
  if (!plan) return uses;
  for (const statement of plan.statements) {
    const use = uses[plan.fixed.bindingOf(statement.args[0]) ?? -1];
    if (!use) continue;
    use.compared ||= statement.op === 'sample' && statement.compare;
    use.atomic ||= statement.op === 'atomic';
    const row = statement.op === 'load-row' ? plan.fixed.constantOf(statement.args[1]) : undefined;
    for (const word of row === undefined ? [] : plan.wantedOf(statement))
      use.constantBytes = Math.max(use.constantBytes, 16 * row! + 4 * (word + 1));
  }
  return uses;
});
