import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { packageRoot } from '../../src/io/package-root.js';
import { examplesIn } from '../import/support.js';
import { clearcut, scratchFolder } from '../support/cli.js';

const cwd = scratchFolder();
symlinkSync(join(packageRoot, 'traces'), join(cwd, 'traces'), 'junction');

for (const example of examplesIn('tutorial.md', 'console')) {
  const [command, ...output] = example.trim().split('\n');
  test(command, (t) => {
    const { status, stdout } = clearcut(command.split(' ').slice(2), { cwd });
    t.is(status, Number(command.includes('--against')));
    // "..." stands for what the page leaves out.
    for (const shown of output.flatMap((line) => line.split('...')))
      t.true(stdout.includes(shown), `${shown} in ${stdout}`);
  });
}
