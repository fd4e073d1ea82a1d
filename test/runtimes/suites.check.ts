// Repeats the properties, the fuzz corpus and the string bodies on the runtimes that `npm test` does not use.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { CORPUS } from '../../fuzz/corpus.ts';
import { bundleSuites, RUNS, SAVED } from './bundle-suites.ts';
import { bunOf, findChromium, firstLineOf, installed, needs, temporaryFile } from './launch.ts';
import { openPage, serveWorker } from './sandboxes.ts';

/** Each target also gets an empty input. */
const INPUTS = Object.fromEntries(
  Object.entries(SAVED).map(([name, saved]) => [name, CORPUS[name].length + 1 + saved.length]),
);

function checkReport(t, report, hasBuffer) {
  const { tests, inputs, properties, runs } = report;
  t.diagnostic(JSON.stringify({ properties, runs, tests, inputs }));
  assert.deepEqual(report.failures, []);
  assert.ok(properties > 0 && Math.min(...Object.values(tests)) > 0, 'a file ran no test');
  assert.ok(runs > 0 && runs === properties * RUNS, 'a property did not make its runs');
  assert.deepEqual(inputs, INPUTS);
  assert.ok(report.canFail, 'a false property passed');
  assert.equal(report.hasBuffer, hasBuffer);
}

describe('the properties, the fuzz corpus and the string bodies', { concurrency: 2 }, () => {
  for (const [name, command, flags] of [
    ['the newest Node', installed('node'), []],
    ['Deno', installed('deno'), ['run', '--no-lock']],
    ['Bun', bunOf('bun'), ['--no-install']],
    ['Bun 1.3', bunOf('bun-1.3'), ['--no-install']],
  ]) {
    test(`pass on ${name}`, needs(command, name), async (t) => {
      const script = `${await bundleSuites({ hasNodeApis: true })}
        console.log(JSON.stringify(await globalThis.runSuites()));`;
      const file = temporaryFile(t, 'suites.mjs', script);
      checkReport(t, JSON.parse(await firstLineOf(t, command, [...flags, file])), true);
    });
  }

  test('pass on workerd', needs(installed('workerd'), 'workerd'), async (t) => {
    const script = `${await bundleSuites({ hasNodeApis: false })}
      export default { fetch: async () => Response.json(await globalThis.runSuites()) };`;
    checkReport(t, await (await fetch(await serveWorker(t, script))).json(), false);
  });

  test('pass in Chromium', needs(findChromium(), 'Chromium'), async (t) => {
    const page = await openPage(t);
    await page.addScriptTag({ content: await bundleSuites({ hasNodeApis: false }) });
    checkReport(t, await page.evaluate('globalThis.runSuites()'), false);
  });
});
