// Starts the two runtimes that have no Node API. Each ends with its test.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { findChromium, firstLineOf, installed, temporaryFile } from './launch.ts';

const workerdConfig = (origin) => `
using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "worker.js", esModule = embed "worker.js")],
      compatibilityDate = "2026-01-01",
      compatibilityFlags = ["no_nodejs_compat", "no_nodejs_compat_v2"],
      bindings = [(name = "ORIGIN", text = "${origin}")],
    )),
    (name = "internet", network = (allow = ["127.0.0.1/32"])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`;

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
