import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { bytes, get } from '../support/decode.ts';

const folder = mkdtempSync(join(tmpdir(), 'h1codec-demo-'));
after(() => rmSync(folder, { recursive: true }));

const demo = (...args) =>
  spawnSync(process.execPath, ['--import', 'tsx', 'docs/examples/demo.ts', ...args], {
    encoding: 'utf8',
    env: { ...process.env, INIT_CWD: folder },
  });

function demoOn(wire, ...args) {
  writeFileSync(join(folder, 'in.http'), bytes(wire));
  return demo('in.http', ...args);
}

test('the demo prints the sample request and its answer', () => {
  const { status, stdout } = demo();
  assert.equal(status, 0);
  assert.match(stdout, /path: "\/greet".*body: "Hello, codec".*HTTP\/1.1 200 OK.*"bodyBytes":12/s);
});

test('a faulty file gives its place, after the requests before it, with peer bytes escaped', () => {
  const { status, stdout, stderr } = demoOn(get('A: \x9b') + get('B : 1'));
  assert.equal(status, 1);
  assert.match(stdout, /\["A","\\u009b"\]/);
  assert.match(stderr, /^in.http:7:2: invalid-header-name \(400\): /);
});

test('a file with LF line ends is told which switch admits it', () => {
  const wire = get().replaceAll('\r', '');
  assert.match(demoOn(wire).stderr, /--allow bareLf/);
  assert.equal(demoOn(wire, '--allow', 'bareLf').status, 0);
});

test('an empty or missing file fails with one line', () => {
  for (const { status, stderr } of [demoOn(''), demo('missing.http')]) {
    assert.deepEqual([status, stderr.trim().split('\n').length], [2, 1]);
  }
});
