import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runInThisContext } from 'node:vm';
import fc from 'fast-check';
import { parseRequest } from 'h1codec';
import {
  cutIntoReads,
  invalidRequest,
  invalidResponse,
  validRequest,
  validResponse,
} from 'h1codec/arbitraries';
import { text } from '../support/byte-strings.ts';
import { check } from '../support/properties.ts';

const valuesOf = (arbitrary, pick) =>
  [...new Set(fc.sample(arbitrary, { seed: 1, numRuns: 1000 }).flatMap(pick))].sort();
const hasQuotedTab = (wire) =>
  (wire.match(/^[\da-f]+[ \t]*;.*/gim) ?? []).some((line) =>
    line
      .match(/"(\\.|[^"\\])*"/g)
      ?.join()
      .includes('\t'),
  );

test('the generators reach every framing and every rare spelling', () => {
  assert.deepEqual(
    valuesOf(validResponse(), ({ message }) => message.framing),
    ['chunked', 'close', 'length', 'none'],
  );
  assert.deepEqual(
    valuesOf(validRequest(), ({ spellings }) => spellings),
    [
      'absolute-target',
      'blanks-in-chunk-extension',
      'higher-minor-version',
      'leading-empty-line',
      'space-after-value',
      'space-in-quoted-chunk-extension',
      'tab-after-value',
      'tab-before-value',
      'tab-in-quoted-chunk-extension',
    ],
  );
});

test('methods narrows the requests', () => {
  assert.deepEqual(
    valuesOf(validRequest({ methods: ['PUT', 'GET'] }), ({ message }) => message.method),
    ['GET', 'PUT'],
  );
});

test("a host and paths reach a server's routes", () => {
  const aimed = validRequest({ host: 'localhost:81', paths: ['/a', '/b?c=d'] });
  assert.deepEqual(
    valuesOf(aimed, ({ message }) => message.host + message.path),
    ['localhost:81/a', 'localhost:81/b'],
  );
  const tunnels = validRequest({ methods: ['CONNECT'], host: 'a.test' });
  check(fc.oneof(aimed, tunnels), ({ wire, message }) => {
    assert.deepEqual(parseRequest(wire).message, message);
    if (message.path === '/b') assert.equal(message.query, 'c=d');
  });
});

test('so do those of an invalid request, unless they are its fault', () => {
  check(invalidRequest({ host: 'localhost:81', paths: ['/a?b'] }), ({ wire, code }) => {
    assert.equal(parseRequest(wire).error.code, code);
    if (!/host|target/.test(code))
      assert.match(Buffer.from(wire).toString('latin1'), / \/a\?b .*\r\nHost: localhost:81\r\n/);
  });
});

test('given headers and a given body are in every request, as its only such', () => {
  const headers = fc.constant({ 'Content-Type': 'application/json', Accept: ['a/b', 'c/d'] });
  const body = fc.constantFrom('', '"é"'.repeat(30), Buffer.from('{}'));
  const aimed = validRequest({ headers, body });
  assert.deepEqual(
    valuesOf(aimed, ({ message }) => message.framing),
    ['chunked', 'length'],
  );
  check(aimed, ({ wire, message }) => {
    assert.deepEqual(parseRequest(wire).message, message);
    assert.deepEqual(
      ['content-type', 'accept'].map((name) => message.headers.get(name)),
      ['application/json', 'a/b, c/d'],
    );
    assert.match(Buffer.from(message.body).toString(), /^(|("é"){30}|{})$/);
  });
  for (const wrong of [{ Host: 'a' }, { A: 'b\r\n' }, { 'A B': 'c' }])
    assert.throws(() => fc.sample(validRequest({ headers: fc.constant(wrong) }), 1), TypeError);
  for (const options of [{ headers: {} }, { body: 'a' }])
    assert.throws(() => validRequest(options), TypeError);
  assert.throws(() => invalidRequest({ paths: [] }), TypeError);
});

test('interim: false leaves out 1xx', () => {
  const classes = (options) =>
    valuesOf(validResponse(options), ({ message }) => `${message.status}`[0]).join('');
  assert.deepEqual([classes(), classes({ interim: false })], ['12345', '2345']);
});

