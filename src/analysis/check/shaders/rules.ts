// Rules on what happens inside shaders.
import type { Rule } from '../../../runtime/finding.js';

export const UNWRITTEN_VALUE: Rule = {
  name: 'unwritten-value',
  severity: 'error',
  summary:
    'A shader reads a temporary, output, input, array element or group-shared word that nothing wrote, and that reaches its results. A warning if no present or readback shows them.',
  fix: 'Give the variable a value on every path, and write group-shared memory and pass a barrier before reading it.',
};

export const INDEX_OUT_OF_RANGE: Rule = {
  name: 'index-out-of-range',
  severity: 'error',
  summary:
    'A shader writes out of range, or reads so and that reaches its results, where Direct3D leaves the outcome undefined. A warning for a read that no present or readback shows.',
  fix: 'Clamp the index, or test it before the access.',
};

export const SHARED_MEMORY_RACE: Rule = {
  name: 'shared-memory-race',
  severity: 'error',
  summary: 'Two threads of a group reach one word of group-shared memory, one changes it, and no barrier lies between.',
  fix: 'Call GroupMemoryBarrierWithGroupSync between the two accesses, or make both atomic.',
};

export const DISPATCH_RACE: Rule = {
  name: 'dispatch-race',
  severity: 'error',
  summary:
    'A thread of a dispatch reads an element of a UAV that another one changes, with no barrier or atomic. A warning if both only write.',
  fix: 'Read from one resource and write to another, use atomics, or split the work into two dispatches.',
};
