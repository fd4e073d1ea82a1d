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

test('a saved file gives the clean result, with each repair on standard error', () => {
  for (const wire of [get(), 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi']) {
    const clean = demoOn(wire);
    const saved = demoOn(`\xff\xfe${`# a\n${wire.replaceAll('\r', '')}`.replace(/./gs, '$&\0')}`);
    assert.deepEqual([clean.status, clean.stderr, saved.stdout], [0, '', clean.stdout]);
    assert.match(saved.stderr, /^in.http: .*UTF-16.*\nin.http: .*comments.*\nin.http: .*CRLF\n$/);
  }
});

test('each message of a file is shown', () => {
  const requests = demoOn('POST http://a/1\n\n{}\n###\nGET http://a/2\n\n###\n');
  assert.equal(requests.status, 0);
  assert.match(requests.stdout, /path: "\/1".*body: "{}\\n".*path: "\/2"/s);
  const redirect = demoOn('HTTP/2 301\ncontent-length: 99\n\nHTTP/2 200\n\nhi');
  assert.match(redirect.stdout, /^Response:.*status: 301.*status: 200.*body: "hi"/s);
});

test('a fault is placed by line and column, whatever the line ends and encoding', () => {
  const wire = 'GET / HTTP/1.1\nHost: a\nB : 1\n';
  for (const saved of [
    wire,
    wire.replaceAll('\n', '\r'),
    wire.replace(/./gs, '$&\0'),
    wire.replace(/./gs, '\0$&'),
  ])
    assert.match(demoOn(saved).stderr, /^in.http:3:2: invalid-header-name/);
});

test('--wire reads strictly and names the switch, and --allow implies it', () => {
  const wire = get().replaceAll('\r', '');
  assert.match(demoOn(wire, '--wire').stderr, /--allow bareLf/);
  assert.deepEqual(demoOn(wire, '--allow', 'bareLf').stderr, '');
  assert.equal(demoOn(wire, '--allow', 'obsFold').status, 1);
  assert.match(demoOn('HTTP/1.1 204 \r\n\r\n', '--wire').stdout, /status: 204/);
});

test('an empty or missing file fails with one line', () => {
  for (const { status, stderr } of [demoOn(''), demo('missing.http')]) {
    assert.deepEqual([status, stderr.trim().split('\n').length], [2, 1]);
  }
});
