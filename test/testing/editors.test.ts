// The rules for httpYac's files, typed forms and indented requests.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
import { toFetchRequest } from 'h1codec/web';
import { anySavedFile, TAILS } from '../../fuzz/release/saved.ts';
import { bodyText, bytes } from '../support/decode.ts';
import { check, random } from '../support/properties.ts';

const posting = (type, body) => `POST http://a.test/\nContent-Type: ${type}\n\n${body}`;
const untyped = (body) => `POST http://a.test/\n\n${body}`;
const json = (rest) => posting('application/json', `{"a":1}\n${rest}`);
const bodyOf = (file) => bodyText(parseSavedRequest(file).message);
const SCRIPTS = [
  '?? status == 200\n',
  '{{\n  a();\n\nGET /b\n}}\n',
  '{{@response\n}}',
  '{{+response\n}}',
  '  ?? status == 200',
  '?? a\n# b\n{{\n}}\n\n?? c',
];

test("httpYac's assertions and scripts after a request are skipped", () => {
  for (const script of SCRIPTS) {
    for (const [file, body] of [
      [`GET http://a.test/\n\n${script}`, ''],
      [`GET http://a.test/\n${script}`, ''],
      [`GET http://a.test/\r\nA: b\r\n${script.replaceAll('\n', '\r\n')}`, ''],
      [json(script), '{"a":1}\n'],
      [json(`\n${script}`), '{"a":1}\n'],
    ]) {
      const { message, repairs } = parseSavedRequest(file);
      assert.deepEqual([file, bodyText(message)], [file, body]);
      assert.match(repairs.join(), /script after the request/);
    }
  }
});