/** What fast-check prints for the smallest value that has this trait, from each of several seeds. */
function counterexamples(arbitrary, hasTrait) {
  const printed = Array.from({ length: 20 }, (_, seed) => {
    const property = fc.property(arbitrary, (value) => !hasTrait(value));
    return fc.stringify(fc.check(property, { seed, numRuns: 1000 }).counterexample[0]);
  });
  return [...new Set(printed)];
}

test('a counterexample is the plainest message, printed as text', () => {
  for (const [arbitrary, hasTrait, wanted] of [
    [validRequest(), () => true, String.raw`{ wire: "GET / HTTP/1.1\r\nHost: a.test\r\n\r\n" }`],
    [
      validRequest(),
      ({ message }) => message.body.length > 0,
      String.raw`{ wire: "GET / HTTP/1.1\r\nHost: a.test\r\nContent-Length: 1\r\n\r\na" }`,
    ],
    [
      validRequest({ methods: ['PUT'] }),
      ({ message }) => message.framing === 'chunked',
      String.raw`{ wire: "PUT / HTTP/1.1\r\nHost: a.test\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n" }`,
    ],
    [
      validResponse(),
      () => true,
      String.raw`{ wire: "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n", method: "GET" }`,
    ],
    [
      invalidRequest(),
      ({ code }) => code === 'missing-host',
      String.raw`{ wire: "POST / HTTP/1.1\r\n\r\n", status: 400, code: "missing-host" }`,
    ],
    [
      invalidResponse(),
      ({ code }) => code === 'invalid-reason',
      String.raw`{ wire: "HTTP/1.1 200 O\x00K\r\n\r\n", code: "invalid-reason" }`,
    ],
  ]) {
    assert.deepEqual(counterexamples(arbitrary, hasTrait), [wanted]);
  }
});

test('a wire or a read prints as a literal of its bytes, and still equals a plain array', () => {
  const wires = validRequest().chain(({ wire }) => fc.tuple(fc.constant(wire), cutIntoReads(wire)));
  check(wires, ([wire, reads]) => {
    for (const array of [wire, ...reads]) {
      const printed = fc.stringify(array);
      assert.match(printed, /^"[ -~]*"$/);
      assert.deepEqual(array, new Uint8Array(Buffer.from(runInThisContext(printed), 'latin1')));
    }
  });
});

test('reads are never empty, and join up to the bytes', () => {
  check(
    fc.uint8Array().chain((bytes) => fc.tuple(fc.constant(bytes), cutIntoReads(bytes))),
    ([bytes, reads]) => {
      assert.ok(reads.every((read) => read.length > 0) && Buffer.concat(reads).equals(bytes));
    },
  );
});

test('wrong arguments throw', () => {
  for (const options of [
    { method: ['GET'] },
    { methods: 'GET' },
    { methods: [] },
    { methods: ['A B'] },
    { host: 'a/b' },
    { paths: ['a'] },
    { paths: ['/a b'] },
  ])
    assert.throws(() => validRequest(options), TypeError);
  assert.throws(() => validResponse({ interim: 0 }), TypeError);
  assert.throws(() => cutIntoReads('abc'), TypeError);
});

test('an invalid request has the given method and headers, and still its one fault', () => {
  const headers = fc.constant({ 'Content-Type': 'application/json' });
  check(invalidRequest({ methods: ['PATCH'], headers }), ({ wire, code }) => {
    assert.equal(parseRequest(wire).error.code, code);
    assert.ok(code === 'invalid-method' || text(wire).startsWith('PATCH '));
    assert.deepEqual(text(wire).match(/(?<=\ncontent-type:[ \t]*)\S.*?(?=[ \t]*\r)/gi), [
      'application/json',
    ]);
  });
});

