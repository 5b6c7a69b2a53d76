// Generates TypeScript from proto/, transpiles everything to dist/ and writes the command manifest.
// Types are checked apart, by `npm run typecheck`. With --declarations it also writes the .d.ts files.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Plugin } from '@oclif/core';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
process.chdir(root);

const filesIn = (folder, pattern) =>
  existsSync(folder)
    ? readdirSync(folder, { recursive: true })
        .filter((file) => pattern.test(file))
        .map((file) => join(folder, file))
    : [];

const transpile = (...folders) =>
  build({
    entryPoints: folders.flatMap((folder) => filesIn(folder, /(?<!\.d)\.ts$/)),
    outbase: '.',
    outdir: 'dist',
    format: 'esm',
    target: 'node20',
  });

const bundlePage = () =>
  build({
    entryPoints: ['src/viewer/page/main.tsx', 'src/viewer/page/styles/page.css'].map((file) => ({
      in: file,
      out: 'page',
    })),
    outdir: 'dist/src/viewer/assets',
    bundle: true,
    minify: true,
  });

async function writeManifest() {
  const plugin = new Plugin({ root, type: 'core', ignoreManifest: true, errorOnManifestCreate: true });
  await plugin.load();
  writeFileSync('oclif.manifest.json', JSON.stringify(plugin.manifest));
}

// Output of a source file that is gone would live on as a command or a test.
for (const file of filesIn('dist', /\.js$/)) {
  if (!existsSync(file.slice('dist/'.length, -'.js'.length) + '.ts')) rmSync(file);
}
await transpile('src/codegen', 'src/io');
await import('../dist/src/codegen/main.js');
await transpile('src', 'commands', 'test');
await bundlePage();
await writeManifest();
if (process.argv.includes('--declarations')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--emitDeclarationOnly', '--noCheck', '--incremental', 'false'], {
    stdio: 'inherit',
  });
}
