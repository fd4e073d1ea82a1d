// Starts the two runtimes that have no Node API. Each ends with its test.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { findChromium, firstLineOf, here, installed, temporaryFile } from './launch.ts';

/** The manual's, on a free port, and with Node's APIs turned off whatever the default is. */
const workerdConfig = (origin) =>
  /^```capnp\n(.*?)^```/ms
    .exec(readFileSync(here('../../docs/runtimes.md'), 'utf8'))[1]
    .replace('127.0.0.1:8080', '127.0.0.1:0')
    .replace('127.0.0.1:3000', origin)
    .replace('bindings', 'compatibilityFlags = ["no_nodejs_compat", "no_nodejs_compat_v2"], $&');

/** Returns the worker's URL. `origin` is the host and port that it finds in its binding. */
export async function serveWorker(t, script, origin = '') {
  const config = temporaryFile(t, 'config.capnp', workerdConfig(origin));
  writeFileSync(join(dirname(config), 'worker.js'), script);
  const line = await firstLineOf(t, installed('workerd'), ['serve', config, '--control-fd=3'], 3);
  return `http://127.0.0.1:${JSON.parse(line).port}`;
}

export async function openPage(t) {
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ['--disable-gpu', '--disable-quic'],
  });
  t.after(() => browser.close());
  return browser.newPage();
}
