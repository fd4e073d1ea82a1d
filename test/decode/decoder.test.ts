import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { ParseError, parseRequest, parseResponse } from 'h1codec';
import {
  bodyText,
  bytes,
  CHUNKED,
  drain,
  get,
  ok,
  post,
  refused,
  requests,
  responses,
  text,
} from '../support/decode.ts';

const HELLO = `${post('Content-Length: 5')}hello`;
const OFFER = get('Connection: upgrade', 'Upgrade: ws');
const kinds = (results) => results.map(({ kind }) => kind);

function fed(wire, options) {
  const decoder = requests(options);
  decoder.push(bytes(wire));
  return decoder;
}

test('parseRequest reads the first message, and says where it ends', () => {
  const { message, consumed } = parseRequest(`\r\n${HELLO}junk`);
  assert.deepEqual([bodyText(message), consumed], ['hello', 2 + HELLO.length]);
});

test('a string is taken as UTF-8', () => {
  assert.equal(parseRequest(get('A: é')).message.headers.get('a'), '\xc3\xa9');
});

test('an unfinished message says what it needs, and with eof is truncated', () => {
  for (const [wire, needs] of [
    ['', 'head'],
    ['HTTP/1.1 2', 'head'],
    [ok('Content-Length: 1'), 'body'],
  ]) {
    assert.deepEqual(parseResponse(wire), { kind: 'incomplete', needs });
    assert.equal(parseResponse(wire, { eof: true }).error.code, 'truncated');
  }
  assert.deepEqual(parseResponse(`${ok()}a`), { kind: 'incomplete', needs: 'eof' });
  assert.equal(bodyText(parseResponse(`${ok()}a`, { eof: true }).message), 'a');
});

test('parseResponse takes the method that was sent', () => {
  assert.equal(parseResponse(ok('Content-Length: 1'), { method: 'HEAD' }).kind, 'message');
});

test('a Buffer, a view at an offset and an array from another realm give the same value', () => {
  const foreign = runInNewContext('Uint8Array.from(source)', { source: bytes(HELLO) });
  for (const input of [Buffer.from(HELLO), bytes(`xx${HELLO}yy`).subarray(2, -2), foreign]) {
    assert.deepEqual(parseRequest(input), parseRequest(HELLO));
  }
});

test('values are plain data, which compare and print', () => {
  assert.notDeepEqual(parseRequest(get('A: 1')), parseRequest(get('A: 2')));
  assert.match(inspect(parseRequest(get('Visible: yes')).message), /'Visible', 'yes'/);
});

test('wrong arguments and options throw', () => {
  for (const call of [
    () => parseRequest(new ArrayBuffer(1)),
    () => parseRequest(new Uint16Array(1)),
    () => parseRequest('', null),
    () => parseRequest('', { eof: 1 }),
    () => parseRequest('', { method: 'GET' }),
    () => parseResponse('', { method: 'G T' }),
    () => requests({ maxBodySize: 1 }),
    () => requests({ maxHeadBytes: '1' }),
    () => requests({ copy: 'yes' }),
    () => requests({ allow: true }),
    () => requests({ allow: { toString: true } }),
    () => requests({ allow: { bareLf: 1 } }),
    () => requests().push('GET'),
    () => responses().expect(() => {}),
  ]) {
    assert.throws(call, TypeError);
  }
  for (const limit of [-1, 1.5, Number.NaN, -Infinity]) {
    assert.throws(() => requests({ maxBodyBytes: limit }), RangeError);
  }
});

test('an undefined option is its default', () => {
  const options = { maxHeadBytes: undefined, allow: { bareLf: undefined } };
  assert.equal(parseResponse('HTTP/1.1 204\n\n', options).kind, 'message');
});

test('state and buffered follow the pulls', () => {
  const decoder = requests();
  const seen = [];
  for (const read of [HELLO.slice(0, 9), HELLO.slice(9, -2), 'lo']) {
    decoder.push(bytes(read));
    drain(() => decoder.nextMessage());
    seen.push([decoder.state, decoder.buffered]);
  }
  assert.deepEqual(seen, [
    ['head', 9],
    ['body', 3],
    ['idle', 0],
  ]);
  decoder.end();
  assert.equal(decoder.state, 'done');
});

test('pushes queue up until they are pulled, and end waits for them', () => {
  const decoder = requests();
  for (const character of HELLO + HELLO) decoder.push(bytes(character));
  decoder.end();
  decoder.push(bytes(HELLO));
  assert.equal(decoder.buffered, 2 * HELLO.length);
  assert.deepEqual(
    drain(() => decoder.nextMessage()).map(({ message }) => bodyText(message)),
    ['hello', 'hello'],
  );
  assert.equal(decoder.state, 'done');
});

test('a body that was delivered is not harmed by later pushes', () => {
  const decoder = fed(HELLO);
  decoder.push(bytes(HELLO));
  const { message } = decoder.nextMessage();
  for (let count = 0; count < 9; count++) {
    decoder.push(bytes(HELLO.replace('hello', 'other')));
    decoder.nextMessage();
  }
  assert.equal(bodyText(message), 'hello');
});

