// The factories that build the rows of the format table.
import type { Channel, ChannelType, FormatInfo, NumericClass } from './info.js';

export type Row = Omit<FormatInfo, 'name'>;

const COMPONENTS: Record<string, number> = { R: 0, G: 1, B: 2, A: 3, D: 0, S: 1, Y: 0, U: 1, V: 2, P: 0 };

function numericClass(type: ChannelType): NumericClass {
  return type === 'uint' || type === 'sint' || type === 'typeless' ? type : 'float';
}

/** Reads a layout such as "B5G6R5", low bits first. X and E take room but are no channels. */
function parseLayout(layout: string, type: ChannelType, plane = 0): { channels: Channel[]; bytes: number } {
  const channels: Channel[] = [];
  let offset = 0;
  for (const [, name, width] of layout.matchAll(/([A-Z])(\d+)/g)) {
    const bits = Number(width);
    const linearAlpha = name === 'A' && (type === 'srgb' || type === 'xr-bias');
    if (name in COMPONENTS) {
      channels.push({ name, component: COMPONENTS[name], plane, offset, bits, type: linearAlpha ? 'unorm' : type });
    }
    offset += bits;
  }
  return { channels, bytes: offset / 8 };
}

export function plain(id: number, layout: string, type: ChannelType, family = id): Row {
  return {
    id,
    kind: 'plain',
    family,
    ...parseLayout(layout, type),
    blockWidth: 1,
    blockHeight: 1,
    numeric: numericClass(type),
    srgb: type === 'srgb',
    depth: layout.startsWith('D'),
    stencil: false,
  };
}

/** A member of a two-plane family. `depth` and `stencil` are the layouts of the planes that it shows. */
export function depthStencil(
  id: number,
  family: number,
  bytes: number,
  depth: string,
  stencil: string,
  type: ChannelType,
): Row {
  const base = plain(id, depth, type, family);
  const { channels } = parseLayout(stencil, type === 'typeless' ? type : 'uint', 1);
  return { ...base, kind: 'depth-stencil', bytes, channels: [...base.channels, ...channels], stencil: base.depth };
}

export function compressed(id: number, family: number, bytes: number, type: ChannelType): Row {
  return { ...plain(id, '', type, family), kind: 'compressed', bytes, blockWidth: 4, blockHeight: 4 };
}

export function subsampled(id: number, layout: string): Row {
  return { ...plain(id, layout, 'unorm'), kind: 'subsampled', blockWidth: 2 };
}

/** One layout for each plane. Video formats count as UINT. */
export function video(id: number, layouts: readonly string[], blockWidth = 1): Row {
  const channels = layouts.flatMap((layout, plane) => parseLayout(layout, 'uint', plane).channels);
  return { ...plain(id, layouts[0], 'uint'), kind: 'video', channels, blockWidth };
}

export function opaque(id: number, blockWidth = 1): Row {
  return { ...plain(id, 'X8', 'typeless'), kind: 'opaque', blockWidth };
}
