import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where we keep what can be made again. */
export function cacheFolder(): string {
  const { CLEARCUT_CACHE_DIR, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (CLEARCUT_CACHE_DIR) return CLEARCUT_CACHE_DIR;
  const base = process.platform === 'win32' ? LOCALAPPDATA : XDG_CACHE_HOME;
  return join(base || join(homedir(), '.cache'), 'clearcut');
}
