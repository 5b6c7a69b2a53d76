import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { bisectCondition } from '../../../src/analysis/bisect/bisect-condition.js';
import { missingProgram } from '../../../src/analysis/bisect/cmd.js';
import {
  differsFromImage,
  differsFromValue,
  equals,
  holdsNaN,
  holdsUndefined,
} from '../../../src/analysis/bisect/conditions.js';
import { clearcut, scratchFolder } from '../../support/cli.js';
import { BLACK, BLUE, clearing, GREEN, RED, replayer, runOf } from '../../support/comparing.js';
import { SmallScene } from '../../support/small-scene.js';

const PIXEL = { x: 1, y: 1, width: 1, height: 1 };
const CORNER = [0, 0, 2, 2];

// Event 0 is the submit.
function bisect(work, condition, options = {}) {
  const run = runOf(clearing(work, options).calls);
  const { verdict, culprits } = bisectCondition(run, replayer, condition, { resource: 'out', find: options.find });
  return verdict === 'found' ? culprits.map(({ event }) => event) : verdict;
}

const imageOf = (colorAt) => ({
  width: 8,
  height: 8,
  data: Uint8Array.from({ length: 256 }, (_, i) => 255 * colorAt((i >> 2) % 8, i >> 5)[i % 4]),
});

test('a value that comes and goes is blamed on its last coming', (t) => {
  const work = ({ clear }) => {
    clear('out', BLACK);
    for (const color of [RED, BLUE, BLUE, BLUE, RED]) clear('out', color, CORNER);
    clear('out', GREEN, [4, 4, 8, 8]);
  };
  t.deepEqual(bisect(work, equals(PIXEL, RED)), [6]);
  t.deepEqual(bisect(work, differsFromValue({ x: 3, y: 3, width: 2, height: 2 }, BLACK)), [7]);
  t.is(bisect(work, equals(PIXEL, GREEN)), 'same');
  t.throws(() => bisect(work, equals({ ...PIXEL, x: 8 }, RED)), { message: /is 8x8/ });
  t.throws(() => bisect(work, equals(PIXEL, [255, 0, 0])), { message: /cannot hold 255/ });
});

test('NaN and undefined texels are followed back through a copy', (t) => {
  const work = (spoilSource) => (scene) => [
    scene.clear('source', RED),
    spoilSource(scene),
    scene.clear('source', BLUE, [4, 4, 8, 8]),
    scene.copy('source', 'out'),
  ];
  t.deepEqual(
    bisect(
      work(({ clear }) => clear('source', [NaN, 0, 0, 1], CORNER)),
      holdsNaN(null),
      { format: 'R16G16B16A16_FLOAT' },
    ),
    [2],
  );
  t.deepEqual(
    bisect(
      work(({ discard }) => discard('source')),
      holdsUndefined(null),
    ),
    [2],
  );
  t.is(
    bisect(
      work(({ spoil }) => spoil('source')),
      equals(PIXEL, RED),
    ),
    'unknown',
  );
});

test('against a reference, it finds the clears whose removal mends the picture', (t) => {
  const work = ({ clear }) => [
    clear('out', RED),
    clear('out', GREEN, CORNER),
    clear('out', BLUE, [0, 4, 8, 8]),
    clear('out', BLACK, [6, 0, 8, 2]),
  ];
  t.deepEqual(
    bisect(
      work,
      differsFromImage(
        null,
        imageOf((_x, y) => (y < 4 ? RED : BLUE)),
      ),
    ),
    [2, 4],
  );
  t.deepEqual(bisect(work, equals(PIXEL, GREEN), { find: 'clears' }), [2]);
});

test('where no removal mends it, it finds what wrote the wrong texels', (t) => {
  const work = ({ clear }) => [clear('out', RED), clear('out', GREEN, [0, 4, 8, 8]), clear('out', BLACK, CORNER)];
  const reference = (top, bottom) =>
    differsFromImage(
      null,
      imageOf((x, y) => (x < 2 && y < 2 ? BLACK : y < 4 ? top : bottom)),
    );
  t.deepEqual(bisect(work, reference(RED, BLUE)), [2]);
  t.deepEqual(bisect(work, reference(BLUE, GREEN)), [1]);
});

