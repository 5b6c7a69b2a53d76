// Rules on work that nothing puts in order.
import type { Rule } from '../../../runtime/finding.js';

const WAIT = 'Signal a fence after the submit, and wait for that value on the CPU first.';

export const MISSING_UAV_BARRIER: Rule = {
  name: 'missing-uav-barrier',
  severity: 'error',
  summary:
    'Two draws, dispatches or UAV clears of a submit reach the same bytes through UAVs, one writes, and no barrier lies between.',
  fix: 'Put a UAV barrier between them, or an enhanced barrier whose scopes take in both.',
};

export const MISSING_BARRIER: Rule = {
  name: 'missing-barrier',
  severity: 'error',
  summary:
    'Two commands of a submit reach the same bytes, one writes, and no barrier has scopes that take in both. Legacy barriers are judged so for buffers behind descriptor arrays.',
  fix: 'Put a transition between them, or an enhanced barrier whose SyncBefore takes in the first and whose SyncAfter takes in the second.',
};

export const QUEUE_RACE: Rule = {
  name: 'queue-race',
  severity: 'error',
  summary: 'Two queues reach the same bytes, one writes, and neither waits for the other.',
  fix: 'Signal a fence on the first queue after its work, and Wait for it on the second.',
};

export const OVERWRITTEN_IN_FLIGHT: Rule = {
  name: 'overwritten-in-flight',
  severity: 'error',
  summary: 'The CPU changes bytes of a mapped resource that the GPU may still be using.',
  fix: 'Write to a fresh part of the buffer in each frame, or first wait for a fence. In D3D11, map with WRITE_DISCARD.',
};

export const READ_IN_FLIGHT: Rule = {
  name: 'read-in-flight',
  severity: 'error',
  summary: 'The CPU reads back bytes that the GPU may not have written yet.',
  fix: WAIT,
};

export const RELEASED_IN_FLIGHT: Rule = {
  name: 'released-in-flight',
  severity: 'error',
  summary:
    'A resource, descriptor heap, pipeline state, query heap, command signature or allocator is released, or a swap chain resized, while the GPU may still use it.',
  fix: WAIT,
};

export const ALLOCATOR_IN_FLIGHT: Rule = {
  name: 'allocator-in-flight',
  severity: 'error',
  summary: 'A command allocator is reset while the GPU may still be executing its lists.',
  fix: 'Keep an allocator for each frame in flight, and wait for the fence of that frame before the Reset.',
};

export const LIST_IN_FLIGHT: Rule = {
  name: 'list-in-flight',
  severity: 'error',
  summary: 'A command list is executed again, with no Reset, while the GPU may still be executing it.',
  fix: 'Keep a list for each frame in flight, record it again, or first wait for the fence of its last submit.',
};

export const ALLOCATOR_MISUSE: Rule = {
  name: 'allocator-misuse',
  severity: 'error',
  summary:
    'An allocator is reset or given a second list while one is recording, is of the wrong type, or is reset before its list is executed.',
  fix: 'Give each open list an allocator of its type, and reset that only once its lists are closed and done with.',
};

export const DESCRIPTOR_IN_FLIGHT: Rule = {
  name: 'descriptor-in-flight',
  severity: 'error',
  summary: 'A slot of a shader-visible heap gets another view while the GPU may still read it.',
  fix: 'Write to fresh slots in each frame, or first wait for the fence of the submit that reads them.',
};
