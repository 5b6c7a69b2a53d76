import test from 'ava';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../src/io/package-root.js';
import { sampleTrace, scratchFolder } from '../support/cli.js';
import { indexed, rows, twoFrames, written } from './fixture.js';

const path = written(twoFrames().recorder);

test('nothing but one SELECT runs', async (t) => {
  const index = await indexed(t, path);
  const folder = scratchFolder();
  const refused = [
    'DELETE FROM _events',
    'WITH gone AS (SELECT 1) DELETE FROM _events RETURNING id',
    'CREATE TEMP TABLE notes (n)',
    `ATTACH '${join(folder, 'attached.db')}' AS other`,
    `/* SELECT */ VACUUM INTO '${join(folder, 'copy.db')}'`,
    '-- SELECT\nPRAGMA query_only = OFF',
    'EXPLAIN PRAGMA query_only = OFF',
    'SELECT 1; PRAGMA query_only = OFF',
    `SELECT load_extension('${join(folder, 'extension')}')`,
    '',
  ];
  for (const sql of refused) t.throws(() => rows(index, sql), { name: 'InputError' }, sql);
  t.deepEqual(readdirSync(folder), []);
  t.deepEqual(rows(index, 'SELECT count(*), query_only FROM events, pragma_query_only'), [[index.summary.events, 1]]);
});

test('a SELECT may have comments and a WITH', async (t) => {
  t.deepEqual(rows(await indexed(t, path), "-- a\n/* b */ with one(n) as (values ('--')) select n from one;"), [
    ['--'],
  ]);
});

test('every value survives as JSON', async (t) => {
  const { columns, rows } = (await indexed(t, path)).sql(
    "SELECT 9007199254740993 a, x'00ff' a, 1e999 a, 0.5 b, NULL c",
  );
  t.deepEqual(columns, ['a', 'a:1', 'a:2', 'b', 'c']);
  t.deepEqual([...rows], [['9007199254740993', '00ff', 'Infinity', 0.5, null]]);
});

test('a mistake in the SQL is explained', async (t) => {
  const index = await indexed(t, path);
  t.throws(() => rows(index, 'SELECT * FROM event'), {
    name: 'InputError',
    message: /no such table.* events\(event, call/,
  });
  t.throws(() => rows(index, "SELECT json('{')"), { name: 'InputError', message: /malformed JSON/ });
  t.throws(() => rows(index, 'SELECT ?'), { name: 'InputError' });
});

test('the examples of the manual give rows', async (t) => {
  const index = await indexed(t, sampleTrace('shadow-good'));
  const examples = [...readFileSync(join(packageRoot, 'docs', 'sql.md'), 'utf8').matchAll(/```sql\n([^`]+)```/g)];
  t.true(examples.length > 0);
  for (const [, sql] of examples) t.true(rows(index, sql).length > 0, sql);
});
