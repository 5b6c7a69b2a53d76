import {
  DXGI_SWAP_EFFECT_DISCARD,
  DXGI_SWAP_EFFECT_FLIP_DISCARD,
  DXGI_SWAP_EFFECT_FLIP_SEQUENTIAL,
} from '../../generated/enums.js';
import { extentOf, wholeResource } from '../../ops/geometry.js';
import type { TextureLocation } from '../../ops/op.js';
import type { Resource } from '../../ops/resource.js';
import type { Host } from '../api.js';
import type { ChainDesc } from './chain-desc.js';

export function originOf(resource: Resource): TextureLocation {
  return { kind: 'texture', resource, plane: 0, mip: 0, slice: 0, x: 0, y: 0, z: 0 };
}

/** The buffers of a swap chain, from its creation or resize until the next resize. */
export class SwapChain {
  /** By index, those that the program has asked for. */
  readonly buffers = new Map<number, Resource>();
  /** How many times it has flipped. */
  flips = 0;
  /** In D3D11 buffer 0 is always the one to draw to, and the images move. These hold them meanwhile. */
  private readonly images = new Map<number, Resource>();

  constructor(
    private readonly host: Host,
    readonly id: number,
    readonly device: number,
    readonly desc: ChainDesc,
  ) {}

  get discards(): boolean {
    return this.desc.SwapEffect === DXGI_SWAP_EFFECT_DISCARD || this.desc.SwapEffect === DXGI_SWAP_EFFECT_FLIP_DISCARD;
  }

  get isFlipModel(): boolean {
    return this.desc.SwapEffect >= DXGI_SWAP_EFFECT_FLIP_SEQUENTIAL;
  }

  createImage(id: number): Resource {
    const { BufferDesc, SampleDesc } = this.desc;
    return this.host.journal.adopt({
      id,
      dimension: '2d',
      format: BufferDesc.Format,
      width: BufferDesc.Width,
      height: BufferDesc.Height,
      depth: 1,
      arraySize: 1,
      mipLevels: 1,
      samples: Math.max(1, SampleDesc.Count),
      initial: 'undefined',
      createdAt: this.host.journal.eventId,
    });
  }

  /** The image that waits in a place of the queue. Before the first flip, a buffer's index is its place. */
  imageAt(place: number): Resource {
    if (!this.images.has(place)) this.images.set(place, this.createImage(this.host.internalId()));
    return this.images.get(place)!;
  }

  /** Moves every image one buffer forward, and the one just presented to the back. */
  rotate(presented: Resource, cause: number): void {
    const count = this.desc.BufferCount;
    this.copy(presented, this.imageAt((this.flips - 1) % count));
    for (const [index, buffer] of this.buffers) {
      const image = this.images.get((this.flips + index) % count);
      if (image) this.copy(image, buffer);
      else this.host.journal.emit({ kind: 'discard', regions: wholeResource(buffer), cause });
    }
  }

  release(): void {
    for (const resource of [...this.buffers.values(), ...this.images.values()]) {
      this.host.journal.emit({ kind: 'release', resource });
    }
  }

  private copy(from: Resource, to: Resource): void {
    const extent = extentOf(from, 0, 0);
    this.host.journal.emit({ kind: 'copy', source: originOf(from), destination: originOf(to), extent });
  }
}
