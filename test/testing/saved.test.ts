import assert from 'node:assert/strict';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { parseRequest, parseResponse } from 'h1codec';
import { parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
import { bytes, CHUNKED, get, ok, post, text } from '../support/decode.ts';

const isResponse = (wire) => /^[^A-Z]*(HTTP|ICY)/.test(wire);
const read = (wire, options) =>
  (isResponse(wire) ? parseSavedResponse : parseSavedRequest)(bytes(wire), options);
const utf16 = (wire) => text(Buffer.from(wire, 'utf16le'));
const swapped = (wire) => text(Buffer.from(wire, 'utf16le').swap16());

const HI = `${post('Content-Length: 2')}hi`;
const OK_HI = `${ok('Content-Length: 2')}hi`;
const OK_CHUNKED = ok('Transfer-Encoding: chunked');
const CHUNKS = `${CHUNKED}2;a=b\r\nhi\r\n0\r\nA: b\r\n\r\n`;
const EURO = `${post('Content-Length: 7')}\xe2\x82\xac\xf0\x9f\x98\x80`;
const GZIP = text(gzipSync('hi'));

for (const [rule, repair, pairs] of [
  ['a byte-order mark is dropped', /byte-order mark/, [[`\xef\xbb\xbf${HI}`, HI]]],
  [
    'UTF-16 becomes UTF-8, in either order, with or without a mark',
    /UTF-16/,
    [utf16, swapped].flatMap((encode) =>
      ['', '\ufeff'].map((mark) => [encode(`${mark}${post('Content-Length: 7')}€😀`), EURO]),
    ),
  ],
  [
    'any line ends become CRLF, in the head and in chunk framing',
    /CRLF/,
    ['\n', '\r', '\r\r\n'].flatMap((end) =>
      [CHUNKS, OK_HI].map((wire) => [wire.replaceAll('\r\n', end), wire]),
    ),
  ],
  [
    "a body's own line ends stay",
    /CRLF/,
    [
      ['POST / HTTP/1.1\rHost: a.test\r\r\na\rb\n', `${post('Content-Length: 5')}\na\rb\n`],
      ['HTTP/1.1 200 OK\n\na\r\n\n', `${ok()}a\r\n\n`],
    ],
  ],
  [
    'blanks at line ends are dropped',
    /blanks/,
    [CHUNKS, OK_HI].flatMap((wire) => [
      [wire.replaceAll('\r\n', ' \t\r\n'), wire],
      ['\r\nHTTP/1.1 200 OK \r\nA: b \r\n \r\n\r\n', `${ok('A: b')}\r\n`],
      [wire.replace(/([^\n])\r\n/g, '$1 \r\n'), wire],
    ]),
  ],
  [
    'the last line ends may be missing',
    /added the last line ends/,
    [get(), CHUNKS, `${CHUNKED}000\r\n\r\n`].flatMap((wire) =>
      [2, 4].map((n) => [wire.slice(0, -n), wire]),
    ),
  ],
  ['comments and blank lines come first', /comments/, [[`# a\r\n \r\n  // b\r\n${HI}`, HI]]],
  [
    'later versions, or none, read as HTTP/1.1',
    /as HTTP\/1.1/,
    [
      ...[' HTTP/2', ' HTTP/2.0', ' HTTP/3', ''].map((name) => [HI.replace(' HTTP/1.1', name), HI]),
      ['HTTP/2 200 \r\n\r\nhi', 'HTTP/1.1 200 \r\nContent-Length: 2\r\n\r\nhi'],
    ],
  ],
  [
    "a start line's parts are one space apart",
    /one space/,
    [
      [HI.replace(' / ', '  /\t'), HI],
      [OK_HI.replace(' ', '  '), OK_HI],
    ],
  ],
  [
    'a missing Host is that of the URL, or of :authority',
    /added the Host "a:1"/,
    [
      ['GET https://a:1?b', 'GET https://a:1?b HTTP/1.1\r\nHost: a:1\r\n\r\n'],
      ['CONNECT a:1 HTTP/1.1\n', 'CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n\r\n'],
      ['GET / HTTP/2\n:authority: a:1\n:path: /', 'GET / HTTP/1.1\r\nHost: a:1\r\n\r\n'],
    ],
  ],
  [
    "a 1xx or a proxy's answer before the response is skipped",
    /skipped a/,
    [
      '100 Continue\r\n',
      '103 \r\nLink: a\r\n\r\n',
      '101 \r\n',
      '200 Connection established\r\n',
    ].map((rest) => [`HTTP/1.1 ${rest}\r\n${OK_HI}`, OK_HI]),
  ],
  [
    'a body without a true length is the rest of the file',
    /set Content-Length to 2/,
    [
      [`${post()}hi`, HI],
      ...[
        '0',
        '1',
        '3',
        '-1',
        'x',
        '',
        '2, 2',
        '1\r\nContent-Length: 5',
        '1\r\n 2',
        '9'.repeat(30),
      ].map((length) => [`${post(`Content-Length: ${length}`)}hi`, HI]),
      [`${ok('content-length: 9', 'A: b')}hi`, `${ok('content-length: 2', 'A: b')}hi`],
    ],
  ],
  [
    'line ends after a complete message are dropped',
    /after the message/,
    [get(), HI, CHUNKS, 'HTTP/1.1 204 \r\n\r\n'].map((wire) => [`${wire}\r\n \n`, wire]),
  ],
  [
    'a body that says chunked may be decoded already',
    /already decoded/,
    [
      ...['hi', '42', '1\n', '0\n', '1\n1\n0\n', '0\n1\n2\n', ''].map((body) => [
        OK_CHUNKED + body,
        ok(`Content-Length: ${body.length}`) + body,
      ]),
      [
        `${ok('Transfer-Encoding: chunked', 'Content-Length: 3')}1\r\n`,
        `${ok('Content-Length: 3')}1\r\n`,
      ],
      [ok('Transfer-Encoding: gzip, chunked') + GZIP, ok('Transfer-Encoding: gzip') + GZIP],
      [
        ok('Transfer-Encoding: chunked', 'Content-Encoding: gzip') + GZIP,
        ok('Content-Encoding: gzip', `Content-Length: ${GZIP.length}`) + GZIP,
      ],
    ],
  ],
  [
    'framing fields that contradict each other give way to the body',
    /beside|say nothing|undid|false/,
    [
      [
        `${ok('Content-Length: 9', 'Transfer-Encoding: chunked')}0\r\n\r\n`,
        `${OK_CHUNKED}0\r\n\r\n`,
      ],
      [
        `${ok('Transfer-Encoding: chunked', 'Transfer-Encoding: chunked')}0\r\n\r\n`,
        `${OK_CHUNKED}0\r\n\r\n`,
      ],
      [`${ok('Transfer-Encoding: identity', 'Content-Length: 2')}hi`, OK_HI],
      [`${OK_CHUNKED}2\r\nhi\r\n0\r\n\r\n`, OK_HI].map((wire) => wire.replace('1.1', '1.0')),
      ['HTTP/1.1 304 \r\nContent-Length: -1\r\n\r\n', 'HTTP/1.1 304 \r\n\r\n'],
    ],
  ],
  [
    'a body that was decompressed loses its label',
    /Content-Encoding/,
    ['gzip', 'br'].map((name) => [
      `${ok(`Content-Encoding: ${name}`, 'Content-Length: 22')}hi`,
      OK_HI,
    ]),
  ],
  [
    'so does one that the close ends, though the file is sound',
    /Content-Encoding/,
    ['gzip', 'zstd', 'br'].map((name) => [
      `${ok(`Content-Encoding: ${name}`)}plain`,
      `${ok()}plain`,
    ]),
  ],
  [
    "an editor's scripts and files after the request are skipped",
    /script|file reference/,
    [
      '> {% client.log(1) %}',
      '> {%\n  // a\n  client.test("b", () => {});\n\n###\n%}\n\n<> 2026-01-01T000000.200.json\n\n### end\n',
      '> ./check.js',
      '> scripts/check.js\n>>! out/a.json',
    ].flatMap((tail) => [
      [`GET /\nHost: a.test\n\n${tail}`, get()],
      [`GET /\nHost: a.test\n${tail}`, get()],
      [`${post()}hi\n\n\n${tail}`, `${post('Content-Length: 3')}hi\n`],
      [`${HI}\n${tail}`, HI],
      [`${CHUNKS}${tail}`, CHUNKS],
    ]),
  ],
  [
    'lines of ### around the one request are skipped',
    /###/,
    [
      ['### a\nGET /\nHost: a.test\n\n###\n', get()],
      ['GET /\nHost: a.test\n### b\n# c\n\n###', get()],
      [`${post()}hi\n\n# POST /old\n// a note\n###\n`, `${post('Content-Length: 3')}hi\n`],
      [`${post('Content-Length: 6')}### a\n###`, `${post('Content-Length: 6')}### a\n`],
    ],
  ],
  [
    'comments in the head are skipped, and after a GET too',
    /comments/,
    [
      ['GET /\n#Authorization: Bearer x\nHost: a.test\n// B: c\n d\n', get()],
      ['GET /\nHost: a.test\n\n# a note\n', get()],
      ['DELETE /\nHost: a.test\n\n# a note\n', get().replace('GET', 'DELETE')],
      ['HTTP/1.1 200 OK\n#A: b\nContent-Length: 2\n\nhi', OK_HI],
    ],
  ],
  [
    'indented parts of a query join the target',
    /joined/,
    [
      ['GET / HTTP/1.1\n  ?a=1\n#  &b=2\n\t&c=3 \nHost: a.test', get().replace('/', '/?a=1&c=3')],
      ['GET /?a\n  &b  HTTP/1.0\n', 'GET /?a&b HTTP/1.0\r\n\r\n'],
    ],
  ],
  [
    "the heads of redirects, and a proxy's bare 200, are skipped",
    /skipped a (redirect|proxy)/,
    [
      'HTTP/1.1 302 Found\r\nLocation: /a\r\nContent-Length: 99\r\n\r\n',
      'HTTP/1.1 301 \r\nLocation: /a\r\n\r\nHTTP/2 307 \r\nlocation: /b\r\n\r\n',
      'HTTP/1.1 303 \r\nLocation: /a\r\nTransfer-Encoding: chunked\r\n\r\n',
      ok(),
    ].map((earlier) => [earlier + OK_HI, OK_HI]),
  ],
]) {
  test(rule, () => {
    for (const [saved, clean] of pairs) {
      const parse = isResponse(clean) ? parseResponse : parseRequest;
      const result = (isResponse(clean) ? parseSavedResponse : parseSavedRequest)(bytes(saved));
      assert.deepEqual(
        result.message,
        parse(bytes(clean), { eof: true }).message,
        JSON.stringify(saved),
      );
      assert.match(result.repairs.join(), repair);
      assert.deepEqual(read(clean).repairs, []);
    }
  });
}

test('what stays ambiguous or faulty is an error, at its offset in the file', () => {
  // The bar marks the offset.
  for (const [marked, code] of [
    ['|', 'truncated'],
    ['# only a comment\n|', 'truncated'],
    [`${get()}|${get()}`, 'several-messages'],
    [`${HI}|\n\n${OK_HI}`, 'several-messages'],
    ['POST http://a/\n\n{}\n\n|### next\n# b\nGET http://a/', 'several-messages'],
    [`HTTP/1.1 301 \r\nContent-Length: 99\r\n\r\n|${OK_HI}`, 'several-messages'],
    [`${OK_CHUNKED}|${OK_HI}`, 'several-messages'],
    ['POST http://a/\n\n{}\n\n|###\nmore', 'several-messages'],
    ['GET http://a/\n|###\nGET http://a/b', 'several-messages'],
    ['POST http://a/\n\n{}\n|### b\nhttp://a/b', 'several-messages'],
    ['GET http://a/\n\n> {% a %}\n\n|###\nGET http://a/b', 'several-messages'],
    ['POST http://a/\n\n|< ./body.json', 'body-not-allowed'],
    ['POST http://a/\n\n--x\nA: b\n\n|<@ data.txt\n--x--\n\n###', 'body-not-allowed'],
    ['POST http://a/\n\n{}\n|> {%\nclient.log(1)\n', 'body-not-allowed'],
    ['POST http://a/\n\n{}\n|> {% a %}\nmore', 'body-not-allowed'],
    [
      `${ok('Transfer-Encoding: chunked', 'Trailer: A, Sum, B')}{}|b: 2\r\nsum: 1\r\n`,
      'body-not-allowed',
    ],
    ['HTTP/2 200\r\ntrailer: sum\r\n\r\n{}|sum: 1\r\n', 'body-not-allowed'],
    ['POST http://a/\n\n{}\n|### b\nGET {{host}}/b', 'several-messages'],
    [`${ok('Transfer-Encoding: chunked', 'Trailer: Sum')}{}|sum: 1\r\n`, 'body-not-allowed'],
    [`${CHUNKS}|more`, 'body-not-allowed'],
    ['HTTP/1.1 204 \n\n|text', 'body-not-allowed'],
    [`${CHUNKED}5\r\nhel|`, 'truncated'],
    [`${CHUNKED}2\r\nhi\r\n|`, 'truncated'],
    [`${CHUNKED}1\r\nh|i\r\n0\r\n\r\n`, 'invalid-chunk-end'],
    [`${CHUNKED}2\r\nhi\r\n|zz\r\n`, 'invalid-chunk-size'],
    ['\xef\xbb\xbf# a\nGET  / \nHost: a \nB| : 1\n', 'invalid-header-name'],
    [`${post('A: |\0', 'Transfer-Encoding: chunked')}5\r\n`, 'invalid-header-value'],
    ['GET /\n|\n', 'missing-host'],
    ['GET / HTTP/1.1\nHost: a\nContent-Type: a/b\n|{"a": 1}', 'invalid-header-name'],
    [`${utf16('\ufeffGET /€😀\nA: ')}|${utf16('\0')}`, 'invalid-header-value'],
    [`${utf16('GET /')}|\0\xd8`, 'invalid-encoding'],
    [`${utf16('GET /')}|a`, 'invalid-encoding'],
    ['|\xff\xfe\0\0G\0\0\0', 'invalid-encoding'],
  ]) {
    const { error } = read(marked.replace('|', ''));
    assert.deepEqual([marked, error?.code, error?.offset], [marked, code, marked.indexOf('|')]);
    assert.ok(error.message.includes(`at byte ${error.offset}`));
  }
});

test('a response that says that it holds a message keeps it as its body', () => {
  for (const field of ['Content-Type: message/http', `Content-Length: ${OK_HI.length}`])
    assert.equal(text(read(ok(field) + OK_HI).message.body), OK_HI);
});

test('a repair names the length that was declared, so that a cut file shows', () => {
  assert.deepEqual(read(`${ok('Content-Length: 100')}hi`).repairs, [
    'set Content-Length to 2, from "100"',
  ]);
});

test('the limits, the switches and the method apply', () => {
  assert.equal(read('PUT http://a/\n\nabc', { maxBodyBytes: 2 }).error.status, 413);
  assert.equal(read(`GET http://a/\n${'A: b\n'.repeat(1001)}`).error.code, 'too-many-headers');
  assert.equal(read(`GET http://a/\nA: ${'b'.repeat(70_000)}`).error.code, 'head-too-large');
  assert.equal(read('GET /', { allow: { anyHost: true } }).message.host, null);
  assert.equal(
    read('ICY 200 OK\n\nhi', { allow: { looseStatusLine: true } }).message.body.length,
    2,
  );
  assert.equal(
    read('HTTP/2 200\ncontent-length: 9\n', { method: 'HEAD' }).message.contentLength,
    9,
  );
});

test('a string is taken as UTF-8, and wrong arguments throw', () => {
  assert.equal(parseSavedRequest('\ufeffPUT http://a/\n\né').message.contentLength, 2);
  for (const args of [[null], ['', { eof: true }], ['', { method: 'GET' }], ['', null]])
    assert.throws(() => parseSavedRequest(...args), TypeError);
  assert.throws(() => parseSavedResponse('', { method: 'a b' }), TypeError);
});

test("a body that only resembles an editor's syntax stays whole", () => {
  for (const body of [
    '> a quote\n',
    '# A\n\n### B\ntext\n',
    '< 5\n',
    '<a href="./b.js">\n',
    '{{name}}',
    '// a\n',
  ])
    assert.equal(text(read(`POST http://a/\n\n${body}`).message.body), body);
  for (const body of ['a\n\n### Notes\n', 'Use\n> Node.js\n', '# Title\n', 'a\n@b = c\n'])
    for (const tail of ['', '\n###\n', '\n> ./check.js\n### next']) {
      const file = `POST http://a/\nContent-Type: text/markdown\n\n${body}${tail}`;
      assert.equal(text(read(file).message.body), body);
    }
  for (const body of ['< ./body.json', '> {% a %}', '###', '@a = b'])
    assert.equal(
      text(read(`POST http://a/\nContent-Length: ${body.length}\n\n${body}\n`).message.body),
      body,
    );
  assert.equal(read(get('#A: b')).message.headers.get('#A'), 'b');
  assert.deepEqual(read(ok('Content-Encoding: gzip') + GZIP).repairs, []);
});

test("an error names the editor's variable, file or script, and offers no switch", () => {
  for (const [file, code, words, options] of [
    ['GET {{base}}/x', 'invalid-target', /variable "{{base}}".*fill in/],
    ['GET {{base}}/x\r\n  ?a=1\r\n', 'invalid-target', /variable "{{base}}"/],
    ['# a\nGET {{base}}/x', 'missing-host', /variable "{{base}}"/, { allow: { anyTarget: true } }],
    ['GET https://{{host}}/x HTTP/1.1\r\n\r\n', 'invalid-target', /variable "{{host}}"/],
    ['GET http://a/?b={{$random 1 9}}', 'invalid-version', /variable "{{\$random 1 9}}"/],
    ['GET /\nHost: {{host}}', 'invalid-host', /variable "{{host}}"/],
    ['GET http://a/\n{{name}}: b', 'invalid-header-name', /variable "{{name}}"/],
    ['@base = http://a\n\nGET {{base}}/x', 'invalid-method', /variable "base"/],
    ['POST http://a/\n\n{}\n\n@token = {{login.token}}\n', 'body-not-allowed', /variable "token"/],
    ['POST http://a/\n\n  < my body.json', 'body-not-allowed', /another file/],
    ['POST http://a/\n\n<./body.json', 'body-not-allowed', /another file/],
    ['POST http://a/\n\n{}\n### b\npost a:1/b\n\n{}', 'several-messages', /second message/],
    ['< {%\n a\n%}\nGET http://a/', 'invalid-method', /script/],
    ['POST http://a/\n\n< ./body.json', 'body-not-allowed', /"< .\/body.json".*another file/],
  ]) {
    const { error } = parseSavedRequest(file, options);
    assert.deepEqual([file, error.code, /allow\./.test(error.message)], [file, code, false]);
    assert.match(error.message, words);
  }
  assert.doesNotMatch(read('GET http://a/\nA : {{b}}').error.message, /variable/);
});

test('a file that is far past the limits is refused from its start alone', () => {
  const SIZE = 300e6;
  const file = Buffer.alloc(SIZE);
  for (const [start, fill, code, offset] of [
    ['PUT http://a/\n\n', 'x\n', 'body-too-large', 14],
    [CHUNKED, '{', 'body-too-large', CHUNKED.length - 1],
    [ok(), 'x', 'body-too-large', ok().length + 2 ** 28],
    ['GET http://a/\nA: ', 'x', 'head-too-large', 2 ** 16 - 10],
    ['GET http://a/\n', 'A: b\n', 'too-many-headers', 5014],
    ['', '#\n', 'head-too-large', 2 ** 20 + 2 ** 16],
    [utf16('PUT http://a/\n\n'), '=\xd8\0\xde', 'body-too-large', 28],
  ]) {
    file.fill(fill, start.length, 2 ** 22, 'latin1').write(start, 'latin1');
    const before = process.memoryUsage().arrayBuffers;
    const { error } = (isResponse(start) ? parseSavedResponse : parseSavedRequest)(file);
    assert.deepEqual([start, error.code, error.offset], [start, code, offset]);
    assert.ok(process.memoryUsage().arrayBuffers - before < SIZE / 10);
  }
});

test('a huge file in chunks is refused where the parser refuses it, and not read further', () => {
  for (const chunk of ['40\r\n'.padEnd(68, 'x'), '1;a=bcdefgh\r\nx', '1ff\r\n'.padEnd(516, 'x')]) {
    const file = Buffer.alloc(2 ** 26, `${chunk}\r\n`);
    const whole = Buffer.concat([Buffer.from(CHUNKED), file, Buffer.from('no chunk')]);
    for (const maxBodyBytes of [0, 100, 1003, 2 ** 21]) {
      const { code, offset } = parseRequest(whole, { maxBodyBytes }).error;
      const { error } = parseSavedRequest(whole, { maxBodyBytes });
      assert.deepEqual([error.code, error.offset], [code, offset]);
    }
  }
});

test('only a chunked that comes last is the framing', () => {
  const file = 'HTTP/1.1 200 OK\nTransfer-Encoding: chunked, gzip\n\n1\nx\n0\n\n';
  const { headers, framing, body } = parseSavedResponse(file).message;
  assert.equal(text(body), '1\nx\n0\n\n');
  assert.deepEqual([headers.get('transfer-encoding'), framing], ['chunked, gzip', 'close']);
});

test('a fold keeps its blank, so two numbers do not pass for one length', () => {
  const { repairs } = parseSavedResponse('HTTP/1.1 200 OK\nContent-Length: 0\n 2\n\nab');
  assert.match(repairs.join(), /from "0 2"/);
});

test("a form's bytes stay in order around its mended line ends", () => {
  const head = 'POST http://a.test/\nContent-Type: multipart/form-data; boundary=b\n\n';
  const { message } = parseSavedRequest(`${head}--b\n\nx\n--b--\nrest`);
  assert.equal(text(message.body), '--b\r\n\r\nx\r\n--b--\r\nrest');
});
