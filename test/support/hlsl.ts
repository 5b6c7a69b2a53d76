// Shaders from Microsoft's own compilers. A fixture FILE.ENTRY.PROFILE is compiled from FILE.hlsl beside it and
// committed, so that tests need no compiler; `npm run shaders` remakes them.
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { packageRoot } from '../../src/io/package-root.js';
import { scratchFolder } from './cli.js';
import { shaderOfBytes } from './dxbc/assemble.js';
import { spawnLogged } from './wine.js';

const COMPILERS = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'd3d-wine', 'hlsl');
/** FXC embeds the whole path of a source, so it is given a copy. */
const NEUTRAL_FOLDER = join(tmpdir(), 'clearcut-shaders');
export const WITH_COMPILERS = join(packageRoot, 'test', 'wine', 'with-compilers');

/** What may follow a profile, each after a dash. */
const OPTIONS = {
  debug: ['-Od', '-Zi', '-Qembed_debug'],
  source: ['-Zi', '-Qembed_debug'],
  half: ['-enable-16bit-types'],
  denormals: ['-denorm', 'preserve'],
};

/** `test/wine/with-compilers true` installs them. */
export const hasCompilers = existsSync(join(COMPILERS, 'hlslc.exe'));

export const fixtureBytes = (path) => readFileSync(join(packageRoot, 'test', path));
export const fixtureShader = (path) => shaderOfBytes(fixtureBytes(path));

/** Compiles each `{ source, entry, profile }`, where `source` is a path. Gives its bytes, or an Error. */
export function compileAll(jobs) {
  const folder = scratchFolder();
  const lines = jobs.map(({ source, entry, profile }, i) => {
    const [target, ...options] = profile.split('-');
    const words = [target, entry, basename(source), join(folder, `${i}`), ...options.flatMap((name) => OPTIONS[name])];
    const isNamedInFull = !target.includes('_6_') && words.includes('-Zi');
    if (isNamedInFull) cpSync(dirname(source), NEUTRAL_FOLDER, { recursive: true });
    return `cd '${isNamedInFull ? NEUTRAL_FOLDER : dirname(source)}' && wine "$HLSL_COMPILERS/hlslc.exe" '${words.join("' '")}' 2>'${folder}/${i}.log'`;
  });
  // Compilers put the name of the source into what they write, so it must not be a path of this machine.
  writeFileSync(join(folder, 'compile.sh'), lines.join('\n'));
  spawnLogged(WITH_COMPILERS, ['sh', join(folder, 'compile.sh')], { stdio: 'ignore' });
  const results = jobs.map((_, i) =>
    existsSync(join(folder, `${i}`))
      ? readFileSync(join(folder, `${i}`))
      : new Error(readFileSync(join(folder, `${i}.log`), 'utf8')),
  );
  rmSync(folder, { recursive: true });
  return results;
}