test('against a reference, a draw that only wrote the wrong texels is no culprit', (t) => {
  const scene = new SmallScene();
  const [source, out] = [scene.texture('source'), scene.texture('out')];
  scene.clear(source, RED);
  scene.draw(out, { reads: source });
  const run = runOf(scene.calls);
  const green = { width: 4, height: 2, data: imageOf(() => GREEN).data.subarray(0, 32) };
  t.like(bisectCondition(run, replayer, differsFromImage(null, green), { resource: 'out' }), {
    verdict: 'unexplained',
    culprit: null,
    writer: { name: 'Draw' },
  });
});

test('nor is a clear that shows where something is missing', (t) => {
  const stripe = imageOf((x) => (x < 3 ? RED : BLUE));
  t.is(
    bisect(({ clear }) => clear('out', BLUE), differsFromImage(null, stripe)),
    'unexplained',
  );
});

test('a command that cmd.exe would not find is refused', (t) => {
  const env = { PATH: 'tools;"other tools"', PATHEXT: '.EXE;.CMD' };
  const files = [join('tools', 'node.EXE'), join('other tools', 'judge.CMD'), 'C:\\my tools\\check.exe', 'local.CMD'];
  const missing = (command) => missingProgram(command, env, (path) => files.includes(path));
  for (const command of [
    'node judge.mjs',
    '@judge {}',
    '"C:\\my tools\\check.exe" {}',
    'local',
    'IF exist x exit 1',
    '%JUDGE% {}',
  ])
    t.is(missing(command), null);
  t.deepEqual(['ndoe judge.mjs', '"C:\\my tools\\chek.exe"', '.\\judge'].map(missing), [
    'ndoe',
    'C:\\my tools\\chek.exe',
    '.\\judge',
  ]);
});

test('--run answers with the exit codes of git bisect run', (t) => {
  const folder = scratchFolder();
  const trace = clearing(({ clear }) => [
    clear('out', BLUE),
    clear('out', RED, CORNER),
    clear('out', GREEN, [4, 4, 8, 8]),
  ]).write(join(folder, 't.cctrace'));
  const png = JSON.stringify(new URL('../../../src/images/png.js', import.meta.url).href);
  writeFileSync(
    join(folder, 'judge.mjs'),
    `import { readPng } from ${png}; console.log('noise'); process.exit(readPng(process.argv[2]).data[0] === 255 ? 1 : 0);`,
  );
  const run = (command, ...flags) =>
    clearcut(['bisect', trace, '-r', 'out', '--run', command, '--json', ...flags], { cwd: folder });
  t.like(run('node judge.mjs'), { status: 0, json: { culprit: { event: 2, change: 'removal' } } });
  t.like(run('node judge.mjs {}', '--find', 'event'), { status: 0, json: { culprit: { event: 2, change: 'onset' } } });
  const exiting = (code) => run(`node -e "process.exit(${code})"`);
  t.like(exiting(0), { status: 1, json: { verdict: 'same' } });
  t.regex(exiting(1).json.sentence, /every image that was tried fails the command/);
  t.like(exiting(125), { status: 2, json: { verdict: 'unknown' } });
  t.regex(exiting(200).stderr, /exit code 200, so the bisect stops/);
});

test('a removal that only lets an earlier frame show through says so', (t) => {
  const scene = new SmallScene();
  const [out, { backBuffer, present }] = [scene.texture('out'), scene.window()];
  for (const color of [GREEN, RED]) {
    scene.clear(out, color);
    scene.draw(backBuffer, { reads: out });
    present();
  }
  const { sentence } = bisectCondition(runOf(scene.calls), replayer, equals(PIXEL, RED), {
    find: 'clears',
  });
  t.regex(sentence, /^Without this clear.*an earlier frame then shows through/);
});
