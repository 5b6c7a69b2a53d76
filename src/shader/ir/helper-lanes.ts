import { isDerivative } from './arithmetic.js';
import type { Statement } from './program.js';

export function takesDerivatives(statement: Statement): boolean {
  return statement.op === 'sample'
    ? statement.lod === 'implicit'
    : statement.op === 'arithmetic' && isDerivative(statement.name);
}

/** It may look at the lanes of its quad that are not running. */
export function needsHelpers(statement: Statement): boolean {
  return statement.op === 'wave-share'
    ? statement.helpers
    : statement.op === 'quad-read' || takesDerivatives(statement);
}
