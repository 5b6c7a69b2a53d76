import test from 'ava';
import { twoFrames, written } from '../query/fixture.js';
import { clearcut } from '../support/cli.js';

const path = written(twoFrames().recorder);
const query = (...args) => clearcut(['query', path, ...args]);

test('events come as a table, and as JSON', (t) => {
  const filter = ['--resource', 'Depth', '--state', 'DEPTH_WRITE', '--kind', 'clear', '--frame', 1];
  t.regex(
    query(...filter).stdout,
    /^event .* marker\n *\d+ +\d+ +1 +ClearDepthStencilView +clear +Depth +clear +Shadows\n$/,
  );
  const { events } = query(...filter, '--json').json;
  t.is(events.length, 1);
  t.like(events[0], { frame: 1, name: 'ClearDepthStencilView', kind: 'clear' });
});

test('no match is no failure', (t) => {
  t.like(query('--kind', 'draw'), { status: 0, stdout: 'Nothing matches.\n' });
  t.deepEqual(query('--kind', 'draw', '--json').json, { events: [] });
});

test('--event lists states', (t) => {
  const { states } = query('--event', 0, '--state', 'DEPTH_WRITE', '--json').json;
  t.deepEqual(
    states.map(({ name, subresource }) => [name, subresource]),
    [
      ['Depth', 0],
      ['Depth', 1],
    ],
  );
});

test('a list of several pages is one JSON document, and --limit ends an endless one', (t) => {
  const endless = 'WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers) SELECT n FROM numbers';
  const { columns, rows } = query('--sql', endless, '--limit', 10_000, '--json').json;
  t.deepEqual(columns, ['n']);
  t.deepEqual(
    rows,
    Array.from({ length: 10_000 }, (_, index) => ({ n: index + 1 })),
  );
});

test('text from a trace is no formula in CSV, and drives no terminal', (t) => {
  const hostile = written(twoFrames({ depthName: '=1+1,"x"', marker: '\u001b[2J\n@a' }).recorder);
  const args = ['query', hostile, '--resource', '=1+1,"x"', '--limit', 1];
  const [header, row] = clearcut([...args, '--csv']).stdout.split('\n');
  t.is(header, 'event,call,frame,name,kind,target,usage,marker');
  t.true(row.endsWith(`,clear,"'=1+1,""x""",clear,\\u001b[2J\\u000a@a`), row);
  t.false(clearcut(args).stdout.includes('\u001b'));
  t.deepEqual(clearcut([...args, '--json']).json.events[0].markers, ['\u001b[2J\n@a']);
});

test('a mistyped resource gets the nearest names', (t) => {
  const { status, json } = query('--resource', 'Dpeth', '--json');
  t.is(status, 2);
  t.regex(json.error.message, /Did you mean "Depth"/);
});

test('SQL that writes, or comes with filters, is refused', (t) => {
  t.like(query('--sql', 'DROP VIEW events'), { status: 2, stdout: '' });
  t.like(query('--sql', 'SELECT 1', '--frame', 0), { status: 2, stdout: '' });
});
