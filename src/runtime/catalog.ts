import type { Resource } from '../ops/resource.js';

export interface ResourceEntry {
  readonly resource: Resource;
  /** The call that created it. */
  readonly call: number;
  /** The state that it starts in, named as in a Transition, or null where its API has no states. */
  readonly state: string | null;
  readonly swapChain: number | null;
  /** Its place in that swap chain. */
  readonly bufferIndex?: number;
  /** Of a D3D12 buffer: the GPU virtual address that the driver gave it, or 0. */
  readonly address?: bigint;
}

/** The resources and debug names of a trace, as far as it has been run. Destroyed objects stay listed. */
export class Catalog {
  readonly resources = new Map<number, ResourceEntry>();
  /** The last name given to each object. */
  readonly names = new Map<number, string>();

  /** The live D3D12 descriptor heaps. */
  readonly descriptorHeaps = new Map<number, { at(slot: number): { readonly call: number } | undefined }>();

  /** How to speak of an object in a sentence. */
  label(id: number): string {
    const index = this.resources.get(id)?.bufferIndex;
    return this.names.get(id) ?? (index === undefined ? `#${id}` : `back buffer ${index}`);
  }
}
