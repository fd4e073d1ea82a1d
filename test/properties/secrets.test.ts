import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import * as codec from 'h1codec';
import { validRequest } from 'h1codec/arbitraries';
import { formatSetCookie } from 'h1codec/fields';
import { faultyResponse, parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
import { toFetchRequest } from 'h1codec/web';
import { startTestDouble } from '../../docs/examples/test-double.ts';
import { check, switches } from '../support/properties.ts';

/** No message has these letters of its own, and one that names a faulty byte has at most one. */
const SECRET = 'QZQZQZ';
const LEAK = /QZ|ZQ/;

const secret = fc.constantFrom(SECRET, `a${SECRET}`, `{{${SECRET}}}`, `a/${SECRET}`, `@${SECRET}`);
const junk = fc.constantFrom('', ...'\0\x01\x7f\t "<\\{%[@:/?#é€', '{{a}}', '//');
const spoiled = (parts) =>
  fc
    .tuple(parts, junk, fc.nat())
    .map(
      ([text, bad, at]) =>
        text.slice(0, at % (text.length + 1)) + bad + text.slice(at % (text.length + 1)),
    );
const userInfo = spoiled(
  fc.tuple(fc.constantFrom('', 'ada:'), secret).map((parts) => parts.join('')),
);

const target = fc
  .tuple(
    fc.oneof(
      fc.constantFrom('', '*', 'a', 'http://a.test', 'http://[a]', 'a.test:443', '{{host}}'),
      fc
        .tuple(fc.constantFrom('http://', 'WS://', '//', 'http:/', 'a:'), userInfo)
        .map(([scheme, user]) => `${scheme}${user}@a.test:443`),
      fc.constantFrom(`${SECRET}@a.test`, `${SECRET}:a@a.test`),
    ),
    spoiled(fc.constantFrom('', '/', '/a/b')),
    fc.constantFrom('?', '?a=1&token=', '#', '?a#'),
    spoiled(secret),
  )
  .map((parts) => parts.join(''));

function messageOf(call) {
  try {
    return call()?.error?.message;
  } catch (error) {
    return error.message;
  }
}

test("no error quotes a URL's user info, query or fragment", () => {
  let errors = 0;
  const method = fc.constantFrom('GET', 'CONNECT', 'OPTIONS');
  check(method, target, switches, (method, target, allow) => {
    const wire = Buffer.from(`${method} ${target} HTTP/1.1\r\nHost: [v1.a]\r\n\r\n`);
    const request = { method, target, headers: { Host: 'a.test' } };
    for (const call of [
      () => codec.parseRequest(wire, { allow }),
      () => codec.parseRequest(wire, { allow, maxTargetBytes: 12 }),
      () => codec.parseResponse(wire, { allow }),
      () => toFetchRequest(codec.parseRequest(wire, { allow }).message),
      () => parseSavedRequest(wire, { allow }),
      () => parseSavedRequest(`${method} ${target}\n`, { allow }),
      () => parseSavedRequest(`POST http://a.test/\n\n< ./${target.replace(/.*?(?=[?#])/s, '')}\n`),
      () => parseSavedResponse(wire),
      () => codec.serializeRequest(request, { allow }),
      () => new codec.RequestEncoder(request, { allow }),
      () => new codec.ClientConnection({ allow }).send(request),
      // A URL in the wrong place.
      () => codec.parseRequest(wire.subarray(method.length + 1)),
      () => parseSavedRequest(`${target} HTTP/1.1\n`),
      () => codec.serializeRequest(target),
      () => codec.serializeRequest({ method: target, target: '/' }),
      () => codec.serializeRequest({ target: '/', headers: { Host: target } }),
      () => codec.serializeResponse({ headers: [[`${target} `, 'a']] }),
    ]) {
      const message = messageOf(call);
      if (message !== undefined) errors++;
      assert.doesNotMatch(message ?? '', LEAK, `${call}: ${message}`);
    }
  });
  assert.ok(errors > 3000, `only ${errors} errors`);
});

test('such an error still names the cause and the place', () => {
  const parse = (target) => () => codec.parseRequest(`GET ${target} HTTP/1.1\r\nHost: a\r\n\r\n`);
  const write = (target) => () => codec.serializeRequest({ target, headers: { Host: 'a' } });
  for (const [call, words] of [
    [parse('http://ada:hunter2@a.test/'), /^the target has user info, .* at byte 40;/],
    [parse('/a?token=hunter2\x01'), /^target "\/a\?\.\.\." is followed by "\\x01" at byte 20;/],
    [write('http://ada:hunter2@a.test/'), /^target "\.\.\.@\.\.\." has user info/],
    [write('http://a.test/a b'), /^target "http:\/\/a.test\/a b" has " " at index 15$/],
    [write('users/@me'), /^target "users\/@me" starts with neither/],
    [write('/a#hunter2 '), /^target "\/a#\.\.\." has " " at index 10$/],
    [
      () => codec.serializeResponse({ headers: [['A: hunter2', '']] }),
      /^header name "A:\.\.\." is/,
    ],
    [() => parseSavedRequest('GET http://a.test/?a\n&hunter2\n'), /query is not indented at byte/],
    [
      () => parseSavedRequest('GET /?a={{$dotenv hunter2}}\n'),
      /variable "\{\{\$dotenv \.\.\.\}\}"/,
    ],
    [
      () => codec.parseRequest('hunter2@a.test/ HTTP/1.1'),
      /^expected a method .*, got "@" at byte 7/,
    ],
  ])
    assert.match(messageOf(call), words);
});

test('a value that wrapped onto the next line is not quoted as a name', () => {
  for (const start of ['GET / HTTP/1.1\nAuthorization: Bearer', 'GET https://a.test/x?token=']) {
    for (const rest of ['hunter2.abc', 'hunter2 b', 'hunter2/b', 'hunter2\0', 'hunter2==']) {
      const file = `${start}\n${rest}\n\n`;
      const response = `HTTP/1.1 200 OK\r\nSet-Cookie: a=\r\n${rest}\r\n\r\n`;
      const trailer = `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n${rest}\r\n\r\n`;
      for (const call of [
        () => codec.parseRequest(file.replaceAll('\n', '\r\n')),
        () => parseSavedRequest(file),
        () => codec.parseResponse(response),
        () => codec.parseResponse(trailer),
        () =>
          codec.parseResponse(response.replace(rest, `${rest}\0`), {
            allow: { invalidHeaderLines: true },
          }),
      ])
        assert.doesNotMatch(messageOf(call), /hunter|\\r/);
    }
  }
  assert.match(
    messageOf(() => codec.parseRequest('GET / HTTP/1.1\r\nX-Key: \0')),
    /^header "X-Key"/,
  );
});

test('an error about a saved file speaks of no CR that the file lacks', () => {
  for (const call of [
    () => parseSavedRequest('GET / HTTP/1.1\nA\n'),
    () => parseSavedRequest('GET / HTTP/1\nHost: a\n'),
    () => parseSavedResponse('HTTP/1.1 20\n'),
    () => parseSavedResponse('HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n1;\nx\n0\n'),
  ])
    assert.match(messageOf(call), /^(?!.*\\r).*the end of the line/);
});

test('an error about an argument quotes no field and no message', async () => {
  const FIELD = 'X-Key: hunter2';
  const { ServerConnection, RequestDecoder, serializeRequest, serializeResponse } = codec;
  const sample = (options) => fc.sample(validRequest(options), 1);
  for (const text of [FIELD, 'Bearer hunter2', 'sid=hunter2', `GET / HTTP/1.1\r\n${FIELD}`]) {
    for (const call of [
      ...[[text], text, { [text]: null }, { [text]: 'a' }, [[text]], { A: `${text}\n` }].flatMap(
        (headers) => [
          () => serializeResponse({ headers }),
          () => serializeResponse({ trailers: headers }),
          () => sample({ headers: fc.constant(headers) }),
        ],
      ),
      () => sample({ headers: text }),
      () => sample({ body: text }),
      () => sample({ host: `${text} ` }),
      () => new RequestDecoder().push(text),
      () => new ServerConnection().push(text),
      () => new ServerConnection(text),
      () => new ServerConnection({ [text]: 1 }),
      () => codec.parseResponse('', { method: text }),
      () => serializeResponse(text),
      () => serializeResponse({ status: text }),
      () => serializeResponse({ version: text }),
      () => serializeResponse({ reason: `OK\r\n${text}` }),
      () => serializeResponse({ headers: { 'Content-Length': `1\r\n${text}` } }),
      () => serializeRequest({ method: text, target: '/' }),
      () => serializeRequest({ target: `/ HTTP/1.1\r\n${text}` }),
      () => serializeRequest({ target: '/', headers: { Host: `a\r\n${text}` } }),
      () => formatSetCookie(text),
      () => formatSetCookie('a', 'b', text),
      () => faultyResponse(text),
      () => faultyResponse('not-http', text),
    ])
      assert.doesNotMatch(messageOf(call), /hunter/, `${call}`);
    await assert.rejects(startTestDouble([text]), ({ message }) => !/hunter/.test(message));
  }
});
