// Rules on calls that Wine lets through, or that the program's own driver refused.
import type { Rule } from '../../../runtime/finding.js';

export const FAILED_CALL: Rule = {
  name: 'failed-call',
  severity: 'error',
  summary:
    'A call returned a failure to the program. A warning if the driver only lacks a feature, or a device is being tried.',
  fix: 'Check the HRESULT, and correct the arguments or the state that the reference page of the call asks for.',
};

export const OTHER_DEVICE: Rule = {
  name: 'other-device',
  severity: 'error',
  summary: 'A call is given an object that belongs to another device.',
  fix: 'Create the object on the device that uses it, or share it through a handle.',
};

export const INVALID_VIEW: Rule = {
  name: 'invalid-view',
  severity: 'error',
  summary:
    'A view has a format, dimension, range or alignment that its resource does not allow, or needs a flag that it lacks. Windows refuses it. A warning for a CBV that is only too long.',
  fix: 'Create the resource with the flags that its views need, and as TYPELESS if they differ in format.',
};

export const MISSING_BIND_FLAG: Rule = {
  name: 'missing-bind-flag',
  severity: 'error',
  summary:
    'A D3D11 buffer is bound as vertices, indices, constants or stream output without the flag for that. Windows binds nothing.',
  fix: 'Add the flag to the BindFlags of the buffer.',
};

export const REFUSED_COPY: Rule = {
  name: 'refused-copy',
  severity: 'error',
  summary:
    'A copy, update or resolve breaks a rule of Windows on formats, usage, alignment, whole subresources or overlap. A warning where newer runtimes or common drivers allow it.',
  fix: 'Use formats of one family and the footprints that GetCopyableFootprints gives, and copy between different subresources.',
};

export const USED_WHILE_MAPPED: Rule = {
  name: 'used-while-mapped',
  severity: 'error',
  summary: 'A D3D11 draw, dispatch or copy uses a subresource that is still mapped.',
  fix: 'Call Unmap before the resource is used.',
};

export const INVALID_MAP: Rule = {
  name: 'invalid-map',
  severity: 'error',
  summary:
    'A D3D11 Map does not suit its resource or its deferred context, or maps it a second time. A warning for an Unmap with no Map.',
  fix: 'Map DYNAMIC resources with WRITE_DISCARD or WRITE_NO_OVERWRITE and STAGING ones with READ or WRITE, once at a time.',
};

export const WRONG_BACK_BUFFER: Rule = {
  name: 'wrong-back-buffer',
  severity: 'error',
  summary: 'A D3D12 submit writes to a buffer of a swap chain other than the one that is presented next.',
  fix: 'Ask GetCurrentBackBufferIndex after every Present and resize.',
};
