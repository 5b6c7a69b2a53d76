import { Format, formatInfo } from '../formats/table.js';
import type { Surface } from './surface.js';

const fourCC = (text: string): number => Buffer.from(text, 'latin1').readUInt32LE();

const HAS_CAPS_SIZE_AND_FORMAT = 0x1007;
const HAS_PITCH = 0x8;
const HAS_LINEAR_SIZE = 0x80000;
const HAS_DEPTH = 0x800000;
const FORMAT_IS_FOURCC = 0x4;
const CAPS_TEXTURE = 0x1000;
const CAPS2_VOLUME = 0x200000;
const DIMENSION_2D = 3;
const DIMENSION_3D = 4;

/** A DDS header with the DX10 extension. Several layers make a volume, and a buffer is one row of bytes. */
export function ddsHeader(surface: Surface): Uint8Array {
  const { contents } = surface;
  const { width, height, layers, format } =
    surface.role === 'buffer' ? { ...contents, format: Format.R8_UINT } : surface;
  const compressed = formatInfo(format).kind === 'compressed';
  const volume = layers > 1;
  const pitch = contents.width * contents.elementBytes;
  const flags = HAS_CAPS_SIZE_AND_FORMAT | (compressed ? HAS_LINEAR_SIZE : HAS_PITCH) | (volume ? HAS_DEPTH : 0);
  const reserved = (count: number): number[] => new Array<number>(count).fill(0);
  const size = [height, width, compressed ? pitch * contents.height : pitch, layers];
  const pixelFormat = [32, FORMAT_IS_FOURCC, fourCC('DX10'), ...reserved(5)];
  const caps = [CAPS_TEXTURE, volume ? CAPS2_VOLUME : 0, ...reserved(3)];
  const extension = [format, volume ? DIMENSION_3D : DIMENSION_2D, 0, 1, 0];
  const words = [fourCC('DDS '), 124, flags, ...size, 1, ...reserved(11), ...pixelFormat, ...caps, ...extension];
  return new Uint8Array(Uint32Array.from(words).buffer);
}
