import { createHash } from 'node:crypto';
import { bufferResource } from '../../ops/geometry.js';
import type { CopyOp } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import { preset } from '../../replay/dataflow.js';
import { dataOf } from '../../trace/data.js';

export type Span = readonly [start: number, end: number];

export interface Filling {
  readonly bytes: Uint8Array;
  /** The parts that are undefined, in order. */
  readonly holes: readonly Span[];
}

const HIGHEST_ID = -(2 ** 31);
/** Beyond so many bytes, it forgets the buffers that it has made. Each also costs about a kilobyte. */
const REMEMBERED_BYTES = 2 ** 23;
const OVERHEAD = 1024;

/** The id of a stand-in is a digest of what it holds. */
export const areEqualStandIns = (a: Resource, b: Resource): boolean => a.id === b.id && a.id <= HIGHEST_ID;

/** Buffers that no trace has, which hold given bytes from the start. Two runs share them, so equal bytes are mostly one buffer. */
export class StandIns {
  private readonly byId = new Map<number, Resource>();
  private readonly fillings = new WeakMap<Resource, Filling>();
  private bytes = 0;

  holding(filling: Filling): Resource {
    const { bytes, holes } = filling;
    const digest = createHash('sha1').update(`${holes} `).update(bytes).digest();
    const id = HIGHEST_ID - Number(digest.readBigUInt64LE() >> 12n);
    let resource = this.byId.get(id);
    if (resource) return resource;
    if (this.bytes > REMEMBERED_BYTES) {
      this.byId.clear();
      this.bytes = 0;
    }
    this.bytes += bytes.length + OVERHEAD;
    resource = bufferResource(id, bytes.length, 'undefined', 0);
    const data = dataOf(bytes);
    const edges = [0, ...holes.flat(), bytes.length];
    const fills: CopyOp[] = [];
    for (let i = 0; i < edges.length; i += 2) {
      const size = edges[i + 1] - edges[i];
      if (size === 0) continue;
      const layout = { offset: edges[i], rowPitch: size, layerPitch: size };
      fills.push({
        kind: 'copy',
        source: { ...layout, kind: 'host', data },
        destination: { ...layout, kind: 'buffer', resource },
        extent: { width: size, height: 1, layers: 1 },
      });
    }
    preset(resource, fills);
    this.byId.set(id, resource);
    this.fillings.set(resource, filling);
    return resource;
  }

  fillingOf(resource: Resource): Filling | undefined {
    return this.fillings.get(resource);
  }
}
