// Says what is wrong with a command line in a sentence or two, in place of oclif's own lists.
import { Errors } from '@oclif/core';
import { InputError, messageOf } from '../io/errors.js';
import { closest } from '../io/suggest.js';

export interface ParsedCommand {
  readonly id: string;
  readonly flags: readonly string[];
  /** It runs another program, whose arguments follow `--`. */
  readonly passesOn: boolean;
}

/** oclif gives the cause of most mistakes only as text. What fits none of these is shown as it is. */
const REWORDINGS: readonly [RegExp, (...parts: string[]) => string][] = [
  [/^Parsing (--\S+)\s+(.*?)\.?\nSee more help/s, (flag, cause) => `${flag}: ${cause}.`],
  [/^Expected (--[\w-]+)=(.*) to be one of: (.*?)\n/s, (flag, text, all) => `${flag}: "${text}" is none of ${all}.`],
  [/^Flag (--\S+) expects one of these values: (.*)/, (flag, all) => `${flag} needs one of ${all}.`],
  [/^Flag (--\S+) expects a value/, (flag) => `${flag} needs a value.`],
  [/^Flag (--\S+) can only be specified once/, (flag) => `${flag} may be given only once.`],
  [/^Missing \d+ required args?:\n\S+ +(.*)/, (what) => `An argument is missing: ${what}.`],
  [
    /^Unexpected arguments?: (.*?)\nSee/s,
    (all) => `There is no place for "${all}". If it is part of a name with spaces, put that in quotes.`,
  ],
  [/Missing required flag ([\w-]+)/, (flag) => `--${flag} is required.`],
  [/All of the following must be provided when using (--[\w-]+): ([\w, -]+)/, (a, b) => `${a} works only with ${b}.`],
  [/(--[\w-]+)=.* cannot also be provided when using (--[\w-]+)/, (a, b) => `${a} and ${b} cannot be used together.`],
  [/Exactly one of the following must be provided: ([\w, -]+)/, (all) => `Give one of ${all}.`],
  [/(--[\w-]+) cannot also be provided when using (--[\w-]+)/, (a, b) => `${a} and ${b} cannot be used together.`],
];

function unknownFlagText(typed: string, { id, flags, passesOn }: ParsedCommand): string {
  const near = closest(typed.replace(/^-+|=.*/gs, ''), [...flags, 'json']);
  const advice = passesOn
    ? `If it is the program's own, put \`--\` before the program: \`clearcut ${id} -o TRACE -- PROGRAM ${typed}\`.`
    : `\`clearcut ${id} --help\` lists the flags.`;
  return `Nonexistent flag ${typed}. ${near === undefined ? '' : `Did you mean --${near}? `}${advice}`;
}

/** Whatever goes wrong while a command line is parsed is its writer's to mend. */
export function describeMistake(error: unknown, command: ParsedCommand): Error {
  const [unknown] = error instanceof Errors.CLIError ? ((error as { flags?: unknown[] }).flags ?? []) : [];
  if (typeof unknown === 'string') return new InputError(unknownFlagText(unknown, command), { cause: error });
  for (const [pattern, reword] of REWORDINGS) {
    const [found, ...parts] = pattern.exec(messageOf(error)) ?? [];
    if (!found) continue;
    // The parser of a flag has said how to write its value.
    const help = found.startsWith('Parsing') ? '' : ` \`clearcut ${command.id} --help\` has examples.`;
    return new InputError(reword(...parts) + help, { cause: error });
  }
  return error as Error;
}
