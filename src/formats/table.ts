import { InputError } from '../io/errors.js';
import type { FormatInfo } from './info.js';
import { compressed, depthStencil, opaque, plain, subsampled, video, type Row } from './rows.js';

export type { Channel, ChannelType, FormatInfo } from './info.js';

const ROWS = {
  UNKNOWN: opaque(0),
  R32G32B32A32_TYPELESS: plain(1, 'R32G32B32A32', 'typeless'),
  R32G32B32A32_FLOAT: plain(2, 'R32G32B32A32', 'float', 1),
  R32G32B32A32_UINT: plain(3, 'R32G32B32A32', 'uint', 1),
  R32G32B32A32_SINT: plain(4, 'R32G32B32A32', 'sint', 1),
  R32G32B32_TYPELESS: plain(5, 'R32G32B32', 'typeless'),
  R32G32B32_FLOAT: plain(6, 'R32G32B32', 'float', 5),
  R32G32B32_UINT: plain(7, 'R32G32B32', 'uint', 5),
  R32G32B32_SINT: plain(8, 'R32G32B32', 'sint', 5),
  R16G16B16A16_TYPELESS: plain(9, 'R16G16B16A16', 'typeless'),
  R16G16B16A16_FLOAT: plain(10, 'R16G16B16A16', 'float', 9),
  R16G16B16A16_UNORM: plain(11, 'R16G16B16A16', 'unorm', 9),
  R16G16B16A16_UINT: plain(12, 'R16G16B16A16', 'uint', 9),
  R16G16B16A16_SNORM: plain(13, 'R16G16B16A16', 'snorm', 9),
  R16G16B16A16_SINT: plain(14, 'R16G16B16A16', 'sint', 9),
  R32G32_TYPELESS: plain(15, 'R32G32', 'typeless'),
  R32G32_FLOAT: plain(16, 'R32G32', 'float', 15),
  R32G32_UINT: plain(17, 'R32G32', 'uint', 15),
  R32G32_SINT: plain(18, 'R32G32', 'sint', 15),
  R32G8X24_TYPELESS: depthStencil(19, 19, 8, 'R32', 'G8', 'typeless'),
  D32_FLOAT_S8X24_UINT: depthStencil(20, 19, 8, 'D32', 'S8', 'float'),
  R32_FLOAT_X8X24_TYPELESS: depthStencil(21, 19, 8, 'R32', '', 'float'),
  X32_TYPELESS_G8X24_UINT: depthStencil(22, 19, 8, '', 'G8', 'uint'),
  R10G10B10A2_TYPELESS: plain(23, 'R10G10B10A2', 'typeless'),
  R10G10B10A2_UNORM: plain(24, 'R10G10B10A2', 'unorm', 23),
  R10G10B10A2_UINT: plain(25, 'R10G10B10A2', 'uint', 23),
  R11G11B10_FLOAT: plain(26, 'R11G11B10', 'float'),
  R8G8B8A8_TYPELESS: plain(27, 'R8G8B8A8', 'typeless'),
  R8G8B8A8_UNORM: plain(28, 'R8G8B8A8', 'unorm', 27),
  R8G8B8A8_UNORM_SRGB: plain(29, 'R8G8B8A8', 'srgb', 27),
  R8G8B8A8_UINT: plain(30, 'R8G8B8A8', 'uint', 27),
  R8G8B8A8_SNORM: plain(31, 'R8G8B8A8', 'snorm', 27),
  R8G8B8A8_SINT: plain(32, 'R8G8B8A8', 'sint', 27),
  R16G16_TYPELESS: plain(33, 'R16G16', 'typeless'),
  R16G16_FLOAT: plain(34, 'R16G16', 'float', 33),
  R16G16_UNORM: plain(35, 'R16G16', 'unorm', 33),
  R16G16_UINT: plain(36, 'R16G16', 'uint', 33),
  R16G16_SNORM: plain(37, 'R16G16', 'snorm', 33),
  R16G16_SINT: plain(38, 'R16G16', 'sint', 33),
  R32_TYPELESS: plain(39, 'R32', 'typeless'),
  D32_FLOAT: plain(40, 'D32', 'float', 39),
  R32_FLOAT: plain(41, 'R32', 'float', 39),
  R32_UINT: plain(42, 'R32', 'uint', 39),
  R32_SINT: plain(43, 'R32', 'sint', 39),
  R24G8_TYPELESS: depthStencil(44, 44, 4, 'R24', 'G8', 'typeless'),
  D24_UNORM_S8_UINT: depthStencil(45, 44, 4, 'D24', 'S8', 'unorm'),
  R24_UNORM_X8_TYPELESS: depthStencil(46, 44, 4, 'R24', '', 'unorm'),
  X24_TYPELESS_G8_UINT: depthStencil(47, 44, 4, '', 'G8', 'uint'),
  R8G8_TYPELESS: plain(48, 'R8G8', 'typeless'),
  R8G8_UNORM: plain(49, 'R8G8', 'unorm', 48),
  R8G8_UINT: plain(50, 'R8G8', 'uint', 48),
  R8G8_SNORM: plain(51, 'R8G8', 'snorm', 48),
  R8G8_SINT: plain(52, 'R8G8', 'sint', 48),
  R16_TYPELESS: plain(53, 'R16', 'typeless'),
  R16_FLOAT: plain(54, 'R16', 'float', 53),
  D16_UNORM: plain(55, 'D16', 'unorm', 53),
  R16_UNORM: plain(56, 'R16', 'unorm', 53),
  R16_UINT: plain(57, 'R16', 'uint', 53),
  R16_SNORM: plain(58, 'R16', 'snorm', 53),
  R16_SINT: plain(59, 'R16', 'sint', 53),
  R8_TYPELESS: plain(60, 'R8', 'typeless'),
  R8_UNORM: plain(61, 'R8', 'unorm', 60),
  R8_UINT: plain(62, 'R8', 'uint', 60),
  R8_SNORM: plain(63, 'R8', 'snorm', 60),
  R8_SINT: plain(64, 'R8', 'sint', 60),
  A8_UNORM: plain(65, 'A8', 'unorm'),
  R1_UNORM: opaque(66, 8),
  R9G9B9E5_SHAREDEXP: plain(67, 'R9G9B9E5', 'mantissa'),
  R8G8_B8G8_UNORM: subsampled(68, 'R8G8B8G8'),
  G8R8_G8B8_UNORM: subsampled(69, 'G8R8G8B8'),
  BC1_TYPELESS: compressed(70, 70, 8, 'typeless'),
  BC1_UNORM: compressed(71, 70, 8, 'unorm'),
  BC1_UNORM_SRGB: compressed(72, 70, 8, 'srgb'),
  BC2_TYPELESS: compressed(73, 73, 16, 'typeless'),
  BC2_UNORM: compressed(74, 73, 16, 'unorm'),
  BC2_UNORM_SRGB: compressed(75, 73, 16, 'srgb'),
  BC3_TYPELESS: compressed(76, 76, 16, 'typeless'),
  BC3_UNORM: compressed(77, 76, 16, 'unorm'),
  BC3_UNORM_SRGB: compressed(78, 76, 16, 'srgb'),
  BC4_TYPELESS: compressed(79, 79, 8, 'typeless'),
  BC4_UNORM: compressed(80, 79, 8, 'unorm'),
  BC4_SNORM: compressed(81, 79, 8, 'snorm'),
  BC5_TYPELESS: compressed(82, 82, 16, 'typeless'),
  BC5_UNORM: compressed(83, 82, 16, 'unorm'),
  BC5_SNORM: compressed(84, 82, 16, 'snorm'),
  B5G6R5_UNORM: plain(85, 'B5G6R5', 'unorm'),
  B5G5R5A1_UNORM: plain(86, 'B5G5R5A1', 'unorm'),
  B8G8R8A8_UNORM: plain(87, 'B8G8R8A8', 'unorm', 90),
  B8G8R8X8_UNORM: plain(88, 'B8G8R8X8', 'unorm', 92),
  R10G10B10_XR_BIAS_A2_UNORM: plain(89, 'R10G10B10A2', 'xr-bias', 23),
  B8G8R8A8_TYPELESS: plain(90, 'B8G8R8A8', 'typeless'),
  B8G8R8A8_UNORM_SRGB: plain(91, 'B8G8R8A8', 'srgb', 90),
  B8G8R8X8_TYPELESS: plain(92, 'B8G8R8X8', 'typeless'),
  B8G8R8X8_UNORM_SRGB: plain(93, 'B8G8R8X8', 'srgb', 92),
  BC6H_TYPELESS: compressed(94, 94, 16, 'typeless'),
  BC6H_UF16: compressed(95, 94, 16, 'float'),
  BC6H_SF16: compressed(96, 94, 16, 'float'),
  BC7_TYPELESS: compressed(97, 97, 16, 'typeless'),
  BC7_UNORM: compressed(98, 97, 16, 'unorm'),
  BC7_UNORM_SRGB: compressed(99, 97, 16, 'srgb'),
  AYUV: video(100, ['V8U8Y8A8']),
  Y410: video(101, ['U10Y10V10A2']),
  Y416: video(102, ['U16Y16V16A16']),
  NV12: video(103, ['Y8', 'U8V8']),
  P010: video(104, ['Y16', 'U16V16']),
  P016: video(105, ['Y16', 'U16V16']),
  '420_OPAQUE': video(106, ['Y8', 'U8V8']),
  YUY2: video(107, ['Y8U8Y8V8'], 2),
  Y210: video(108, ['Y16U16Y16V16'], 2),
  Y216: video(109, ['Y16U16Y16V16'], 2),
  NV11: video(110, ['Y8', 'U8V8']),
  AI44: video(111, ['P4A4']),
  IA44: video(112, ['A4P4']),
  P8: video(113, ['P8']),
  A8P8: video(114, ['P8A8']),
  B4G4R4A4_UNORM: plain(115, 'B4G4R4A4', 'unorm'),
  P208: video(130, ['Y8', 'U8V8']),
  V208: video(131, ['Y8', 'U8', 'V8']),
  V408: video(132, ['Y8', 'U8', 'V8']),
  SAMPLER_FEEDBACK_MIN_MIP_OPAQUE: opaque(189),
  SAMPLER_FEEDBACK_MIP_REGION_USED_OPAQUE: opaque(190),
  A4B4G4R4_UNORM: plain(191, 'A4B4G4R4', 'unorm'),
} satisfies Record<string, Row>;

