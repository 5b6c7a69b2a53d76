import test from 'ava';
import fc from 'fast-check';
import { assignmentsOf, sourceOf } from '../../../src/shader/debug-info/source.js';
import { listingOf } from '../../../src/shader/shader.js';
import { debuggedThread } from '../../analysis/debug/support.js';
import { fuzzOptions } from '../../support/cli.js';
import { fixtureBytes, fixtureShader } from '../../support/hlsl.js';

const FOLDER = 'shader/debug-info';
const PROFILES = ['cs_5_0-debug', 'cs_5_0-source', 'cs_6_0-debug', 'cs_6_0-source'];

/** Each value that a variable has in thread 5, by the arithmetic of variables.hlsl. */
const HISTORIES = {
  id: [[5]],
  seed: [[5]],
  frame: [[16, 17, 26, 27, 36, 37]],
  'weights[0]': [[6]],
  'weights[1]': [[7]],
  'weights[2]': [[8], [-5]],
  'pairs[0]': [[10, 15]],
  'pairs[1]': [[20, 25]],
  'light.direction': [[9, 10, 11]],
  'light.on': [[12]],
  'light.range': [[13, 14]],
  isOdd: [[true]],
  i: [[0], [1], [2]],
  calls: [[0], [-1], [-2]],
  sum: [
    [9, 10, 11],
    [2499, 4000, 5501],
    [7714, 12365, 17016],
  ],
  across: [[13, 14]],
  side: [[13], [14]],
  area: [[169], [196]],
  total: [[169], [365]],
  reach: [[365]],
  wide: [[0.5]],
};

for (const profile of PROFILES) {
  const path = `${FOLDER}/variables.main.${profile}`;

  test(`${profile}: both files are there, and instructions have the lines that they come from`, (t) => {
    const shader = fixtureShader(path);
    const { files, lines } = sourceOf(shader);
    t.deepEqual(
      files.map(({ text }) => text).sort(),
      ['helpers.hlsli', 'variables.hlsl'].map((name) => String(fixtureBytes(`${FOLDER}/${name}`))).sort(),
    );
    const textAt = (place) => files[lines[place].file].text.split('\n')[lines[place].line - 1].trim();
    t.regex(
      textAt(listingOf(shader).findIndex((text) => /store_structured|bufferStore/i.test(text))),
      /^results\[id\] =/,
    );
    const inlined = lines.flatMap((at, place) => (at?.function === 'square' ? textAt(place) : []));
    t.true(inlined.includes('float area = side * side;'));
  });

  test(`${profile}: variables take the values that the source gives them`, (t) => {
    const told = debuggedThread(fixtureBytes(path), 5)
      .steps.flatMap(({ variables }) => variables)
      .filter(({ name, values }) => !name.startsWith('<') && !values.includes(null));
    // An optimiser loses variables, and DXC splits an array of vectors.
    const isLost = (name) => profile.endsWith('source') || (profile.startsWith('cs_6') && name.startsWith('pairs'));
    for (const name of new Set([...Object.keys(HISTORIES), ...told.map((value) => value.name)])) {
      const history = told
        .filter((value) => value.name === name)
        .map(({ values }) => values)
        .filter((values, i, all) => String(values) !== String(all[i - 1]));
      const expected = HISTORIES[name]?.filter(
        (values) => !isLost(name) || history.map(String).includes(String(values)),
      );
      t.deepEqual(history, expected, name);
    }
    t.like(
      told.findLast(({ name }) => name === 'sum'),
      { type: 'float3', function: 'main', values: HISTORIES.sum.at(-1) },
    );
  });
}

test('damaged debug information gives less, and never an error', (t) => {
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 12 });
  const shaders = PROFILES.map((profile) => fixtureShader(`${FOLDER}/variables.main.${profile}`));
  const survives = (shader, changes) => {
    const tag = shader.chunks.has('SPDB') ? 'SPDB' : 'ILDB';
    const chunk = Buffer.from(shader.chunks.get(tag));
    for (const [place, value] of changes) chunk[place % chunk.length] = value;
    assignmentsOf({ ...shader, chunks: new Map([...shader.chunks, [tag, chunk]]) });
  };
  t.notThrows(() => fc.assert(fc.property(fc.constantFrom(...shaders), edits, survives), fuzzOptions(60)));
});
