import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { entryPoint, scratchFolder } from './cli.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe', 'msedge.exe'];

export const browserPath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => NAMES.map((name) => join(folder, name)))
  .find(existsSync);

export const launchBrowser = () =>
  chromium.launch({ executablePath: browserPath, args: ['--disable-gpu', '--disable-quic'] });

/** Runs `clearcut view` until `stop` is called. */
export function startViewer(args) {
  const env = { ...process.env, CLEARCUT_CACHE_DIR: scratchFolder() };
  const child = spawn(process.execPath, [entryPoint, 'view', ...args, '--no-open'], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  return new Promise((resolve, reject) => {
    child.stdout.once('data', (text) => resolve({ url: String(text).split('\n')[0], stop: () => child.kill() }));
    child.once('exit', (code) => reject(new Error(`clearcut view ended with ${code}`)));
  });
}

/** Tests that get a page, which fail on any error in it. Without Chromium they are skipped, or in CI fail. */
export function browserTests(test) {
  let browser;
  test.after.always(() => browser?.close());
  return (title, body) => {
    if (!browserPath && !process.env.CI) return test.skip(`${title} (needs Chromium on PATH)`, () => {});
    test.serial(title, async (t) => {
      if (!browserPath) return t.fail('Chromium is not on PATH');
      const page = await (browser ??= await launchBrowser()).newPage({ viewport: { width: 1440, height: 860 } });
      const errors = [];
      page.on('pageerror', (error) => errors.push(error.message));
      page.setDefaultTimeout(120_000);
      t.teardown(() => page.close());
      const open = async (args, hash = '') => {
        const viewer = await startViewer(args);
        t.teardown(viewer.stop);
        await page.goto(viewer.url + hash);
      };
      await body(t, page, open);
      t.deepEqual(errors, []);
    });
  };
}

/** Waits until the panes show the selected event, or this one. */
export const shown = (page, event) =>
  page.waitForSelector(`.inspector:not(.busy)[data-shown${event === undefined ? '' : `="${event}"`}]`);