test('an invalid request has a sound twin with the given body, which does not show in a comparison', () => {
  const methods = ['POST', 'GET', 'OPTIONS'];
  check(fc.uint8Array({ maxLength: 40 }), fc.nat(), (body, seed) => {
    const requests = invalidRequest({ methods, paths: ['/a'], body: fc.constant(body) });
    for (const sample of fc.sample(requests, { seed, numRuns: 5 })) {
      const { message, consumed } = parseRequest(sample.sound);
      assert.deepEqual([message.path, message.body, consumed], ['/a', body, sample.sound.length]);
      assert.equal(parseRequest(sample.wire).error.code, sample.code);
      assert.deepEqual(Object.keys(sample), ['wire', 'status', 'code']);
    }
  });
});

test('a reader that admits the fault gets the same body from both', () => {
  const allow = { bareLf: true, obsFold: true, spaceAfterChunkSize: true, anyHost: true };
  const admitted = invalidRequest({ body: fc.constant('{"é":1}') })
    .map(({ code, wire }) => [code, parseRequest(wire, { allow }).message])
    .filter(([, message]) => message !== undefined);
  assert.deepEqual(
    valuesOf(admitted, ([code, { body }]) => `${code} ${Buffer.from(body)}`),
    ['bare-lf', 'invalid-chunk-size', 'invalid-host', 'missing-host', 'obs-fold'].map(
      (code) => `${code} {"é":1}`,
    ),
  );
});

test('without a body, the content suits the given type', async () => {
  for (const [type, read, wanted] of [
    ['application/problem+json; charset=utf-8', (it) => it.json(), {}],
    ['application/x-www-form-urlencoded', async (it) => [...(await it.formData())], [['a', 'b']]],
    ['multipart/form-data; boundary="x y"', async (it) => [...(await it.formData())], [['a', 'b']]],
    ['application/xml', (it) => it.text(), '<a/>'],
  ]) {
    const headers = { 'Content-Type': type };
    for (const { sound } of fc.sample(invalidRequest({ headers: fc.constant(headers) }), {
      seed: 1,
    }))
      assert.deepEqual(
        await read(new Response(parseRequest(sound).message.body, { headers })),
        wanted,
      );
  }
});

test('paths may be an arbitrary, whose values are checked', () => {
  const paths = fc.integer({ min: 1, max: 3 }).map((id) => `/users/${id}`);
  const wanted = ['/users/1', '/users/2', '/users/3'];
  assert.deepEqual(
    valuesOf(validRequest({ paths }), ({ message }) => message.path),
    wanted,
  );
  assert.deepEqual(
    valuesOf(invalidRequest({ paths }), ({ sound }) => parseRequest(sound).message.path),
    wanted,
  );
  for (const generator of [validRequest, invalidRequest])
    assert.throws(() => fc.sample(generator({ paths: fc.constant('/a b') }), 1), /paths: expected/);
});

test('a query or a path may hold any escape', () => {
  const messages = fc
    .sample(validRequest(), { seed: 1, numRuns: 1000 })
    .map(({ message }) => message);
  for (const part of ['query', 'path']) {
    const all = messages.map((message) => message[part]).join(' ');
    for (const escaped of [/%FF/, /%[a-f]\d/, /%00/, /%F\d(%[89AB].){3}/])
      assert.match(all, escaped);
    assert.doesNotMatch(all, /%(?![\da-f]{2})/i);
  }
});

test('a spelling is named if the head has it, and only then', () => {
  check(validRequest({ body: fc.constant('') }), ({ wire, spellings }) => {
    const all = text(wire);
    const fields = all.match(/^[^\s:;]+:.*/gm).join('\n');
    const found = {
      'absolute-target': /^\S+ http:\/\/\S+ HTTP/m.test(all),
      'tab-in-quoted-chunk-extension': hasQuotedTab(all),
      // The blanks around an empty value stand both before it and after it.
      ...(!/:[ \t]*$/m.test(fields) && {
        'tab-before-value': /^[^:\n]+: ?\t/m.test(fields),
        'space-after-value': / $/m.test(fields),
      }),
    };
    for (const [name, isThere] of Object.entries(found))
      assert.equal(spellings.includes(name), isThere, name);
  });
  const hasTab = ({ spellings }) => spellings.includes('tab-in-quoted-chunk-extension');
  for (const { wire } of fc.sample(validRequest().filter(hasTab), { seed: 1, numRuns: 5 }))
    assert.ok(hasQuotedTab(text(wire)));
});

