import { Format } from '../../src/formats/table.js';
import { surfaceOf } from '../../src/images/surface.js';
import { bufferResource, elementBytes, extentOf } from '../../src/ops/geometry.js';

/** A 2D texture, unless `more` says otherwise. */
export const textureResource = (format, width, height, more = {}) => ({
  ...bufferResource(1, width, 'undefined', 0),
  dimension: '2d',
  format: Format[format],
  height,
  ...more,
});

export const subresourceOf = (resource, more = {}) => ({ resource, plane: 0, mip: 0, slice: 0, ...more });

/** `data` is a typed array, or a list of bytes. */
export function contentsOf({ resource, plane, mip }, data, marks = null) {
  return {
    ...extentOf(resource, plane, mip),
    elementBytes: elementBytes(resource, plane),
    bytes: new Uint8Array(data.buffer ?? data),
    marks: marks && Uint32Array.from(marks),
  };
}

export function textureSurface(format, width, height, data, marks = null) {
  const subresource = subresourceOf(textureResource(format, width, height));
  return surfaceOf(subresource, contentsOf(subresource, data, marks));
}
