import { readFileSync } from 'node:fs';
import { constants } from 'node:zlib';
import { PNG } from 'pngjs';
import { attempt, InputError, messageOf } from '../io/errors.js';
import type { Image } from './pixels.js';

const SIGNATURE = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');
/** As many as the largest texture has. */
const MAX_PIXELS = 16384 * 16384;
/** Trying every filter on each row takes several times as long, for little gain. */
const FILTER_UP = 2;

export function encodePng({ width, height, data }: Image): Buffer {
  const png = { width, height, data: Buffer.from(data.buffer, data.byteOffset, data.length) } as PNG;
  return PNG.sync.write(png, { filterType: FILTER_UP, deflateLevel: 4, deflateStrategy: constants.Z_DEFAULT_STRATEGY });
}

export function readPng(path: string): Image {
  const file = attempt(`read ${path}`, () => readFileSync(path));
  if (file.length < SIGNATURE.length + 8 || !file.subarray(0, SIGNATURE.length).equals(SIGNATURE)) {
    throw new InputError(`${path} is not a PNG image.`);
  }
  const [width, height] = [0, 4].map((offset) => file.readUInt32BE(SIGNATURE.length + offset));
  if (width * height > MAX_PIXELS) throw new InputError(`${path} is ${width}x${height}, larger than any texture.`);
  try {
    return { width, height, data: new Uint8ClampedArray(PNG.sync.read(file).data) };
  } catch (error) {
    throw new InputError(`${path} is a damaged PNG image: ${messageOf(error)}.`, { cause: error });
  }
}