export type FormatName = keyof typeof ROWS;

export const FORMATS: readonly FormatInfo[] = Object.entries(ROWS).map(([name, row]) => ({ name, ...row }));

/** Ids by name, as in `Format.R8G8B8A8_UNORM`. */
export const Format = Object.fromEntries(FORMATS.map(({ name, id }) => [name, id])) as Record<FormatName, number>;

const BY_ID = new Map(FORMATS.map((format) => [format.id, format]));

export function findFormat(id: number): FormatInfo | undefined {
  return BY_ID.get(id);
}

export function formatInfo(id: number): FormatInfo {
  const format = BY_ID.get(id);
  if (!format) throw new InputError(`${id} is not a DXGI format.`);
  return format;
}

export function formatName(id: number): string {
  return BY_ID.get(id)?.name ?? String(id);
}

/** A format to read a resource with when no view says how: itself or, if typeless, the likeliest of its family. */
export function typedFormat(id: number): number {
  const { numeric, channels } = formatInfo(id);
  if (numeric !== 'typeless') return id;
  // A lone 16-bit channel is most often depth. Wider elements are most often HDR colour.
  const suffixes = channels.length === 1 && channels[0].bits === 16 ? ['UNORM'] : ['FLOAT', 'UNORM', 'UF16'];
  const stem = formatName(id).replace('TYPELESS', '');
  return suffixes.map((suffix): number | undefined => Format[(stem + suffix) as FormatName]).find(Boolean) ?? id;
}
