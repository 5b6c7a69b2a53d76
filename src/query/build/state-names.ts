import * as enums from '../../generated/enums.js';
import { Dictionary, type Tables } from './table-writer.js';

const PREFIX = 'D3D12_RESOURCE_STATE_';

const STATES = new Map(
  Object.entries(enums)
    .filter(([name]) => name.startsWith(PREFIX))
    .map(([name, value]) => [name.slice(PREFIX.length), Number(value)]),
);

/** All the names by which a filter finds a state: COMMON is also PRESENT, and GENERIC_READ includes COPY_SOURCE. */
function partsOf(bits: number): string[] {
  return [...STATES].filter(([, part]) => (part === 0 ? bits === 0 : (bits & part) === part)).map(([name]) => name);
}

export function stateDictionary(tables: Tables): Dictionary {
  const parts = tables.get('_state_parts');
  // With every name listed, a state that the trace never uses differs from a mistyped one.
  for (const name of STATES.keys()) parts.add(name, null);
  return new Dictionary((id, name) => {
    const bits = name.split('|').reduce((sum, word) => sum | (STATES.get(word) ?? 0), 0);
    tables.get('_states').add(id, bits === enums.D3D12_RESOURCE_STATE_GENERIC_READ ? 'GENERIC_READ' : name);
    for (const part of partsOf(bits)) parts.add(part, id);
  });
}