test('a body is a view of the input, unless copy is set', () => {
  for (const copy of [false, true]) {
    const input = Buffer.from(HELLO);
    const decoder = requests({ copy });
    decoder.push(input);
    decoder.next();
    const pieces = [decoder.next().bytes, parseRequest(input, { copy }).message.body];
    input.fill('x');
    assert.deepEqual(pieces.map(text), copy ? ['hello', 'hello'] : ['xxxxx', 'xxxxx']);
  }
});

test('transferring an empty body harms no later one', () => {
  for (let count = 0; count < 2; count++) {
    const { body } = parseRequest(get()).message;
    assert.equal(structuredClone(body, { transfer: [body.buffer] }).length, 0);
  }
});

test('with copy, transferring an empty body harms no other message at all', () => {
  const bodies = [0, 1].map(() => parseRequest(get(), { copy: true }).message.body);
  for (const body of bodies)
    assert.equal(structuredClone(body, { transfer: [body.buffer] }).length, 0);
});

test('an error comes once, after the messages before it, and then pushes are dropped', () => {
  const decoder = fed(`${get()}${get()}\0`);
  const results = drain(() => decoder.nextMessage());
  assert.deepEqual(kinds(results), ['message', 'message', 'error']);
  assert.ok(results[2].error instanceof ParseError);
  assert.equal(results[2].error.offset, 2 * get().length);
  decoder.push(bytes(get()));
  assert.deepEqual(
    [decoder.next(), decoder.takeRest().length, decoder.buffered, decoder.state],
    [null, 0, 0, 'failed'],
  );
});

test('data before a faulty chunk is delivered first', () => {
  const decoder = fed(`${CHUNKED}1\r\nx\r\n!`);
  assert.deepEqual(kinds(drain(() => decoder.next())), ['head', 'data', 'error']);
});

test('an error names the field, the place and the remedy', () => {
  assert.equal(
    refused(requests, get('X-Note: a\n'), 'bare-lf').message,
    'header "X-Note" ends in LF without CR at byte 39; send CRLF, or set allow.bareLf',
  );
});

test('peer bytes in an error are escaped and cut short', () => {
  const { message } = refused(requests, `GET /\xff"\\${'a'.repeat(99)}\x1b`, 'invalid-target');
  assert.match(message, /^target "\/\\xFF\\x22\\x5Ca{36}"\.\.\. is followed by "\\x1b" at byte/i);
});

test('continue comes once, before the body, and only if there is one', () => {
  const expecting = (length) => post('Expect: 100-continue', `Content-Length: ${length}`);
  const decoder = fed(expecting(2));
  assert.deepEqual(kinds(drain(() => decoder.nextMessage())), ['continue']);
  decoder.push(bytes(`hi${expecting(0)}${expecting(1)}x`));
  assert.deepEqual(kinds(drain(() => decoder.nextMessage())), [
    'message',
    'message',
    'continue',
    'message',
  ]);
});

test('nextMessage completes a message whose head came from next', () => {
  const decoder = fed(HELLO);
  const { head } = decoder.next();
  const { body, trailers, ...rest } = decoder.nextMessage().message;
  assert.deepEqual([rest, text(body), trailers.size], [head, 'hello', 0]);
});

test('next delivers what nextMessage had gathered', () => {
  const decoder = fed(HELLO.slice(0, -2));
  assert.equal(decoder.nextMessage(), null);
  decoder.push(bytes('lo'));
  const events = drain(() => decoder.next());
  assert.deepEqual(
    events.map((event) => (event.bytes ? text(event.bytes) : event.kind)),
    ['head', 'hel', 'lo', 'end'],
  );
});

test('takeRest accepts an upgrade, after the message or just its bodiless head', () => {
  for (const pull of ['nextMessage', 'next']) {
    const decoder = fed(`${OFFER}\x81\x00`);
    decoder[pull]();
    assert.deepEqual(
      [text(decoder.takeRest()), decoder.state, decoder.next()],
      ['\x81\x00', 'done', null],
    );
    decoder.push(bytes('more'));
    assert.equal(text(decoder.takeRest()), 'more');
  }
});

test('takeRest inside a message takes nothing, and loses nothing', () => {
  for (const cut of [9, HELLO.length - 2]) {
    const decoder = fed(HELLO.slice(0, cut));
    decoder.nextMessage();
    decoder.push(bytes(HELLO.slice(cut)));
    assert.equal(decoder.takeRest().length, 0);
    assert.equal(bodyText(decoder.nextMessage().message), 'hello');
  }
});

test('an error offers an option only if that would admit the input', () => {
  assert.doesNotMatch(
    refused(requests, get().replace('a.test', 'a\x01'), 'invalid-host').message,
    /allow/,
  );
  const both = ok('Transfer-Encoding: gzip', 'Content-Length: 1');
  assert.doesNotMatch(refused(responses, both, 'conflicting-framing').message, /allow/);
  assert.match(
    refused(requests, get('Accept: a', ' b'), 'obs-fold').message,
    /^header "Accept" is folded.*allow.obsFold$/,
  );
});
