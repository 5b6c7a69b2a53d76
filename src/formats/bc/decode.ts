import { Format, formatInfo, formatName } from '../table.js';
import { decodeBc6h } from './bc6h.js';
import { decodeBc7 } from './bc7.js';
import { decodeColors, decodeExplicitAlpha, decodeScalars, type ScalarOutput } from './palette.js';

/** Writes the texels of one block to `scratch`, tightly packed. */
type Decode = (bytes: Uint8Array, offset: number) => void;

const scratch = new Uint8Array(16 * 8);
const halves = new Uint16Array(scratch.buffer);
const words = new Int32Array(scratch.buffer);
const floats = new Float32Array(scratch.buffer);
const ALPHA8: ScalarOutput = { values: scratch, stride: 4, one: 0xff };

const bc1: Decode = (bytes, offset) => decodeColors(bytes, offset, words, true);

const bc2: Decode = (bytes, offset) => {
  decodeColors(bytes, offset + 8, words, false);
  decodeExplicitAlpha(bytes, offset, scratch);
};

const bc3: Decode = (bytes, offset) => {
  decodeColors(bytes, offset + 8, words, false);
  decodeScalars(bytes, offset, ALPHA8, 3);
};

const bc7: Decode = (bytes, offset) => decodeBc7(bytes, offset, scratch);

function scalars(output: ScalarOutput): Decode {
  return (bytes, offset) => {
    for (let c = 0; c < output.stride; c++) decodeScalars(bytes, offset + c * 8, output, c);
  };
}

/** Two texels that share red and blue. `red` is the byte that holds it. */
function sharedRedAndBlue(red: number): Decode {
  return (bytes, offset) => {
    for (let texel = 0; texel < 2; texel++) {
      scratch[texel * 4] = bytes[offset + red];
      scratch[texel * 4 + 1] = bytes[offset + 1 - red + texel * 2];
      scratch[texel * 4 + 2] = bytes[offset + red + 2];
      scratch[texel * 4 + 3] = 0xff;
    }
  };
}

// Signed BC4 and BC5 become floats: their endpoints must be exact, and SNORM16 has no n/127.
const DECODERS: Readonly<Record<number, readonly [format: number, decode: Decode] | undefined>> = {
  [Format.BC1_UNORM]: [Format.R8G8B8A8_UNORM, bc1],
  [Format.BC1_UNORM_SRGB]: [Format.R8G8B8A8_UNORM_SRGB, bc1],
  [Format.BC2_UNORM]: [Format.R8G8B8A8_UNORM, bc2],
  [Format.BC2_UNORM_SRGB]: [Format.R8G8B8A8_UNORM_SRGB, bc2],
  [Format.BC3_UNORM]: [Format.R8G8B8A8_UNORM, bc3],
  [Format.BC3_UNORM_SRGB]: [Format.R8G8B8A8_UNORM_SRGB, bc3],
  [Format.BC4_UNORM]: [Format.R16_UNORM, scalars({ values: halves, stride: 1, one: 0xffff })],
  [Format.BC4_SNORM]: [Format.R32_FLOAT, scalars({ values: floats, stride: 1, one: null })],
  [Format.BC5_UNORM]: [Format.R16G16_UNORM, scalars({ values: halves, stride: 2, one: 0xffff })],
  [Format.BC5_SNORM]: [Format.R32G32_FLOAT, scalars({ values: floats, stride: 2, one: null })],
  [Format.BC6H_UF16]: [Format.R16G16B16A16_FLOAT, (bytes, offset) => decodeBc6h(bytes, offset, halves, false)],
  [Format.BC6H_SF16]: [Format.R16G16B16A16_FLOAT, (bytes, offset) => decodeBc6h(bytes, offset, halves, true)],
  [Format.BC7_UNORM]: [Format.R8G8B8A8_UNORM, bc7],
  [Format.BC7_UNORM_SRGB]: [Format.R8G8B8A8_UNORM_SRGB, bc7],
  [Format.R8G8_B8G8_UNORM]: [Format.R8G8B8A8_UNORM, sharedRedAndBlue(0)],
  [Format.G8R8_G8B8_UNORM]: [Format.R8G8B8A8_UNORM, sharedRedAndBlue(1)],
};

/** What `decodeBlock` gives for a typed compressed or subsampled format. Any other format gives itself. */
export function decodedFormat(format: number): number {
  return DECODERS[format]?.[0] ?? format;
}

/** By format, what `decodeBlock` would otherwise look up for every block. */
const BLOCKS: { readonly decode: Decode; readonly rows: number; readonly rowWords: number }[] = [];
for (const [format, decoder] of Object.entries(DECODERS)) {
  const { blockWidth, blockHeight } = formatInfo(Number(format));
  const [decoded, decode] = decoder!;
  BLOCKS[Number(format)] = { decode, rows: blockHeight, rowWords: (blockWidth * formatInfo(decoded).bytes) / 4 };
}

/** Callers fill one array with many blocks, so its view is kept. */
let last = { out: scratch as Uint8Array, view: new DataView(scratch.buffer as ArrayBufferLike) };

/** Writes the rows of one block's texels to `out`, `outRowPitch` bytes apart. */
export function decodeBlock(
  format: number,
  bytes: Uint8Array,
  offset: number,
  out: Uint8Array,
  outOffset: number,
  outRowPitch: number,
): void {
  const block = BLOCKS[format];
  if (!block) throw new Error(`${formatName(format)} has no blocks to decode.`);
  if (last.out !== out) last = { out, view: new DataView(out.buffer, out.byteOffset, out.byteLength) };
  const { decode, rows, rowWords } = block;
  const { view } = last;
  decode(bytes, offset);
  for (let y = 0, word = 0; y < rows; y++) {
    for (let i = 0; i < rowWords; i++) view.setInt32(outOffset + y * outRowPitch + 4 * i, words[word++], true);
  }
}
