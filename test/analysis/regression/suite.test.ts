import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import { Checker } from '../../../src/analysis/regression/checker.js';
import { clearcut, sampleTrace, scratchFolder } from '../../support/cli.js';
import { clearing, GREEN, RED } from '../../support/comparing.js';

function corpus(...names) {
  const folder = scratchFolder();
  const write = (name, work = ({ clear }) => clear('out <&>', RED), options = {}) =>
    clearing(work, options).write(join(folder, `${name}.cctrace`));
  names.forEach((name) => write(name));
  const run = (...flags) =>
    clearcut(['test', '.', '--json', ...(flags.includes('--jobs') ? [] : ['-j', 1]), ...flags], { cwd: folder });
  return {
    folder,
    write,
    run,
    statuses: (...flags) => run(...flags).json.results.map(({ trace, status }) => `${trace} ${status}`),
  };
}

test('a new capture passes against the baseline of an old one, and a changed one fails with images', (t) => {
  const { folder, write, run } = corpus('a', 'deep/b');
  t.like(run(), { status: 2, json: { error: 2 } });
  t.like(run('--update'), { status: 0, json: { updated: 2 } });
  write('a', undefined, { padding: 3 });
  t.like(run(), { status: 0, json: { passed: 2 } });

  write('a', ({ clear }) => [clear('out <&>', RED), clear('out <&>', GREEN, [0, 0, 2, 3])]);
  const { status, json } = run('--junit', 'report.xml', '--jobs', 2);
  t.is(status, 1);
  t.like(json.results, [{ status: 'failed', failures: [{ count: 6, largestError: 1 }] }, { status: 'passed' }]);
  t.true(Object.values(json.results[0].failures[0].images).every((image) => existsSync(join(folder, image))));
  const xml = readFileSync(join(folder, 'report.xml'), 'utf8');
  t.regex(xml, /<testsuite name="clearcut" tests="2" failures="1" errors="0">/);
  t.regex(xml, /<failure type="failed" message="resource out &#60;&#38;&#62;, subresource 0: 6 texels differ/);
  t.is(run('--ignore', '0,0,2,3').status, 0);
});

test('one bad trace or baseline does not stop the rest, and --update keeps what it cannot replace', (t) => {
  const { folder, write, run, statuses } = corpus('a', 'b', 'c');
  write('d', ({ spoil }) => spoil('out'));
  run('--update');
  const baseline = (name) => join(folder, `${name}.ccbaseline`);
  const stored = readFileSync(baseline('a'), 'utf8');
  writeFileSync(join(folder, 'a.cctrace'), 'junk');
  writeFileSync(baseline('b'), stored.split('\n')[0]);
  writeFileSync(baseline('c'), `\ufeff${stored.replaceAll('\n', '\r\n')}`);
  t.deepEqual(statuses(), ['a.cctrace error', 'b.cctrace error', 'c.cctrace passed', 'd.cctrace unknown']);
  t.is(run('--update').status, 2);
  t.is(readFileSync(baseline('a'), 'utf8'), stored);
  writeFileSync(baseline('b'), stored.replace('"version":1', '"version":2'));
  t.regex(run().json.results[1].message, /Upgrade/);
});

test('a process serves the next trace too, unless it has died or grown large', async (t) => {
  const program = join(scratchFolder(), 'child.cjs');
  const source = `process.on('message', ({ die, residentBytes }) =>
    die ? process.exit(9) : process.send({ outcome: { message: process.pid }, residentBytes }));`;
  writeFileSync(program, source);
  const checker = new Checker(pathToFileURL(program));
  const said = [];
  for (const job of [{}, {}, { die: true }, { residentBytes: 2 ** 30 }, {}])
    said.push((await checker.check(job)).message);
  checker.close();
  t.deepEqual([said[1], said[2]], [said[0], 'The replay ended early: exit code 9.']);
  t.is(new Set(said).size, 4);
});

test('shards split the traces between them', (t) => {
  const { run, statuses } = corpus('a', 'b', 'c');
  t.deepEqual(
    [statuses('--update', '--shard', '1/2'), statuses('--update', '--shard', '2/2')],
    [['a.cctrace updated', 'c.cctrace updated'], ['b.cctrace updated']],
  );
  t.regex(run('--shard', '0/2').stderr, /no shard/);
});

test('every presented frame is held', (t) => {
  const { folder, run } = corpus();
  copyFileSync(sampleTrace('shadow-good'), join(folder, 'scene.cctrace'));
  run('--update', '--baselines', 'stored');
  copyFileSync(sampleTrace('shadow-bad'), join(folder, 'scene.cctrace'));
  t.deepEqual(
    run('--baselines', 'stored').json.results[0].failures.map(({ output }) => output),
    ['frame 0', 'frame 1', 'frame 2'],
  );
});
