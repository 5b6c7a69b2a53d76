// Rules on what a D3D12 program promises through pipeline states, root signatures and descriptor heaps.
import type { Rule } from '../../../runtime/finding.js';

export const PIPELINE_MISMATCH: Rule = {
  name: 'pipeline-mismatch',
  severity: 'error',
  summary:
    "A draw's targets or topology are not of the formats, sample count or type that its pipeline state names. A warning for one that the draw does not use.",
  fix: 'Create a pipeline state for each set of target formats and each type of topology.',
};

export const ROOT_SIGNATURE_MISMATCH: Rule = {
  name: 'root-signature-mismatch',
  severity: 'error',
  summary:
    "The root signature that is set is not the pipeline state's, or lacks or denies what its shaders or its input layout need.",
  fix: 'Set the root signature that the pipeline state was created with, and give it the parameters and flags that the shaders need.',
};

export const UNSET_BINDING: Rule = {
  name: 'unset-binding',
  severity: 'error',
  summary:
    'A shader uses a register whose root argument is null or not set since the root signature was, or whose slot holds no descriptor of its kind. On a GPU that is undefined.',
  fix: 'Set the root argument after the root signature, and fill the table with views or null descriptors.',
};

export const UNBOUND_HEAP: Rule = {
  name: 'unbound-heap',
  severity: 'error',
  summary:
    'A shader uses a descriptor table whose heap is not shader-visible or not bound, or has not been bound since the table was set.',
  fix: 'Call SetDescriptorHeaps first, and set the tables again after each change of heaps.',
};

export const COPY_FROM_VISIBLE_HEAP: Rule = {
  name: 'copy-from-visible-heap',
  severity: 'warning',
  summary: 'Descriptors are copied from a shader-visible heap. That is against the rules, and slow where it works.',
  fix: 'Create the descriptors in a heap that is not shader-visible, and copy them from there.',
};

export const STATIC_DESCRIPTOR_CHANGED: Rule = {
  name: 'static-descriptor-changed',
  severity: 'error',
  summary:
    'A descriptor that root signature 1.1 makes static is written after its table was set, so a driver may use either view.',
  fix: 'Write the descriptors before the table is set, or give the range DESCRIPTORS_VOLATILE.',
};

export const STATIC_DATA_CHANGED: Rule = {
  name: 'static-data-changed',
  severity: 'error',
  summary:
    'Data that root signature 1.1 makes static is written between the setting of its root argument and its use. A warning for an upload before the submit.',
  fix: 'Set the root argument again after the write, or give it DATA_VOLATILE.',
};
