import { Flags } from '@oclif/core';
import {
  differsFromImage,
  differsFromValue,
  equals,
  holdsNaN,
  holdsUndefined,
  type Condition,
} from '../analysis/bisect/conditions.js';
import { failsCommand } from '../analysis/bisect/run-condition.js';
import type { Area } from '../analysis/diff/texels.js';
import { readPng } from '../images/png.js';
import { InputError } from '../io/errors.js';
import { parseNumber, pixelFlag } from './compare-flags.js';
import { indexFlag } from './flags.js';
import { imageFlags } from './image-flags.js';

const helpGroup = 'ONE TRACE';
const CONDITIONS = ['equals', 'not-equals', 'nan', 'undefined', 'reference', 'run'] as const;

const valueFlag = Flags.custom<number[]>({
  helpValue: 'R,G,B,A',
  helpGroup,
  parse: async (text) => text.split(',').map(parseNumber),
});

/** For a bisect of one trace. */
export const conditionFlags = {
  equals: valueFlag({ description: 'bad where every texel has this value' }),
  'not-equals': valueFlag({ description: 'bad where any texel has another value' }),
  nan: Flags.boolean({ description: 'bad where any texel holds NaN', helpGroup }),
  undefined: Flags.boolean({ description: 'bad where any texel is undefined', helpGroup }),
  reference: Flags.string({ description: 'bad where the image differs from this one', helpValue: 'PNG', helpGroup }),
  run: Flags.string({
    description:
      'a command that judges a PNG, given last or in place of {}: exit 0 is good, 125 cannot tell, others bad',
    helpValue: 'CMD',
    helpGroup,
  }),
  pixel: pixelFlag({
    description: 'look only at this texel',
    exclusive: ['region'],
    helpGroup,
  }),
  find: Flags.option({
    options: ['event', 'clears'] as const,
    description: 'the event from which the condition holds, or the clears whose removal ends it',
    helpGroup,
  })(),
  event: indexFlag({ description: 'judge the contents after this event (default: the last)', helpGroup }),
  mip: imageFlags.mip,
  slice: imageFlags.slice,
  sample: imageFlags.sample,
  plane: imageFlags.plane,
};

interface ConditionFlags {
  readonly equals?: number[];
  readonly 'not-equals'?: number[];
  readonly nan?: boolean;
  readonly undefined?: boolean;
  readonly reference?: string;
  readonly run?: string;
  readonly pixel?: number[];
  readonly region?: Area[];
  readonly tolerance?: number;
}

export function conditionOf(flags: ConditionFlags): Condition {
  const { pixel, region = [], tolerance } = flags;
  if (CONDITIONS.filter((name) => flags[name] !== undefined).length !== 1) {
    throw new InputError(`Give a second trace, or one condition: ${CONDITIONS.map((name) => `--${name}`).join(', ')}.`);
  }
  if (region.length > 1) throw new InputError('A condition takes one --region.');
  const area = pixel ? { x: pixel[0], y: pixel[1], width: 1, height: 1 } : (region[0] ?? null);
  if (flags.equals) return equals(area, flags.equals, tolerance);
  if (flags['not-equals']) return differsFromValue(area, flags['not-equals'], tolerance);
  if (flags.reference !== undefined) return differsFromImage(area, readPng(flags.reference), tolerance);
  if (flags.run === undefined) return flags.nan ? holdsNaN(area) : holdsUndefined(area);
  if (area) throw new InputError('--run judges the whole image, so it takes no --pixel or --region.');
  return failsCommand(flags.run);
}
