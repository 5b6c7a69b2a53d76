// Rules that need the contents of resources, or their whole history, and so are beyond a debug layer.
import type { Rule } from '../../../runtime/finding.js';

const CLEAR_IT = 'Clear the resource, or write all of it, between the event that left it undefined and this one.';

export const UNDEFINED_PRESENT: Rule = {
  name: 'undefined-present',
  severity: 'error',
  summary: 'A presented image holds, or was computed from, undefined contents.',
  fix: 'Clear the resource, or write all of it, after it becomes undefined and before it is next used.',
};

export const UNDEFINED_RESULT: Rule = {
  name: 'undefined-result',
  severity: 'error',
  summary:
    'A shader does what has no defined result, as a mesh shader that exceeds its counts does. A warning if no present or readback shows it.',
  fix: 'Keep SetMeshOutputCounts within the declared arrays, vertex indices below its count, and descriptor indices within their range.',
};

export const UNDEFINED_READ: Rule = {
  name: 'undefined-read',
  severity: 'error',
  summary: 'A draw or dispatch computes from undefined contents, and they reach a present or a readback.',
  fix: CLEAR_IT,
};

export const UNDEFINED_READ_UNSEEN: Rule = {
  name: 'undefined-read-unseen',
  severity: 'warning',
  summary: 'A draw or dispatch computes from undefined contents, but no present or readback shows them.',
  fix: CLEAR_IT,
};

export const UNDEFINED_READBACK: Rule = {
  name: 'undefined-readback',
  severity: 'error',
  summary: 'The program reads back a texture, or a copy, of which every element is undefined.',
  fix: 'Clear or write the resource before it is copied and read back.',
};

export const PARTLY_UNDEFINED_READBACK: Rule = {
  name: 'partly-undefined-readback',
  severity: 'warning',
  summary: 'Some of what the program reads back is undefined.',
  fix: 'Clear the resource first, unless the program looks only at the part that was written.',
};

export const UNCLEARED_DEPTH: Rule = {
  name: 'uncleared-depth',
  severity: 'error',
  summary: 'A draw tests against the zeros that a depth buffer was created with. A warning if they hide nothing.',
  fix: 'Clear the depth buffer before the first draw that tests against it.',
};

export const UNKNOWN_CONTENTS: Rule = {
  name: 'unknown-contents',
  severity: 'warning',
  summary: 'A present or readback depends on work that cannot be executed, so undefined contents may go unnoticed.',
  fix: 'See `clearcut replay` for what was not executed, or ignore this rule to accept the other checks alone.',
};

export const UNREAD_CLEAR: Rule = {
  name: 'unread-clear',
  severity: 'warning',
  summary: 'Nothing reads a cleared region before it is overwritten, discarded or released, or the trace ends.',
  fix: 'Remove the clear, or use a discard if the resource only needs initialising.',
};
