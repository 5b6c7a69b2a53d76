import { decodeChannel, encodeChannel, readCode, writeCode } from './channel.js';
import { planesOf } from './planes.js';
import { SHARED_EXPONENT } from './shared-exponent.js';
import { Format, formatInfo, type Channel } from './table.js';

export type Values = Float64Array | Float32Array | number[];

/** Converts between one element and four numbers in R, G, B, A order. It allocates nothing. */
export interface Codec {
  readonly bytes: number;
  /** Missing components are 0, 0, 0, 1. Only a Float64Array or an array holds every 32-bit integer. */
  decode(bytes: Uint8Array, offset: number, out: Values, at?: number): void;
  /** Padding bits become 0. */
  encode(values: ArrayLike<number>, at: number, bytes: Uint8Array, offset: number): void;
}

class ChannelCodec implements Codec {
  constructor(
    readonly bytes: number,
    private readonly channels: readonly Channel[],
  ) {}

  decode(bytes: Uint8Array, offset: number, out: Values, at = 0): void {
    out[at] = out[at + 1] = out[at + 2] = 0;
    out[at + 3] = 1;
    // Backwards, so that of the two texels in a subsampled element the first wins.
    for (let i = this.channels.length - 1; i >= 0; i--) {
      const channel = this.channels[i];
      out[at + channel.component] = decodeChannel(channel, readCode(bytes, offset, channel));
    }
  }

  encode(values: ArrayLike<number>, at: number, bytes: Uint8Array, offset: number): void {
    for (let i = 0; i < this.bytes; i++) bytes[offset + i] = 0;
    for (const channel of this.channels) {
      writeCode(bytes, offset, channel, encodeChannel(channel, values[at + channel.component]));
    }
  }
}

export function channelsOf(format: number, plane = 0): readonly Channel[] {
  return formatInfo(format).channels.filter((channel) => channel.plane === plane);
}

function createCodec(format: number, plane: number): Codec {
  if (format === Format.R9G9B9E5_SHAREDEXP) return SHARED_EXPONENT;
  return new ChannelCodec(planesOf(format)[plane].bytes, channelsOf(format, plane));
}

const CODECS: Codec[][] = [];

/** For one plane of a format that is not compressed. */
export function codecOf(format: number, plane = 0): Codec {
  return ((CODECS[format] ??= [])[plane] ??= createCodec(format, plane));
}
