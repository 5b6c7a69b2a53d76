import { findFormat, Format, formatInfo, FORMATS, type FormatInfo } from './table.js';

export interface PlaneInfo {
  /** The DXGI_FORMAT that the plane's elements are stored as. */
  readonly format: number;
  readonly bytes: number;
  /** Texels of the resource per element. */
  readonly blockWidth: number;
  readonly blockHeight: number;
  /** Where D3D11 puts this plane in a host element of depth and stencil: `bytes` at `offset`, `stride` apart. */
  readonly interleaved?: { readonly offset: number; readonly stride: number; readonly bytes: number };
}

function plane(format: number, blockWidth = 1, blockHeight = 1): PlaneInfo {
  return { format, bytes: formatInfo(format).bytes, blockWidth, blockHeight };
}

function depthAndStencil(depthFormat: number, depthBytes: number, stride: number): PlaneInfo[] {
  return [
    { ...plane(depthFormat), interleaved: { offset: 0, stride, bytes: depthBytes } },
    { ...plane(Format.R8_UINT), interleaved: { offset: depthBytes, stride, bytes: 1 } },
  ];
}

const LUMA = plane(Format.R8_UNORM);
const NV12 = [LUMA, plane(Format.R8G8_UNORM, 2, 2)];
const P016 = [plane(Format.R16_UNORM), plane(Format.R16G16_UNORM, 2, 2)];

const PLANAR_FAMILIES = new Map<number, PlaneInfo[]>([
  [Format.R24G8_TYPELESS, depthAndStencil(Format.R24_UNORM_X8_TYPELESS, 3, 4)],
  [Format.R32G8X24_TYPELESS, depthAndStencil(Format.R32_FLOAT, 4, 8)],
  [Format.NV12, NV12],
  [Format['420_OPAQUE'], NV12],
  [Format.P010, P016],
  [Format.P016, P016],
  [Format.NV11, [LUMA, plane(Format.R8G8_UNORM, 4, 1)]],
  [Format.P208, [LUMA, plane(Format.R8G8_UNORM, 2, 1)]],
  [Format.V208, [LUMA, plane(Format.R8_UNORM, 1, 2), plane(Format.R8_UNORM, 1, 2)]],
  [Format.V408, [LUMA, LUMA, LUMA]],
]);

function describePlanes({ id, family, blockWidth, blockHeight }: FormatInfo): PlaneInfo[] {
  return PLANAR_FAMILIES.get(family) ?? [plane(id, blockWidth, blockHeight)];
}

const PLANES: (readonly PlaneInfo[] | undefined)[] = [];
for (const format of FORMATS) PLANES[format.id] = describePlanes(format);

/** How a texture is stored. D24 depth is the low bits of four bytes, with a top byte of 0. */
export function planesOf(format: number): readonly PlaneInfo[] {
  return PLANES[format] ?? describePlanes(formatInfo(format));
}

export interface ViewedPlane {
  readonly plane: number;
  /** The one-plane format to convert that plane's elements with. */
  readonly format: number;
  /** The component in which a shader sees the first channel: 1 for stencil, else 0. */
  readonly component: number;
}

/**
 * What a view's format selects. A depth/stencil view gives its depth plane. On planar video, one channel means luma
 * and two mean chroma, as in D3D11.
 */
export function viewedPlane(viewFormat: number, resourceFormat: number = viewFormat): ViewedPlane {
  const { kind, channels } = formatInfo(viewFormat);
  if (kind === 'depth-stencil') {
    const [{ plane, component }] = channels;
    return { plane, format: planesOf(viewFormat)[plane].format, component };
  }
  const planar = findFormat(resourceFormat)?.kind === 'video' && planesOf(resourceFormat).length > 1;
  return { plane: planar && kind === 'plain' && channels.length === 2 ? 1 : 0, format: viewFormat, component: 0 };
}
