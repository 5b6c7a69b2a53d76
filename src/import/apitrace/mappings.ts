import type { ArgsOf } from '../../trace/call.js';
import { dataOf } from '../../trace/data.js';

export interface Mapping {
  readonly context: number;
  readonly resource: number;
  readonly subresource: number;
  readonly address: number;
  readonly rowPitch: number;
  readonly depthPitch: number;
}

/** No subresource is larger. */
const MAX_OFFSET = 2 ** 33;

/** The subresources that are mapped for writing. apitrace gives what was written as memcpy calls before each Unmap. */
export class Mappings {
  private readonly open = new Map<string, Mapping>();

  get count(): number {
    return this.open.size;
  }

  map(mapping: Mapping): void {
    this.open.set([mapping.context, mapping.resource, mapping.subresource].join(), mapping);
  }

  unmap(context: number, resource: number, subresource: number): void {
    this.open.delete([context, resource, subresource].join());
  }

  /** The memory of a resource that ends while it is mapped may be given to another. */
  forget(resource: number): void {
    for (const [key, mapping] of this.open) if (mapping.resource === resource) this.open.delete(key);
  }

  /** Null if the address lies in no mapping. Mappings do not overlap, so it belongs to the nearest one below it. */
  uploadFor(address: number, bytes: Buffer): { context: number; args: ArgsOf<'Capture.Upload'> } | null {
    let nearest: Mapping | undefined;
    for (const mapping of this.open.values()) {
      if (mapping.address <= address && mapping.address >= (nearest?.address ?? 0)) nearest = mapping;
    }
    if (!nearest || address - nearest.address > MAX_OFFSET) return null;
    const { context, resource, subresource, rowPitch, depthPitch } = nearest;
    const offset = address - nearest.address;
    return {
      context,
      args: { resource, subresource, offset, row_pitch: rowPitch, depth_pitch: depthPitch, data: dataOf(bytes) },
    };
  }
}
