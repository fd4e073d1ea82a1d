// Word-at-a-time scanning goes wrong at one byte value in one position, if anywhere.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRequest, parseResponse, serializeResponse } from 'h1codec';
import { bytes, CHUNKED, get, post } from '../support/decode.ts';

// From the ABNF of RFC 9110 and RFC 9112.
const TCHAR = /[!#$%&'*+\-.^_`|~0-9A-Za-z]/;
const VISIBLE = /[\x21-\x7e\x80-\xff]/;
const FIELD_CONTENT = /[\t\x20-\x7e\x80-\xff]/;
const QDTEXT = /[\t !\x23-\x5b\x5d-\x7e\x80-\xff]/;
const REG_NAME = /[A-Za-z0-9\-._~!$&'()*+,;=]/;

const request = (wire, options) => parseRequest(bytes(wire), options).message;
const response = (wire) => parseResponse(bytes(wire), { allow: { bareLf: false } }).message;
const chunk = (line) => request(`${CHUNKED}${line}\r\nx\r\n0\r\n\r\n`);

/** `read` puts a text in its part of a message, and returns it if it came through. */
const PARTS = {
  method: [TCHAR, (text) => request(get().replace('GET', () => text))?.method],
  target: [VISIBLE, (text) => request(get().replace('/', () => `/${text}`))?.target.slice(1)],
  reason: [FIELD_CONTENT, (text) => response(`HTTP/1.1 204 ${text}\r\n\r\n`)?.reason],
  'header name': [TCHAR, (text) => request(get(`${text}: v`))?.headers.raw[2]],
  'header value': [FIELD_CONTENT, (text) => request(get(`A: ${text}`))?.headers.raw[3]],
  'header value without a space': [
    FIELD_CONTENT,
    (text) => request(get(`A:${text}`))?.headers.raw[3],
  ],
  'header value with controls allowed': [
    /[^\0\r\n]/,
    (text) => request(get(`A: ${text}`), { allow: { controlsInValues: true } })?.headers.raw[3],
  ],
  host: [REG_NAME, (text) => request(get().replace('a.test', () => text))?.host],
  'trailer name': [TCHAR, (text) => request(`${CHUNKED}0\r\n${text}: v\r\n\r\n`)?.trailers.raw[0]],
  'trailer value': [
    FIELD_CONTENT,
    (text) => request(`${CHUNKED}0\r\nA: ${text}\r\n\r\n`)?.trailers.raw[1],
  ],
  'extension token': [new RegExp(`${TCHAR.source}|;`), (text) => chunk(`1;a=${text}`) && text],
  'extension string': [QDTEXT, (text) => chunk(`1;a="${text.replaceAll('\\', '\\\0')}"`) && text],
};

// The longer runs reach every word of the blocks that long values are scanned in.
for (const [part, [allowed, read]] of Object.entries(PARTS)) {
  test(`every byte at every alignment in the ${part}`, () => {
    const longest = part === 'header value' ? 104 : part.includes('value') ? 40 : 12;
    for (let before = 1; before <= longest; before++) {
      for (let byte = 0; byte < 256; byte++) {
        const character = String.fromCharCode(byte);
        // The neighbours are the bytes most likely to be spoilt by a borrow or a carry.
        const filler = allowed.test('!') && allowed.test('~') ? '!~'[before % 2] : 'z';
        const text = `${filler.repeat(before)}${character}${filler.repeat(part.includes('value') ? 40 : 9)}`;
        assert.equal(read(text) === text, allowed.test(character), `byte ${byte} after ${before}`);
      }
    }
  });
}

test('every byte at every alignment after the letters of a name, and after a high byte', () => {
  for (let before = 1; before <= 8; before++) {
    for (let byte = 0; byte < 256; byte++) {
      const character = String.fromCharCode(byte);
      const name = `${'zA-aZ-za'.slice(0, before)}${character}z`;
      assert.equal(request(get(`${name}: v`))?.headers.raw[2] === name, TCHAR.test(character));
      const value = `${'\xff'.repeat(before)}${character}~~~~`;
      assert.equal(
        request(get(`A: ${value}`))?.headers.raw[3] === value,
        FIELD_CONTENT.test(character),
      );
    }
  }
});

test('every byte at each end of a value, at every alignment', () => {
  for (let padding = 1; padding <= 8; padding++) {
    for (let byte = 0; byte < 256; byte++) {
      const character = String.fromCharCode(byte);
      for (const value of [`${character}v`, `v${character}`]) {
        const wanted = VISIBLE.test(character) ? value : /[ \t]/.test(character) ? 'v' : undefined;
        assert.equal(request(get(`${'n'.repeat(padding)}: ${value}`))?.headers.raw[3], wanted);
      }
    }
  }
});

test('every byte in each place of a version, a status, a length and a chunk size', () => {
  for (let byte = 0; byte < 256; byte++) {
    const character = String.fromCharCode(byte);
    const put = (text, at) => text.slice(0, at) + character + text.slice(at + 1);
    for (let at = 0; at < 8; at++) {
      const version = put('HTTP/1.1', at);
      assert.equal(
        Boolean(request(`GET / ${version}\r\nHost: a\r\n\r\n`)),
        /^HTTP\/1\.\d$/.test(version),
      );
    }
    for (let at = 0; at < 3; at++) {
      const digits = put('111', at);
      const status = parseResponse(bytes(`HTTP/1.1 ${digits} \r\nContent-Length: 0\r\n\r\n`))
        .message?.status;
      assert.equal(status, /^[1-9]\d\d$/.test(digits) ? Number(digits) : undefined);
    }
    const length = request(post(`Content-Length: 0${character}0`) + 'x'.repeat(90))?.contentLength;
    assert.equal(length, /\d/.test(character) ? 10 * Number(character) : undefined);
    const size = /[1-9a-f]/i.test(character) ? Number.parseInt(character, 16) : undefined;
    assert.equal(
      request(`${CHUNKED}0${character}\r\n${'x'.repeat(size ?? 1)}\r\n0\r\n\r\n`)?.body.length,
      size,
    );
  }
});

test('the serializer admits the same bytes as the grammar', () => {
  const writes = (input) => {
    try {
      return Boolean(serializeResponse(input));
    } catch {
      return false;
    }
  };
  for (let code = 0; code < 0x300; code++) {
    const character = String.fromCharCode(code);
    assert.equal(writes({ headers: [[`a${character}`, 'v']] }), TCHAR.test(character));
    assert.equal(writes({ headers: { a: `v${character}v` } }), FIELD_CONTENT.test(character));
    assert.equal(writes({ reason: character }), FIELD_CONTENT.test(character));
  }
});
