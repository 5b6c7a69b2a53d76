import test from 'ava';
import { NumberSet } from '../../src/io/number-set.js';
import { matchResource } from '../../src/io/resource-name.js';
import { fileNamePart, printable } from '../../src/io/text.js';

test('control characters are shown, not obeyed', (t) => {
  t.is(printable('a\u001b[2J\n\u009b\u202eé'), 'a\\u001b[2J\\u000a\\u009b\\u202eé');
});

test('a name cannot steer a file name', (t) => {
  t.deepEqual(['../../etc/x', 'C:\\a', 'NUL', '..', 'Größe'].map(fileNamePart), [
    'etc-x',
    'C-a',
    'NUL_',
    'unnamed',
    'Größe',
  ]);
});

test('sets of numbers', (t) => {
  const set = NumberSet.parse('12, 40-42,100-');
  t.deepEqual(
    [11, 12, 39, 40, 42, 43, 1e9].filter((n) => set.has(n)),
    [12, 40, 42, 1e9],
  );
  for (const text of ['', '1,,2', 'x', '-3', '1.5', '9-3'])
    t.throws(() => NumberSet.parse(text), { name: 'InputError' });
});

test('resources are found by name before id, and a slip gets the nearest names', (t) => {
  const resources = [
    { id: 1, name: 'shadow map' },
    { id: 2, name: '1' },
    { id: 3, name: 'twin' },
    { id: 4, name: 'twin' },
  ];
  t.deepEqual(
    ['shadow map', '1', '#1', '3'].map((text) => matchResource(text, resources)),
    [1, 2, 1, 3],
  );
  t.throws(() => matchResource('shadwo map', resources), { message: /Did you mean "shadow map"/ });
  t.throws(() => matchResource('twin', resources), { message: /#3, #4/ });
});
