// Decodes many elements at once, a channel at a time, which is several times quicker than one by one.
import { decodeChannel, maxCode } from './channel.js';
import { channelsOf, codecOf } from './codec.js';
import { Format, type Channel } from './table.js';

/** Writes four values for each of `count` elements, as a Codec does for one. */
export type RowDecoder = (bytes: Uint8Array, offset: number, count: number, out: Float64Array) => void;

type ChannelDecoder = (view: DataView, stride: number, count: number, out: Float64Array) => void;

const MAX_TABLE_BITS = 16;
const tables = new Map<string, Float32Array>();

function tableFor(channel: Channel): Float32Array {
  const key = channel.type + channel.bits;
  if (!tables.has(key))
    tables.set(
      key,
      new Float32Array(2 ** channel.bits).map((_, code) => decodeChannel(channel, code)),
    );
  return tables.get(key)!;
}

function channelDecoder(channel: Channel): ChannelDecoder {
  const { component, offset, bits, type } = channel;
  const first = offset >> 3;
  const mask = maxCode(bits);
  if (bits === 32 && type === 'float') {
    return (view, stride, count, out) => {
      for (let i = 0; i < count; i++) out[i * 4 + component] = view.getFloat32(first + i * stride, true);
    };
  }
  if (bits > MAX_TABLE_BITS) {
    return (view, stride, count, out) => {
      for (let i = 0; i < count; i++) {
        out[i * 4 + component] = decodeChannel(channel, (view.getUint32(first + i * stride, true) & mask) >>> 0);
      }
    };
  }
  const table = tableFor(channel);
  const shift = offset & 7;
  if (shift + bits <= 8) {
    return (view, stride, count, out) => {
      for (let i = 0; i < count; i++)
        out[i * 4 + component] = table[(view.getUint8(first + i * stride) >> shift) & mask];
    };
  }
  return (view, stride, count, out) => {
    for (let i = 0; i < count; i++)
      out[i * 4 + component] = table[(view.getUint16(first + i * stride, true) >> shift) & mask];
  };
}

/** For a format with one texel in an element. */
export function rowDecoderOf(format: number): RowDecoder {
  const codec = codecOf(format);
  if (format === Format.R9G9B9E5_SHAREDEXP) {
    return (bytes, offset, count, out) => {
      for (let i = 0; i < count; i++) codec.decode(bytes, offset + i * codec.bytes, out, i * 4);
    };
  }
  const channels = channelsOf(format);
  const decoders = channels.map(channelDecoder);
  const lacksAlpha = !channels.some(({ component }) => component === 3);
  return (bytes, offset, count, out) => {
    const view = new DataView(bytes.buffer, bytes.byteOffset + offset, count * codec.bytes);
    if (channels.length < 4) out.fill(0, 0, count * 4);
    if (lacksAlpha) for (let i = 0; i < count; i++) out[i * 4 + 3] = 1;
    for (const decode of decoders) decode(view, codec.bytes, count, out);
  };
}
