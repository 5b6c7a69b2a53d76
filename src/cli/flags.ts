import { Args, Flags } from '@oclif/core';

export const traceArg = Args.string({ description: 'a .cctrace file', required: true });

export const resourceFlag = Flags.custom<string>({
  char: 'r',
  description: 'a resource, by debug name or id',
  helpValue: 'R',
});

/** For event, frame, mip and slice numbers. */
export const indexFlag = Flags.custom<number>({
  helpValue: 'N',
  parse: async (text) => {
    if (!/^\d{1,15}$/.test(text)) throw new Error(`"${text}" is not a whole number of 0 or more.`);
    return Number(text);
  },
});

export const outputFlag = Flags.custom<string>({ char: 'o', description: 'where to write' });