test('no valid request and no twin repeats a field that is not a list', () => {
  const headers = fc.constant({ ETag: '"a"', a: 'b' });
  for (const aim of [{}, { headers }]) {
    const twins = invalidRequest(aim).map(({ sound }) => parseRequest(sound));
    const repeated = ({ message }) =>
      [...message.headers, ...message.trailers]
        .map(([name]) => name.toLowerCase())
        .filter((name, at, all) => all.indexOf(name) < at);
    for (const requests of [validRequest(aim), twins])
      assert.deepEqual(valuesOf(requests, repeated), ['accept']);
  }
});

/** Without the lines that vary, which leaves the spelling of the fault. */
function spellingOf({ wire, sound }) {
  const common = text(sound)
    .split('\r\n')
    .filter(
      (line) => !/^(content-l|transfer-e|POST |Host: )/i.test(line) && /^[^{\s]+:/.test(line),
    );
  return common.reduce((rest, line) => rest.replace(`\r\n${line}\r\n`, '\r\n'), text(wire));
}
const GUIDE = { methods: ['POST'], paths: ['/a'], body: fc.constant('{}') };

test("the guide's thousand runs meet every spelling for 99 seeds in 100", () => {
  const counts = new Map();
  const numRuns = 10_000;
  for (const spelling of fc.sample(invalidRequest(GUIDE), { seed: 1, numRuns }).map(spellingOf))
    counts.set(spelling, (counts.get(spelling) ?? 0) + 1);
  const missed = [...counts.values()].reduce(
    (sum, count) => sum + (1 - count / numRuns) ** 1000,
    0,
  );
  assert.ok(counts.size > 80 && missed < 0.01, `${counts.size} spellings, missed with ${missed}`);
});

test('a fault is tolerated only if the RFCs ask for no refusal', () => {
  const leave = [
    /\nA: b(\0c|\x01c|\x7f|\rC: d|\nC: d|\r\n[ \t]c)\r\n/,
    /^POST (\*|a\.test:80) |^.* HTTP\/([23]\.0|1\.1 )\r/,
    /chunked, chunked|9{20}|\n10{15}2\r|0\r\nContent-Length: 5\r/,
    /^(?=.*Content-Length: 12\r).*Transfer-Encoding: chunked\r/s,
  ];
  for (const sample of fc.sample(invalidRequest(GUIDE), { seed: 1, numRuns: 1000 })) {
    const spelling = spellingOf(sample);
    assert.equal(
      sample.tolerated,
      leave.some((it) => it.test(spelling)),
      JSON.stringify(spelling),
    );
  }
});

test('both framings come around a body without chunks, unless that could begin a size', () => {
  for (const [body, isUsed] of [
    ['{}', true],
    ['a=b', false],
    ['12', false],
    [' 1', false],
    ['', false],
  ]) {
    const both = invalidRequest({ body: fc.constant(body) }).filter(
      ({ code }) => code === 'conflicting-framing',
    );
    const samples = fc.sample(both, { seed: 1, numRuns: 30 });
    const plain = samples.filter(({ wire }) => !text(wire).endsWith('0\r\n\r\n'));
    assert.deepEqual([plain.length > 0, samples.filter((it) => !it.tolerated)], [isUsed, plain]);
    for (const { wire } of plain) assert.match(text(wire), /Content-Length: 2\r.*\n\r\n\{\}\r\n$/s);
  }
});

test('with an empty body, a faulty request has no content either', () => {
  const requests = invalidRequest({ ...GUIDE, body: fc.constant('') });
  for (const sample of fc.sample(requests, { seed: 1, numRuns: 1000 })) {
    assert.equal(parseRequest(sample.wire).error.code, sample.code);
    assert.doesNotMatch(spellingOf(sample).replace(/^.*?\r\n\r\n/s, ''), /(?<!0)x/);
  }
});
