#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { execute } from '../dist/cli/entry/main.js';

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error) => {
  if (error.code !== 'EPIPE') process.stderr.write(`Error: Cannot write the output: ${error.message}\n`);
  process.exit(error.code === 'EPIPE' ? undefined : 2);
});

// Looking for plugins slows every start, and only help and completion have use for one.
const pjson = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
if (existsSync(new URL(`../dist/cli/commands/${process.argv[2]}.js`, import.meta.url))) pjson.oclif.plugins = [];

await execute({ loadOptions: { root: fileURLToPath(new URL('..', import.meta.url)), pjson, userPlugins: false } });
