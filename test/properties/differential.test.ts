import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { invalidRequest } from 'h1codec/arbitraries';
import { DIFFERENCES } from '../../fuzz/checks/differences.ts';
import { checkAgainstLlhttp } from '../../fuzz/checks/differential.ts';
import { DICTIONARY } from '../../fuzz/corpus.ts';
import { mutate } from '../../fuzz/engine/mutate.ts';
import { bytes, CHUNKED, get, ok, post } from '../support/decode.ts';
import { check, random, VALID } from '../support/properties.ts';

for (const [side, valid] of Object.entries(VALID)) {
  test(`${side}s: llhttp reads valid messages as we do`, () => {
    const verdicts = [];
    check(valid, ({ wire, method }) => {
      verdicts.push(checkAgainstLlhttp(side, wire, method));
    });
    assert.ok(verdicts.filter((verdict) => verdict === 'same').length > verdicts.length / 3);
  });

  test(`${side}s: on mutated messages, every difference from llhttp is a listed one`, () => {
    check(valid, random, ({ wire, method }, pick) => {
      for (let count = 0; count < 10; count++)
        checkAgainstLlhttp(side, mutate(wire, [wire], DICTIONARY, pick), method);
    });
  });
}

test('llhttp refuses invalid requests too, but for listed differences', () => {
  check(invalidRequest(), ({ wire }) => {
    assert.notEqual(checkAgainstLlhttp('request', wire), 'same');
  });
});

const EXAMPLES = {
  'host-rules': 'GET / HTTP/1.1\r\n\r\n',
  'target-form': get().replace('/', '*'),
  'other-protocols': 'GET /\r\n\r\n',
  'leading-line-ends': `\n${get()}`,
  'status-line-bytes': 'HTTP/1.1 204 \x01\r\n\r\n',
  'transfer-codings': `${post('Transfer-Encoding: gzip, chunked')}0\r\n\r\n`,
  'connect-body': 'CONNECT a:1 HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\n\r\nx',
  'chunk-extension-grammar': `${CHUNKED}0;a=\r\n\r\n`,
  'framing-trailers': `${ok('Transfer-Encoding: chunked')}0\r\nTransfer-Encoding: chunked\r\n\r\n`,
  limits: get().replace('/', '/'.repeat(16385)),
  'any-method': get().replace('GET', 'REINDEX'),
  'target-bytes': get().replace('/', '/\xe9'),
  'minor-versions': get().replace('1.1', '1.2'),
  'chunk-extension-blanks': `${CHUNKED}0 ; a\r\n\r\n`,
  'tunnel-framing': ok('Content-Length: x'),
  'response-habits': 'HTTP/1.1 204 \n\n',
  'tab-after-framing-value': post('Content-Length: 0\t'),
  'comma-after-codings': `${ok('Transfer-Encoding: chunked,')}0\r\n\r\n`,
  'unassigned-1xx': 'HTTP/1.1 199 \r\nContent-Length: 1\r\n\r\nx',
};

// Other releases of llhttp close some of these gaps.
test('each listed difference is real', {
  skip: !process.versions.llhttp.startsWith('9.3.'),
}, () => {
  for (const name of Object.keys(DIFFERENCES)) {
    const side = EXAMPLES[name].startsWith('HTTP') ? 'response' : 'request';
    assert.equal(
      checkAgainstLlhttp(
        side,
        bytes(EXAMPLES[name]),
        name === 'tunnel-framing' ? 'CONNECT' : 'GET',
      ),
      name,
    );
  }
});

test('the manual lists exactly the differences that the test admits', () => {
  const page = readFileSync('docs/llhttp-differences.md', 'utf8');
  const listed = Array.from(page.matchAll(/^\| `([a-z\d-]+)` \|/gm), ([, name]) => name);
  assert.deepEqual(listed.sort(), Object.keys(DIFFERENCES).sort());
});
