// Takes a command line as people type it and as shells pass it on.
import type { Interfaces } from '@oclif/core';
import { inAnyCase } from '../io/suggest.js';

type FlagSet = Record<
  string,
  Pick<Interfaces.OptionFlag<unknown>, 'char' | 'helpValue' | 'options'> & { type: string }
>;

const NUMBER = String.raw`-?\.?\d[\d./e+-]*`;
const SPACED_NUMBERS = new RegExp(String.raw`(?<=^|=)${NUMBER}( +${NUMBER})+$`, 'i');
const ONE_NUMBER = new RegExp(`^${NUMBER}$`, 'i');

const takesList = ({ helpValue }: FlagSet[string]): boolean => /,|^SET$|=VALUE$/.test(String(helpValue));

/** PowerShell reads `256,180` as an array, and passes it on as `256 180`, in one argument or in several. */
function takeList(first: string, rest: string[]): string {
  const words = [first];
  while (ONE_NUMBER.test(rest[0] ?? '')) words.push(rest.shift()!);
  return words.join(' ').replace(SPACED_NUMBERS, (numbers) => numbers.replace(/ +/g, ','));
}

/** Mends the letter case of flags and of their choices, and the commas of their lists. */
export function normalizeArguments(argv: readonly string[], flags: FlagSet): string[] {
  const rest = [...argv];
  const mended: string[] = [];
  while (rest.length > 0 && rest[0] !== '--') {
    const word = rest.shift()!;
    const [, long, short, attached] = /^(?:--([\w-]+)|-(\w))(?:=(.*))?$/s.exec(word) ?? [];
    const names = Object.keys(flags);
    const name = long ? inAnyCase(long, names) : names.find((one) => short && flags[one].char === short);
    const flag = name === undefined ? undefined : flags[name];
    const value = flag?.type === 'option' ? (attached ?? rest.shift()) : attached;
    if (!flag) mended.push(word);
    else if (value === undefined) mended.push(`--${name}`);
    else {
      const taken = takesList(flag) ? takeList(value, rest) : (inAnyCase(value, flag.options ?? []) ?? value);
      mended.push(...(attached === undefined ? [`--${name}`, taken] : [`--${name}=${taken}`]));
    }
  }
  return [...mended, ...rest];
}
