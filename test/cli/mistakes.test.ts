import { Flags, Parser } from '@oclif/core';
import test from 'ava';
import { indexFlag, traceArg } from '../../src/cli/flags.js';
import { describeMistake } from '../../src/cli/mistakes.js';

const flags = {
  event: indexFlag({ required: true }),
  set: Flags.string({ multiple: true, multipleNonGreedy: true }),
  plane: Flags.string({ options: ['depth', 'stencil'] }),
  verify: Flags.boolean({ exclusive: ['plane'] }),
  images: Flags.string({ dependsOn: ['verify'] }),
};

async function messageFor(line, more = {}) {
  const error = await Parser.parse(line.split(' '), { args: { traceArg }, flags: { ...flags, ...more } }).catch(
    (thrown) => thrown,
  );
  const { message } = describeMistake(error, { id: 'show', flags: Object.keys(flags), passesOn: false });
  return message.replace(' `clearcut show --help` has examples.', '');
}

test("each of oclif's complaints becomes a plain sentence", async (t) => {
  const cases = {
    'T --event abc': '--event: "abc" is not a whole number of 0 or more.',
    'T --event': '--event needs a value.',
    'T --event 1 --event 2': '--event may be given only once.',
    'T --event 1 --plane color': '--plane: "color" is none of depth, stencil.',
    'T --event 1 --plane': '--plane needs one of depth, stencil.',
    'T --event 1 --plane depth --verify': '--plane and --verify cannot be used together.',
    'T --event 1 --images x': '--images works only with --verify.',
    'T --event 1 U': 'There is no place for "U". If it is part of a name with spaces, put that in quotes.',
    'T --event 1 --verfy': 'Nonexistent flag --verfy. Did you mean --verify? `clearcut show --help` lists the flags.',
    '--event 1': 'An argument is missing: a .cctrace file.',
    T: '--event is required.',
  };
  for (const [line, message] of Object.entries(cases)) t.is(await messageFor(line), message);
  const either = Flags.boolean({ exactlyOne: ['a', 'b'] });
  t.is(await messageFor('T --event 1', { a: either, b: { ...either } }), 'Give one of --a, --b.');
  t.regex(await messageFor('T --event 1 --a --b', { a: either, b: { ...either } }), /^--. and --. cannot be used/);
});
