import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { auditServer } from 'h1codec/audit';
import { readFlags, toOptions } from '../../fuzz/audit/arguments.ts';
import { listen } from '../support/loopback.ts';
import { answer, serveWith } from '../support/quirky-server.ts';

const folder = mkdtempSync(join(tmpdir(), 'h1codec-audit-'));
after(() => rmSync(folder, { recursive: true }));

function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const audit = (...args) =>
  new Promise((resolve) => {
    execFile('dist/audit/command.js', args, (error, out, errors) =>
      resolve({ status: error?.code ?? 0, out, errors }),
    );
  });
const only = (...names) => names.flatMap((name) => ['--only', name]);

/** It admits a fault of each level, and goes on after both framings. */
const mend = (input) =>
  input
    .replace(/Content-Length: \d+\r\n(?=Transfer)/, '')
    .replace('http/1.1', 'HTTP/1.1')
    .replace('\n0x', '\n')
    .replace(': +', ': ');
const FAILURES = [
  'length-before-chunked',
  'length-with-plus',
  'version-in-lower-case',
  'chunk-size-with-0x',
];

test('the report lists the failures by weight, and its end can be pasted as the known ones', async (t) => {
  const { url } = await serveWith(t, { mend });
  const { status, out } = await audit(url);
  assert.deepEqual([status, out.match(/^\S+(?= \(\w+, RFC)/gm)], [1, FAILURES]);
  assert.match(out, /^The server read on.*another's request\.\n\nlength-before-chunked /s);
  assert.match(
    out,
    /\n {2}sent {2}"POST .*: \+2\\r.*\n {2}due {3}a refusal .*\n {2}saw {3}answered 201, /,
  );
  assert.doesNotMatch(out, /\x1b|may not read/);

  const [, pasted] = out.split('108 passed, 4 failed, 0 known\n');
  const again = await audit(url, '--known', save('known', `${pasted}pipelined # mended\r\n`));
  assert.equal(again.status, 0);
  assert.match(again.out, /^108 passed, 0 failed, 4 known\n\n# .*now pass.*\n# +pipelined\n$/);
});

test('--json prints what auditServer gives', async (t) => {
  const { url } = await serveWith(t, { mend });
  const names = ['length-with-plus', 'value-with-del'];
  const { status, out } = await audit(url, '--json', ...only(...names));
  assert.deepEqual([status, JSON.parse(out)], [1, await auditServer({ url, only: names })]);
  assert.doesNotMatch(out, /\x7f/);
});

test('no secret is printed, though the server echoes it, and a long body is cut short', async (t) => {
  const { url } = await serveWith(t, {
    refuse: (it, input) => void it.end(answer(`200 \x1b${input}`)),
  });
  for (const format of [[], ['--json']]) {
    const secrets = [`${url}?key=secret`, '-H', 'Cookie: secret', '-d', 'y'.repeat(9000)];
    const { out, errors } = await audit(...secrets, ...format, ...only('host-twice'));
    assert.match(out, /key=\*\*\*.*Cookie: \*\*\*/);
    assert.doesNotMatch(out + errors, /secret|\x1b/);
    assert.equal(out.length < 2000, format.length === 0);
  }
});

test('a case that waits is named meanwhile', async (t) => {
  const { url } = await serveWith(t, { refuse() {} });
  const { errors } = await audit(url, '--wait=800', ...only('host-twice'));
  assert.match(errors, /waiting for host-twice \(1 of 1\)/);
});

test('a route that does not read its body is suspected', async (t) => {
  const { url } = await listen(
    t,
    http.createServer((_, response) => response.end()),
  );
  assert.match((await audit(url)).out, /route may not read the body/);
  assert.doesNotMatch((await audit(url, ...only('one-chunk'))).out, /may not read/);
});

test('what cannot be run gives status 2, and one sentence', async (t) => {
  const { url, server } = await serveWith(t);
  server.close();
  for (const [args, words] of [
    [[url], /nothing takes a connection on port \d+ of 127.0.0.1/],
    [[], /give a route's URL/],
    [[url, '--known', save('wrong', 'nonsense')], /no case is named "nonsense"/],
  ]) {
    const { status, out, errors } = await audit(...args);
    assert.deepEqual([status, out], [2, '']);
    assert.match(errors, RegExp(`h1codec-audit: .*${words.source}.*\n$`));
  }
});

test('--list and --help need no server', async () => {
  assert.equal((await audit('--list')).out, readFileSync('test/audit/cases.txt', 'utf8'));
  assert.match((await audit('--help')).out, /^Usage: /);
});

const optionsOf = (...args) => toOptions(readFlags(['URL', ...args]));

test('-X, -H and -d are read as curl reads them, but a file keeps every byte', () => {
  const file = save('body', Buffer.from([0xff, 13, 10]));
  const { method, headers, body } = optionsOf(
    '-XPUT',
    '-H',
    'A:  é ',
    '-H',
    'B;',
    '-d=1',
    '-d',
    `@${file}`,
  );
  const type = ['Content-Type', 'application/x-www-form-urlencoded'];
  assert.deepEqual([method, headers], ['PUT', [['A', '\xc3\xa9'], ['B', ''], type]]);
  assert.equal(body.toString('latin1'), '=1&\xff\r\n');
  assert.deepEqual(optionsOf('-d', '-1', '-H', 'content-type:').headers, []);
});

test('the file of known faults may come from Windows', () => {
  for (const encoding of ['utf8', 'utf16le']) {
    const file = save(encoding, Buffer.from('\ufeffa\r\n\r\n# b\r\n c # d', encoding));
    assert.deepEqual(optionsOf('--known', file).known, ['a', 'c']);
  }
});

test('a wrong argument is named, and its secret is not', () => {
  for (const [args, words] of [
    [['--token=secret'], /unknown option "--token"/],
    [['-usecret'], /unknown option "-u"/],
    [['secret'], /one URL/],
    [['-H', 'Bearer secret'], /-H: expected a name/],
    [['-H'], /-H needs a value/],
    [['--json=1'], /takes no value/],
    [['--wait', '2s'], /--wait: expected/],
    [['--known', join(folder, 'none')], /--known: cannot read .*ENOENT/],
  ]) {
    const isNamed = ({ message }) => words.test(message) && !message.includes('secret');
    assert.throws(() => optionsOf(...args), isNamed, `${words}`);
  }
});