test('such a script is an error before the request, without its end, or with text after it', () => {
  for (const file of [
    '{{\na()\n}}\nGET http://a/',
    '{{@request\n}}\nGET http://a/',
    json('\n{{\na()\n'),
    json('?? a\nmore'),
  ])
    assert.match(parseSavedRequest(file).error.message, /editor's script/);
});

test('a request line after a body and a blank line begins a second message', () => {
  for (const before of ['\n', '\n# two\n', '?? status == 200\n', '\n{{\n}}\n']) {
    for (const second of [
      'GET http://a.test/2',
      'PUT /2 HTTP/1.1\nHost: a',
      '  GET {{b}}/2',
      'HTTP/1.1 200 OK',
      'GET a.test/2?q={{$randomInt 1 5}}',
      'get http://a.test/2',
      'http://a.test/2',
      'GET http://a.test/2?q=a b',
      'GET localhost:3000',
      'PROPPATCH /2',
      'GRAPHQL {{host}}/2',
      'get /2',
    ]) {
      const { code, offset } = parseSavedRequest(json(before + second)).error;
      assert.deepEqual([code, offset], ['several-messages', json(before).length]);
    }
  }
});

test('those lines are content in prose, in a message, or under a true length', () => {
  const body = 'a\n\nGET http://a.test/2\n?? b\n{{\nc\n';
  for (const type of ['text/plain', 'message/http', 'application/http', 'multipart/mixed'])
    assert.equal(bodyOf(posting(type, body)), body);
  assert.equal(bodyOf(posting('text/plain', ' M a\n?? b\n?? status == 200\n?? c')), ' M a\n?? b\n');
  assert.equal(bodyOf(posting('a/b', 'FROM a\n\nWORKDIR /b\n')), 'FROM a\n\nWORKDIR /b\n');
  for (const text of [body, ...SCRIPTS])
    assert.equal(bodyOf(posting(`a/b\nContent-Length: ${text.length}`, text)), text);
  for (const text of ['{{name}}', '{{name}}\n', '{{@name}}', '??'])
    assert.equal(bodyOf(posting('application/json', text)), text);
});

test("code and markup that only resemble httpYac's lines stay whole", () => {
  for (const [type, body] of [
    ['text/markdown', 'Hello\n\n{{Infobox\n| a = b\n}}\n\n# Title\n'],
    ['text/html', '<p>\n  {{\n    user.name\n  }}\n'],
    ['text/html', '<p>\n  {{\n    user.name\n  }}\n</p>\n'],
    ['application/javascript', 'const a = b\n  ?? c;\n'],
    ['application/javascript', 'const a = b\n  ?? status;\nf(a);\n'],
    ['application/json', '{\n\nnull // a\n\n"a": "GET /b"\n}\n'],
    ['text/uri-list', 'http://a.test/\n\nhttp://b.test/\n'],
  ])
    assert.equal(bodyOf(posting(type, body)), body);
});

test('in a body of any other type, a line that is in doubt is content', () => {
  for (const [type, body] of [
    ['text/plain', 'Hello\n{{\n  .Name\n}}\n'],
    ['text/plain; name=a.json', 'a\n?? b\n'],
    ['application/javascript', 'export default b\n?? c;\n'],
    ['application/javascript', 'const a = b\n?? status == 200;\n'],
    ['', ' M a.txt\n?? new.txt\n'],
    ['', '{{\n  .Name\n}}\n'],
    ['application/sql', '{{\n  config(materialized="table")\n}}\n\nselect 1\n'],
    ['application/sql', 'select 1;\n\nDELETE users\n'],
    ['application/yaml', 'description: |\n  Call it so:\n\n  GET /users\n'],
    ['application/yaml', 'a: b\n### c\n?? d\n'],
    ['text/x-dockerfile', 'FROM a\n\nADD https://a.test/x.tgz\n'],
    ['text/x-log', 'a\n\nGET /users\ntook 3 ms\n'],
    ['text/x-log', 'a\n\nGET /users\n\nno answer\n'],
    ['text/x-log', 'a\n\nHTTP/1.1 200 OK\n'],
    ['text/html', '{{\n  a }}\n<script>test(1)</script>\n'],
  ])
    assert.equal(bodyOf(posting(type, body).replace('Content-Type: \n', '')), body);
});

test('there, a script that is sure is skipped, and so is any line of httpYac after it', () => {
  for (const script of [
    '?? header content-type includes json\n?? a\n',
    '?? body exists',
    '{{@response\n}}\n{{\n}}\n',
    '{{\n  test("a", () => {});\n}}\n',
    '{{\n  const a = require("a");\n}}\n',
    '{{+\n  exports.a = 1;\n}}\n',
  ])
    assert.equal(bodyOf(posting('text/html', `{{\n  a\n}}\n${script}`)), '{{\n  a\n}}\n');
  assert.equal(bodyOf('POST http://a.test/\nContent-Type: a/b\n?? a\n'), '');
});

test('there, a further request that is sure is a second message', () => {
  const first = posting('application/xml', '<a/>\n\n');
  for (const second of [
    'GET /2',
    'REPORT https://a.test/2 HTTP/1.1\nDepth: 1\n\n<b/>',
    'GET {{host}}/2\n  ?a=b\n# c\nA: b\n\n?? status == 200',
    'GET a.test/2\n\nGET a.test/3',
    '### coffee\nGET coffee',
  ]) {
    const { code, offset } = parseSavedRequest(first + second).error;
    assert.deepEqual([second, code, offset], [second, 'several-messages', first.length]);
  }
});

test('where no body is expected, a further request needs no path', () => {
  const first = 'GET https://a.test/\n\n';
  for (const second of [
    '### coffee\nGET coffee\n',
    'GET coffee\n',
    '### a\nBREW coffee\n',
    'http://a/',
  ]) {
    const { code, offset } = parseSavedRequest(first + second).error;
    assert.deepEqual([second, code, offset], [second, 'several-messages', first.length]);
  }
  assert.equal(bodyOf('DELETE https://a.test/\n\nhttp://a.test/1\n'), 'http://a.test/1\n');
});

test("code, templates, YAML, SQL and logs stay whole before any editor's lines", () => {
  check(random, (choose) => {
    const { text, body, tail } = anySavedFile('request', choose);
    const { message, error } = parseSavedRequest(text);
    // In plain text and Markdown, a request may be quoted.
    const isSecond = TAILS.request.includes(tail);
    const wanted = isSecond ? [body + tail, 'several-messages'] : [body];
    if (isSecond && !/text\/(plain|markdown)/.test(text)) wanted.shift();
    assert.ok(wanted.includes(error?.code ?? bodyText(message)), text);
  });
});

test("after an indented request, an editor's lines may be indented as far", () => {
  const indented = (file) => parseSavedRequest(file.replace(/^(?=.)/gm, '  '));
  for (const tail of [...SCRIPTS, '> ./check.js', '>> out.json', '###']) {
    assert.equal(bodyText(indented(`GET http://a.test/\n${tail}`).message), '');
    assert.equal(bodyText(indented(json(`\n${tail}`)).message), '  {"a":1}\n');
  }
  assert.equal(indented(json('###\nb.test:80/')).error.code, 'several-messages');
});

test("a form typed with LF is read by formData, with each part's content unchanged", async () => {
  const piece = fc.constantFrom('a', '\n', '\r\n', '\r', '--', '-X', ' ', '\xff');
  const content = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(''));
  const forms = [];
  const parts = fc.array(content, { minLength: 1, maxLength: 3 });
  check(
    parts,
    fc.constantFrom('XY', '"XY"; a=c'),
    fc.constantFrom('', '\n', '\n\n', '\n\n?? a\n'),
    (...form) => void forms.push(form),
  );
  for (const [contents, boundary, ending] of forms) {
    const head = 'Content-Disposition: form-data; name="a"; filename="f"\nContent-Type: a/b';
    const body = `${contents.map((text) => `--XY\n${head}\n\n${text}\n`).join('')}--XY--${ending}`;
    const { message } = parseSavedRequest(
      bytes(posting(`multipart/form-data; boundary=${boundary}`, body)),
    );
    const files = (await toFetchRequest(message).formData()).getAll('a');
    const read = files.map(async (file) =>
      Buffer.from(await file.arrayBuffer()).toString('latin1'),
    );
    assert.deepEqual(await Promise.all(read), contents);
  }
});

