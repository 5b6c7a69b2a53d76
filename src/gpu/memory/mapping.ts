/** Where a mip lies in a mapping. All figures count elements. */
export interface MipLayout {
  /** From the start of its array slice. */
  readonly offset: number;
  readonly width: number;
  readonly height: number;
  readonly layers: number;
  readonly rowPitch: number;
  readonly layerPitch: number;
}

/**
 * One plane of a resource, laid out linearly in the arena for compiled code. The element at (x, y, z) has the index
 * `slice * slicePitch + offset + z * layerPitch + y * rowPitch + x`, its bytes are at `address + index * elementBytes`
 * and its 32-bit Mark is at `marks + index * 4`. Textures are padded to a multiple of 4 columns and 2 rows, and
 * 64 spare bytes follow every mapping. For a buffer, `address` is its byte 0.
 */
export interface ArenaMapping {
  readonly address: number;
  /** 0 when every element of the mapped region is defined, unless marks were asked for. */
  readonly marks: number;
  readonly elementBytes: number;
  readonly slicePitch: number;
  /** Every mip of the resource, though only the mapped region is sure to be current. */
  readonly mips: readonly MipLayout[];
}

/**
 * Offered a subresource that holds one value, and has yet to be written out at `address`. If it accepts, it must have
 * done so before its own mapping is used, and by the next flush.
 */
export type FillLater = (address: number, mip: MipLayout, elementBytes: number, value: Uint8Array) => boolean;
