// Rules that only D3D12 has.
import { CLEAR_RULES } from '../clears/rules.js';
import type { Rule } from '../finding.js';
import { PIPELINE_RULES } from '../pipeline/rules.js';

export const WRONG_STATE: Rule = {
  name: 'wrong-state',
  severity: 'error',
  summary: 'A subresource is used in a state or layout that does not allow that use.',
  fix: 'Transition it to the state that the message names before this call.',
};

export const BARRIER_STATE_MISMATCH: Rule = {
  name: 'barrier-state-mismatch',
  severity: 'error',
  summary: 'A barrier names a before state or layout that the subresource is not in.',
  fix: 'Pass the state that the subresource is really in, allowing for promotion and decay.',
};

export const INVALID_BARRIER: Rule = {
  name: 'invalid-barrier',
  severity: 'error',
  summary: 'A barrier names states, flags or subresources that its resource or its list cannot have.',
  fix: 'Use one write state or only read states, which both the resource and the list type allow.',
};

export const UNMATCHED_SPLIT_BARRIER: Rule = {
  name: 'unmatched-split-barrier',
  severity: 'error',
  summary: 'The halves of a split barrier do not match.',
  fix: 'Follow each BEGIN_ONLY barrier with one END_ONLY barrier that names the same states.',
};

export const WRONG_LIST_TYPE: Rule = {
  name: 'wrong-list-type',
  severity: 'error',
  summary: 'A call is recorded on a type of list that does not support it, so it is dropped.',
  fix: 'Record the call on a direct list.',
};

export const DEPTH_CLEAR_IN_BUNDLE: Rule = {
  name: 'depth-clear-in-bundle',
  severity: 'error',
  summary:
    'ClearDepthStencilView is recorded in a bundle, which one reference page allows and every other source forbids.',
  fix: 'Move the clear to the direct list that executes the bundle.',
};

export const LIST_MISUSE: Rule = {
  name: 'list-misuse',
  severity: 'error',
  summary: 'A list is recorded or closed while closed, reset while open, or executed while open or on the wrong queue.',
  fix: 'Reset, record, close and execute a list in that order, on a queue of its own type.',
};

export const CLOSE_FAILS: Rule = {
  name: 'close-fails',
  severity: 'error',
  summary: 'Close returns E_FAIL or E_INVALIDARG because of an earlier call on the list.',
  fix: 'Mend the call that the message names, and check the result of Close.',
};

export const FAILED_LIST_EXECUTED: Rule = {
  name: 'failed-list-executed',
  severity: 'error',
  summary: 'A list whose Close failed is executed.',
  fix: 'Mend the call that made Close fail.',
};

export const RENDER_PASS_MISUSE: Rule = {
  name: 'render-pass-misuse',
  severity: 'error',
  summary: 'A call is not allowed in, or between the parts of, a render pass, or passes do not pair up.',
  fix: 'End the pass before this call, or clear through the beginning access of the pass.',
};

export const INVALID_DESCRIPTOR: Rule = {
  name: 'invalid-descriptor',
  severity: 'error',
  summary: 'A descriptor handle lies outside its heap, or its slot does not hold the kind of view that the call needs.',
  fix: 'Create the view in that slot before the call is recorded.',
};

export const UAV_CLEAR_DESCRIPTORS: Rule = {
  name: 'uav-clear-descriptors',
  severity: 'error',
  summary:
    'A UAV clear is not given the same view through a shader-visible heap and a CPU-only heap, with its resource.',
  fix: 'Create the view in a CPU-only heap, copy it to the bound shader-visible heap, and pass both handles and the resource.',
};

export const UAV_CLEAR_UNBOUND_HEAP: Rule = {
  name: 'uav-clear-unbound-heap',
  severity: 'warning',
  summary:
    'The GPU handle of a UAV clear lies in a heap that is not bound. That is against the rules, but drivers do not notice.',
  fix: 'Call SetDescriptorHeaps before the clear.',
};

export const UAV_CLEAR_OF_STRUCTURED_BUFFER: Rule = {
  name: 'uav-clear-of-structured-buffer',
  severity: 'error',
  summary: 'A UAV clear is given a structured buffer view.',
  fix: 'Clear through a raw view of the same bytes.',
};

export const MISSING_ALIASING_BARRIER: Rule = {
  name: 'missing-aliasing-barrier',
  severity: 'warning',
  summary: 'Placed resources that share memory are used in one submit with no aliasing barrier between them.',
  fix: 'Put an aliasing barrier before the first use of the second resource.',
};

