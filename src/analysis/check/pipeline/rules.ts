// Rules on how the parts of a draw or dispatch fit each other.
import type { Rule } from '../../../runtime/finding.js';

export const LINKAGE_MISMATCH: Rule = {
  name: 'linkage-mismatch',
  severity: 'error',
  summary:
    'A shader input or stream-output entry is missing from the stage or input layout before it, or has another register, mask or type there. A warning in D3D11 if nothing reads it.',
  fix: 'Declare the inputs in the same order and with the same types as the outputs before them, best by sharing one struct.',
};

export const STAGE_MISMATCH: Rule = {
  name: 'stage-mismatch',
  severity: 'error',
  summary:
    'The topology and the stages disagree on primitives, control points, domain or payload, no stage gives a position, or DXBC is mixed with DXIL. A warning for control points that nothing reads.',
  fix: 'Bind shaders that were written for each other, and the topology that the first of them takes.',
};

export const INPUT_TYPE_MISMATCH: Rule = {
  name: 'input-type-mismatch',
  severity: 'warning',
  summary:
    'A vertex element is an integer where the shader reads a float, or the reverse, so its bits are reinterpreted.',
  fix: 'Give the element a format of the type that the shader declares.',
};

export const BUFFER_TOO_SMALL: Rule = {
  name: 'buffer-too-small',
  severity: 'warning',
  summary: 'A vertex, index or constant buffer is missing or ends before what is read from it, which gives zeros.',
  fix: 'Bind a buffer that holds all that the draw or the shader reads, and check its size, offset and stride.',
};

export const MISALIGNED_BINDING: Rule = {
  name: 'misaligned-binding',
  severity: 'error',
  summary: 'The address or stride of a constant, raw, vertex or index buffer lacks the alignment that it needs.',
  fix: 'Round the offset or stride up to the multiple that the message names.',
};

export const BINDING_MISMATCH: Rule = {
  name: 'binding-mismatch',
  severity: 'error',
  summary:
    'A shader uses a view or sampler of another dimension, sample count, type, stride or kind than it declares, a format that has no atomics, or a counter that is missing. A warning for a comparison in a format that few devices compare.',
  fix: 'Bind a view or sampler that matches the declaration, or change the declaration.',
};

export const OUTPUT_MISMATCH: Rule = {
  name: 'output-mismatch',
  severity: 'error',
  summary:
    "A pixel shader's output or the blend state does not suit a target's format. A warning for a channel that is only left unwritten.",
  fix: "Make the output's type and size match the target's format, or mask out the channels that it lacks.",
};

export const TARGET_MISMATCH: Rule = {
  name: 'target-mismatch',
  severity: 'error',
  summary:
    'The render targets and the depth buffer of a draw differ in size, dimension, slices, samples or sample quality, or two of them are one subresource.',
  fix: 'Create all of them with one size and sample count, and again after a resize.',
};

export const NO_TARGET: Rule = {
  name: 'no-target',
  severity: 'warning',
  summary: 'A pixel shader writes a colour, but the draw has nothing to write to.',
  fix: 'Bind a render target. In D3D11 a flip-model Present unbinds the back buffer, so bind it in every frame.',
};

export const DRAWS_NOTHING: Rule = {
  name: 'draws-nothing',
  severity: 'warning',
  summary: 'The sample mask is 0 or the viewport has no area, as in a description that was left zeroed.',
  fix: 'Set SampleMask to 0xffffffff, and give the viewport a width and a height.',
};

export const NO_SCISSOR: Rule = {
  name: 'no-scissor',
  severity: 'error',
  summary: 'The scissor test is on, as it always is in D3D12, but no rect is set, so the draw draws nothing.',
  fix: 'Call RSSetScissorRects before the draw, in D3D12 on every command list.',
};