test('blanks after a delimiter, or on the line before a part, do not spoil a form', async () => {
  const body = '--b \nContent-Disposition: form-data; name="a"\n \t\nx \n \ny\n--b--\t';
  for (const ending of ['', '\n']) {
    const { message } = parseSavedRequest(
      posting('multipart/form-data; boundary=b', body + ending),
    );
    assert.deepEqual([...(await toFetchRequest(message).formData())], [['a', 'x \n \ny']]);
  }
});

test('a part may have no content and no blank line of its own', async () => {
  const body = '--b\nContent-Disposition: form-data; name="a"\n\n--b--\n';
  const { message } = parseSavedRequest(posting('multipart/form-data; boundary=b', body));
  assert.deepEqual([...(await toFetchRequest(message).formData())], [['a', '']]);
});

test("a response's parts are mended too, but none that have CRLF or a true length", () => {
  const [type, typed] = ['multipart/mixed; boundary=b', '--b\nA: b\n\nc\nd\n--b--\n'];
  const sound = '--b\r\nA: b\r\n\r\nc\nd\r\n--b--\r\n';
  const { message } = parseSavedResponse(`HTTP/1.1 200 OK\nContent-Type: ${type}\n\n${typed}`);
  assert.equal(bodyText(message), sound);
  assert.equal(bodyOf(posting(type, sound)), sound);
  assert.equal(bodyOf(posting(`${type}\nContent-Length: ${typed.length}`, typed)), typed);
  assert.equal(bodyOf(posting(type, 'no\ndelimiter\n')), 'no\ndelimiter\n');
});

test('a first line that is no request line is called so', () => {
  for (const line of [
    'proto < ./a.proto',
    'hello world',
    'https://a.test/',
    '{"a": 1}',
    '?? a',
    '  import a',
    'A simple request',
    'get all users',
  ])
    assert.match(
      parseSavedRequest(`# a\n${line}\n\nGET http://a/`).error.message,
      /is no request line/,
    );
  for (const [line, words] of [
    ['GET /a b', /%20/],
    ['purge http://a/a b', /%20/],
    ['HTTP/1.1 200 OK', /a response stands/],
  ])
    assert.match(parseSavedRequest(line).error.message, words);
});

