import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseRequest } from 'h1codec';
import { invalidRequest, validRequest } from 'h1codec/arbitraries';
import { ANY_AIM, casesFor } from '../../fuzz/audit/cases.ts';
import { readPlan } from '../../fuzz/audit/options.ts';
import { describeCases } from '../../fuzz/audit/wording.ts';
import { requestFlaws } from '../../src/arbitraries/flaws.ts';
import { bytes, text } from '../support/byte-strings.ts';

const url = 'http://127.0.0.1:8080/users';
const named = (aim) => new Map(casesFor(aim).map((it) => [it.name, it]));

test('each case keeps its name, level, due and rule', () => {
  assert.equal(
    `${describeCases(casesFor(ANY_AIM))}\n`,
    readFileSync('test/audit/cases.txt', 'utf8'),
  );
  assert.equal(named(ANY_AIM).size, casesFor(ANY_AIM).length);
});

test('a faulty case has its one fault, and a sound one the content, whatever that is', () => {
  const codes = new Map(requestFlaws().map(({ name, code }) => [name, code]));
  for (const body of ['{}', 'a=b', 'x', '\nA: b\r\n\r\n', 'é'.repeat(200)]) {
    const { aim } = readPlan({ url: `${url}?a=b`, body, headers: { Accept: 'Aa' } });
    for (const { name, wire, due } of casesFor(aim)) {
      const { error, message } = parseRequest(bytes(wire));
      assert.equal(error?.code, codes.get(name), name);
      if (due !== 'read') continue;
      const got = [text(message.body), message.query, message.headers.get('accept')];
      assert.deepEqual(got, [aim.content, 'a=b', 'Aa'], name);
    }
  }
});

test("a body that is to stay unread lacks the caller's type, but not the credentials", () => {
  const fields = [
    ['Content-Type', 'a/b'],
    ['Cookie', 'c'],
  ];
  const { wire } = named({ ...ANY_AIM, fields }).get('unread-body-behind-404');
  assert.deepEqual([wire.includes('a/b'), wire.includes('Cookie: c')], [false, true]);
});

test('a faulty target still names the route', () => {
  const cases = named({ ...ANY_AIM, target: '/users' });
  for (const name of ['user-info', 'nul', 'del', 'space', 'fragment'])
    assert.match(cases.get(`target-with-${name}`).wire, /^POST \S*\/users[ ?#]/);
});

test("every generated spelling has a case, whose name does not show in a sample's keys", () => {
  for (const content of ['{}', 'a=b']) {
    const cases = named({ ...ANY_AIM, content });
    const samples = fc.sample(invalidRequest({ body: fc.constant(content) }), {
      seed: 1,
      numRuns: 1500,
    });
    for (const { name, tolerated } of samples) {
      const { due } = cases.get(name);
      assert.equal(tolerated, !due.startsWith('refuse') && name !== 'chunked-on-http-1-0', name);
    }
    assert.equal(new Set(samples.map(({ name }) => name)).size, requestFlaws().length);
    assert.ok(!Object.keys(samples[0]).includes('name'));
    const legacy = samples.find(({ name }) => name === 'chunked-on-http-1-0');
    assert.match(text(legacy.wire), /\r\nConnection: keep-alive\r\n/);
  }
  const cases = named(ANY_AIM);
  for (const { spellings } of fc.sample(validRequest(), { seed: 1, numRuns: 1000 }))
    for (const name of spellings) assert.equal(cases.get(name).due, 'read');
});

test('only a loopback address over plain HTTP is taken', () => {
  for (const [host, addresses] of [
    ['127.0.0.1', ['127.0.0.1']],
    ['127.9', ['127.0.0.9']],
    ['[0::1]:81', ['::1']],
    ['LocalHost', ['127.0.0.1', '::1']],
  ])
    assert.deepEqual(readPlan({ url: new URL(`http://${host}`) }).addresses, addresses);
  const others =
    'a.test 127.0.0.1.a.test localhost.a.test a.localhost 0.0.0.0 [::] 192.0.2.127 [::2] a.test#@127.0.0.1';
  for (const host of others.split(' '))
    assert.throws(() => readPlan({ url: `http://${host}/` }), /no loopback.*forward a port/, host);
  assert.throws(() => readPlan({ url: 'https://127.0.0.1/' }), /no https; forward a port/);
});

test('a wrong option is named, and its secret is not', () => {
  for (const [options, words] of [
    [{ url: undefined }, /url: expected a string/],
    [{ url: 'localhost:8080/?secret' }, /begins with http:\/\//],
    [{ url: 'http://kim:secret@127.0.0.1/' }, /user info/],
    [{ method: 'HEAD' }, /method: /],
    [{ method: 'A B' }, /method: /],
    [{ headers: { A: 'secret\r\n' } }, /value of "A"/],
    [{ headers: { 'Content-Length': 2 } }, /"Content-Length" is set/],
    [{ headers: { Host: ['a', 'b'] } }, /one Host/],
    [{ headers: { Host: 'secret/' } }, /one Host/],
    [{ body: '' }, /body: it is empty/],
    [{ body: new Uint8Array(2 ** 20 + 1) }, /over 1 MiB/],
    [{ body: {} }, /body: expected/],
    [{ known: ['length-with-pluss'] }, /known: no case is named "length-with-pluss"/],
    [{ only: 'pipelined' }, /only: expected an array/],
    [{ only: [] }, /only: it names no case/],
    [{ waitMs: '1' }, /waitMs/],
    [{ waitMs: 0 }, /waitMs/],
    [{ waitMs: Infinity }, /waitMs/],
    [{ timeout: 1 }, /unknown option "timeout"/],
  ]) {
    const isNamed = ({ message }) => words.test(message) && !message.includes('secret');
    assert.throws(() => readPlan({ url, ...options }), isNamed, `${words}`);
  }
});

test('the default body suits its type, and is never empty', () => {
  const contentOf = (headers) => readPlan({ url, headers }).aim.content;
  assert.deepEqual([contentOf(), contentOf({ 'content-type': 'application/json' })], ['x;', '{}']);
  assert.equal(contentOf({ 'Content-Type': 'application/x-www-form-urlencoded' }), 'x=y');
});

test('no value of a header or of the query is left in what is shown', () => {
  const headers = { Host: 'secret.test', Authorization: 'Bearer secret' };
  const { aim, maskedAim } = readPlan({
    url: `${url}?a=secret&secret&secret==&b=1=secret`,
    headers,
  });
  assert.deepEqual([aim.host, maskedAim.target], ['secret.test', '/users?a=***&***&***&b=***']);
  for (const { wire } of casesFor(maskedAim)) assert.doesNotMatch(wire, /secret/i);
});
