// Flags of the commands that look inside a draw or dispatch.
import { Flags } from '@oclif/core';
import { REGISTER_TYPES } from '../replay/bound-constants.js';
import { parseWholeNumbers } from './compare-flags.js';
import { indexFlag } from './flags.js';

export const numbersFlag = (form: string): ReturnType<typeof Flags.custom<number[]>> =>
  Flags.custom<number[]>({ helpValue: form, parse: async (text) => parseWholeNumbers(text, form) });

export const bufferFlags = {
  as: Flags.option({
    options: REGISTER_TYPES,
    description: 'the type of constants and structures that the shader has no names for',
    default: 'float' as const,
  })(),
  command: indexFlag({ description: "which of an ExecuteIndirect's commands (default: the first)" }),
  buffer: Flags.string({
    description: "list only this structured buffer, by the shader's name for it, with its first elements",
    helpValue: 'NAME',
  }),
  elements: numbersFlag('FIRST,LAST')({ description: 'the elements of structured buffers to list' }),
};