test('an indented request line is read, and so are headers that are indented as far', () => {
  const { message } = parseSavedRequest('POST http://a.test/?b\nA: b\n\n  c');
  for (const head of [
    '  POST http://a.test/?b\nA: b',
    '# a\n\tPOST http://a.test/\n\t  ?b\n\t# c\n\tA: b',
  ]) {
    const result = parseSavedRequest(`${head}\n\n  c`);
    assert.deepEqual(result.message, message);
    assert.match(result.repairs.join(), /indentation/);
  }
});

test('a body without a type that begins with a whole JSON object or array is read as JSON', () => {
  const seen = (file) => {
    const { message, repairs, error } = parseSavedRequest(file);
    return error?.code ?? [bodyText(message), repairs];
  };
  for (const body of ['{"a":1}\n', ' [\n{"é\\"}": []}\n]\n', '{}\n{}\n']) {
    for (const rest of [...SCRIPTS, '\nhttps://a.test/2', '\nPURGE https://a.test/2', '\n{{\n', ''])
      assert.deepEqual(seen(untyped(body + rest)), seen(posting('application/json', body + rest)));
  }
  for (const body of ['{a}\n', '[1, 2\n', '"a"\n', '{"a": {{b}}}\n', 'a {}\n'])
    assert.equal(bodyOf(untyped(`${body}?? a\n`)), `${body}?? a\n`);
});

test('a line that is kept in doubt is reported, unless a true length vouches for it', () => {
  const notesOn = (file) => parseSavedRequest(file).repairs.filter((text) => /^kept/.test(text));
  assert.match(notesOn(untyped('{{\n$global.token = 1;\n}}')).join(), /^kept line 3 /);
  for (const type of ['application/xml', 'text/plain', 'message/http']) {
    for (const doubt of [
      'HTTP/1.1 200 OK\n',
      'PURGE https://a.test/y\n',
      'https://a.test/y\nmore',
      '?? what\n',
      '?? what\nmore\n',
      '{{\n  a\n}}\n',
      '{{\n  a\n',
    ]) {
      const body = `<a/>\n\n${doubt}`;
      for (const file of [posting(type, body), posting(type, body).replaceAll('\n', '\r\n')])
        assert.match(notesOn(file).join(), /^kept line 6 in the body/, file);
      assert.equal(bodyOf(posting(type, body)), body);
      assert.deepEqual(notesOn(posting(`${type}\nContent-Length: ${body.length}`, body)), []);
    }
    for (const body of ['<a/>\n\n<b/>\n', '<a/>\n# note\n', '<a/>\n\n> {% a() %}\n', '<a/>\n###\n'])
      assert.deepEqual(notesOn(posting(type, body)), []);
  }
  assert.match(notesOn(posting('text/markdown', 'a\n### Notes\n')).join(), /^kept line 5 /);
  assert.match(notesOn(posting('text/xml', 'a\n?? b\n> {% c() %}')).join(), /^kept line 5 /);
});

