import { Flags } from '@oclif/core';
import { Format, type FormatName } from '../formats/table.js';
import type { Range } from '../images/range.js';
import type { RenderOptions } from '../images/render.js';
import { PLANE_NAMES, type Selection } from '../images/selection.js';
import { didYouMean } from '../io/suggest.js';
import { indexFlag } from './flags.js';

const CHANNELS = ['r', 'g', 'b', 'a'] as const;

const formatFlag = Flags.custom<number>({
  parse: async (text) => {
    const name = text.toUpperCase().replace(/^DXGI_FORMAT_/, '');
    if (Object.hasOwn(Format, name)) return Format[name as FormatName];
    throw new Error(`"${text}" is not a DXGI format.${didYouMean(name, Object.keys(Format))}`);
  },
});

const rangeFlag = Flags.custom<Range>({
  parse: async (text) => {
    const ends = text.split(',').map((end) => (end.trim() === '' ? NaN : Number(end)));
    if (ends.length === 2 && ends.every(Number.isFinite) && ends[0] !== ends[1]) return [ends[0], ends[1]];
    throw new Error(`"${text}" is not two different numbers, as in 0.9,1.`);
  },
});

/** Which part of a resource to show, and how. */
export const imageFlags = {
  mip: indexFlag({ description: 'the mip level' }),
  slice: indexFlag({ description: 'the array slice, or the depth slice of a 3D texture' }),
  sample: indexFlag({ description: 'the sample of a multisampled texture (default: 0)' }),
  plane: Flags.option({ options: PLANE_NAMES, description: 'the plane of a depth/stencil or planar video texture' })(),
  as: formatFlag({ description: 'read a typeless texture or a buffer as this DXGI format', helpValue: 'FORMAT' }),
  channel: Flags.option({ options: CHANNELS, description: 'in a PNG, show one channel as grey' })(),
  range: rangeFlag({
    description: 'in a PNG, the values that show as black and white (default: fitted)',
    helpValue: 'BLACK,WHITE',
  }),
};

interface ImageFlags extends Omit<Selection, 'format'> {
  readonly as?: number;
  readonly channel?: (typeof CHANNELS)[number];
  readonly range?: Range;
}

export function imageSettings({
  mip,
  slice,
  sample,
  plane,
  as,
  channel,
  range,
}: ImageFlags): Selection & RenderOptions {
  return { mip, slice, sample, plane, format: as, component: channel && CHANNELS.indexOf(channel), range };
}