export const UNINITIALISED_TARGET: Rule = {
  name: 'uninitialised-target',
  severity: 'error',
  summary: 'A placed, reserved or not-zeroed render target or depth buffer is used before it is initialised.',
  fix: 'Clear, discard or copy to the whole subresource first, and again after each aliasing barrier.',
};

export const MISMATCHED_CLEAR_VALUE: Rule = {
  name: 'mismatched-clear-value',
  severity: 'warning',
  summary:
    'A clear differs from the optimized clear value of its resource, or the resource has none. It is correct but may be slower.',
  fix: 'Create the resource with the value that it is cleared to.',
};

export const INVALID_CLEAR_VALUE: Rule = {
  name: 'invalid-clear-value',
  severity: 'error',
  summary: 'A resource is created with an optimized clear value that it cannot have.',
  fix: 'Pass one only for a render target or depth buffer, in a typed format of its family.',
};

export const ZERO_RECTS_WITH_POINTER: Rule = {
  name: 'zero-rects-with-pointer',
  severity: 'error',
  summary: 'A render target or depth clear has no rects but a non-null pointer to them.',
  fix: 'Pass a null pointer to clear the whole view.',
};

export const BLEND_FACTOR_AFTER_CLEAR_STATE: Rule = {
  name: 'blend-factor-after-clear-state',
  severity: 'warning',
  summary: 'A draw depends on the blend factor that ClearState left: zeros as documented, ones as observed.',
  fix: 'Call OMSetBlendFactor after ClearState.',
};

export const SAMPLE_POSITIONS_MISMATCH: Rule = {
  name: 'sample-positions-mismatch',
  severity: 'error',
  summary: 'Depth is used with other sample positions than it was cleared or drawn with.',
  fix: 'Set the sample positions of the later draws before the depth clear.',
};

export const INVALID_DISCARD: Rule = {
  name: 'invalid-discard-resource',
  severity: 'error',
  summary: 'DiscardResource names subresources or rects that its resource or its list does not allow.',
  fix: 'Keep the range inside the resource, and use rects only on 2D subresources of one size.',
};

export const INVALID_QUERY: Rule = {
  name: 'invalid-query',
  severity: 'error',
  summary: 'A query lies outside its heap, has the wrong type, or is not begun and ended once in one list.',
  fix: 'Begin and end each query in the same list, with the type of its heap.',
};

export const USED_AFTER_RELEASE: Rule = {
  name: 'used-after-release',
  severity: 'error',
  summary: 'A list that is executed uses a resource or another object that has been released.',
  fix: 'Keep a reference until a fence shows that the GPU is done.',
};

export const WAIT_NEVER_MET: Rule = {
  name: 'wait-never-met',
  severity: 'warning',
  summary: 'A queue waits for a fence value that nothing in the trace signals. Its work is replayed all the same.',
  fix: 'Signal the fence, unless another process does so or the capture ended first.',
};

/** Every rule that D3D12 calls can break, those shared with D3D11 included. */
export const D3D12_RULES: readonly Rule[] = [
  ...PIPELINE_RULES,
  ...CLEAR_RULES,
  WRONG_STATE,
  BARRIER_STATE_MISMATCH,
  INVALID_BARRIER,
  UNMATCHED_SPLIT_BARRIER,
  WRONG_LIST_TYPE,
  DEPTH_CLEAR_IN_BUNDLE,
  LIST_MISUSE,
  CLOSE_FAILS,
  FAILED_LIST_EXECUTED,
  RENDER_PASS_MISUSE,
  INVALID_DESCRIPTOR,
  UAV_CLEAR_DESCRIPTORS,
  UAV_CLEAR_UNBOUND_HEAP,
  UAV_CLEAR_OF_STRUCTURED_BUFFER,
  MISSING_ALIASING_BARRIER,
  UNINITIALISED_TARGET,
  MISMATCHED_CLEAR_VALUE,
  INVALID_CLEAR_VALUE,
  ZERO_RECTS_WITH_POINTER,
  BLEND_FACTOR_AFTER_CLEAR_STATE,
  SAMPLE_POSITIONS_MISMATCH,
  INVALID_DISCARD,
  INVALID_QUERY,
  USED_AFTER_RELEASE,
  WAIT_NEVER_MET,
];