test('headers may be indented by themselves, and a line that is indented further is a fold', () => {
  const read = (head, allow) =>
    parseSavedRequest(`POST http://a.test/\n${head}\n\n  {}`, { allow });
  for (const head of [
    '  A: 1\n  B: 2',
    '\tA: 1\n\tB: 2',
    '    A: 1\n  B: 2',
    '  A: 1\nB: 2',
    '  ?q\n  A: 1\n  # C: 3\n    4\n# D\n  B: 2',
  ]) {
    const { message, repairs } = read(head);
    assert.deepEqual(message.headers.toJSON().slice(0, 2).flat(), ['A', '1', 'B', '2']);
    assert.deepEqual([bodyText(message), /indentation/.test(repairs)], ['  {}', true]);
  }
  for (const head of ['A: 1\n B: 2', '  A: 1\n    B: 2', '  C: 3\nA: 1\n  B: 2']) {
    assert.match(read(head).error.message, /obsFold/);
    assert.equal(read(head, { obsFold: true }).message.headers.get('A'), '1 B: 2');
  }
  for (const head of ['  https://a.test/b', '  /b']) assert.equal(read(head).kind, 'error');
  for (const rest of ['### two\n  GET https://a.test/y', '# c\n  B 2', '{"a":1}', '> ./a.js'])
    assert.equal(read(`  A: 1\n  ${rest}`, { obsFold: true }).error.code, 'invalid-header-name');
  assert.equal(parseSavedResponse('HTTP/1.1 200 OK\n  A: 1\n\n').kind, 'error');
});

test('a variable that is defined after a comment is an error, and one inside a text is content', () => {
  assert.match(parseSavedRequest(untyped('a\n# b\n@c = 1\n')).error.message, /variable "c"/);
  assert.equal(bodyOf(untyped('a\nb\n@c = 1\n')), 'a\nb\n@c = 1\n');
});

test('a line of millions of words is read', () => {
  const line = `?? body ${'a '.repeat(4_000_000)}`;
  assert.equal(bodyOf(untyped(`${line}b`)).length, line.length + 1);
  assert.equal(bodyOf(untyped(`${line}== b`)), '');
});

test('a body where none can be is refused in words that say why', () => {
  for (const [{ error }, cause] of [
    [parseSavedResponse('HTTP/1.1 204 No Content\n\n{}'), /a 204 response cannot have a body/],
    [parseSavedResponse('HTTP/1.1 304 \nContent-Length: 2\n\n{}'), /a 304 response/],
    [parseSavedResponse('HTTP/1.1 200 OK\n\n{}', { method: 'HEAD' }), /answer to HEAD/],
    [parseSavedRequest('CONNECT a.test:443\n\n{}'), /a CONNECT request/],
  ]) {
    assert.equal(error.code, 'body-not-allowed');
    assert.match(error.message, cause);
  }
});

test('a URL without a scheme is told to get one', () => {
  for (const url of ['localhost:3000/x', 'a.test', '127.0.0.1:80?a', '[::1]/x HTTP/1.1']) {
    const { code, message } = parseSavedRequest(`GET ${url}\n`).error;
    assert.deepEqual(
      [code, message.split('; ')[1]],
      ['invalid-target', 'write http:// before a host, or / before a path'],
    );
  }
  for (const line of ['CONNECT a.test', 'GET *', 'GET a.test/\x7f', 'GET http://a@b/'])
    assert.doesNotMatch(parseSavedRequest(line).error.message, /write http/);
});

test("the line that names a body's file is quoted, but for a secret", () => {
  const messageFor = (line) => parseSavedRequest(untyped(line)).error.message;
  for (const line of ['<@ ./in.json', '<@latin1 ./in.json', '< ./in.json'])
    assert.ok(messageFor(line).startsWith(`"${line}" says`), line);
  assert.doesNotMatch(messageFor('<@ //kim:secret@a.test/in.json'), /secret/);
});

test('an untyped body counts as JSON exactly if JSON.parse reads it', () => {
  const tokens = [...'{}[],:"\\ \t0-.e1', '"a"', '"\\n"', '\\u00e9', '\\x', 'true', 'nul', '\x01'];
  const edit = fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom('', ...tokens));
  check(fc.json({ maxDepth: 2 }), edit, (inner, [place, removed, token]) => {
    const at = place % (inner.length + 1);
    const text = `[${inner.slice(0, at)}${token}${inner.slice(at + removed)}]`;
    const isJson = (end) => {
      try {
        return Boolean(JSON.parse(text.slice(0, end + 1)));
      } catch {
        return false;
      }
    };
    const isKept = bodyOf(untyped(`${text}\n?? a\n`)).endsWith('?? a\n');
    assert.equal(isKept, !text.split('').some((_, end) => isJson(end)));
  });
});
