import type { Region } from './resource.js';

/** 'write' replaces every element of the region, whatever it held. 'modify' may keep, or depend on, what was there. */
export type AccessMode = 'read' | 'write' | 'modify';

export type Usage =
  | 'clear'
  | 'discard'
  | 'upload'
  | 'copy'
  | 'resolve'
  | 'generate-mips'
  | 'render-target'
  | 'depth-stencil'
  | 'vertex-buffer'
  | 'index-buffer'
  | 'constant-buffer'
  | 'shader-resource'
  | 'unordered-access'
  | 'stream-output'
  | 'argument'
  | 'query'
  | 'present'
  | 'readback';

export interface Access {
  readonly region: Region;
  readonly mode: AccessMode;
  readonly usage: Usage;
}
