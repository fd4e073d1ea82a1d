// The harness against servers that are strict but for one fault, with the route of the fuzzing guide.
import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseRequest } from 'h1codec';
import { invalidRequest, validRequest } from 'h1codec/arbitraries';
import { checkInvalid, checkValid, nodeRefuses } from '../../docs/examples/server-harness.ts';
import { requestFlaws } from '../../src/arbitraries/flaws.ts';
import { bytes, text } from '../support/byte-strings.ts';
import { listen } from '../support/loopback.ts';

const AIM = {
  methods: ['POST'],
  paths: ['/users'],
  headers: fc.constant({ 'Content-Type': 'application/json' }),
  body: fc.constant('{"name":"Ada","age":36}'),
};
const answer = (status, body = '') =>
  `HTTP/1.1 ${status} \r\nContent-Length: ${body.length}\r\n\r\n${body}`;
const statusFor = ({ body }) => (/^\{.*\}$/.test(text(body)) ? 201 : 400);

/**
 * `mend` rewrites the input before it is parsed. `refuse` answers a fault, and may return input to go on with.
 * `after` gives the input that is left after a request, or null to read no more. `seen` gets all the input.
 */
async function serve(t, quirks = {}) {
  const { mend = String, after = (rest) => rest, seen = [] } = quirks;
  const { refuse = (socket) => void socket.end(answer(400)) } = quirks;
  const server = createServer((socket) => {
    let input = '';
    const place = seen.push('') - 1;
    socket.on('error', () => {});
    socket.on('data', (data) => {
      seen[place] += text(data);
      if (input !== null) input += text(data);
      while (input?.includes('\r\n\r\n')) {
        const mended = mend(input);
        const { kind, message, consumed, error } = parseRequest(bytes(mended));
        if (kind === 'incomplete') return;
        if (kind === 'message') socket.write(answer(statusFor(message)));
        if (kind === 'message') input = after(mended.slice(consumed), message);
        else input = refuse(socket, mended, error) ?? null;
      }
    });
  });
  const { port } = await listen(t, server);
  return { port, seed: 1, numRuns: 1000, endOnFailure: true, waitMs: 300 };
}

const failsWith = (check, words) =>
  assert.rejects(check, ({ cause }) => assert.match(cause.message, words) ?? true);
const mustRefuse = invalidRequest(AIM).filter(({ tolerated }) => !tolerated);
const only = (wanted) =>
  invalidRequest(AIM).filter(({ wire, code }) => wanted.test(code + text(wire)));

const lengthWins = (input) =>
  /^content-length: \d+$/im.test(input.split('\r\n\r\n')[0])
    ? input.replace('Transfer-Encoding: chunked\r\n', '')
    : input;

/** It answers a faulty head, and takes what follows for the next request. */
const staysOpenAfter =
  (words, page = answer(400)) =>
  (socket, input, { code }) => {
    if (!words.test(code + input)) return void socket.end(answer(400));
    socket.write(page);
    return input.slice(input.indexOf('\r\n\r\n') + 4);
  };

test('a strict server passes, and is asked again just where the table says that it must close', async (t) => {
  const refuse = (socket) => {
    socket.write(answer(400, answer(200)));
    socket.on('data', (data) => data.includes('OPTIONS *') && socket.end('no response'));
  };
  const seen = [];
  const settings = { ...(await serve(t, { seen, refuse })), numRuns: 1 };
  const headers = fc.constant({ 'X-Note': 'gzip, chunked' });
  const samples = fc.sample(invalidRequest({ ...AIM, headers }), { seed: 1, numRuns: 1500 });
  for (const { name, ruling } of requestFlaws()) {
    const place = seen.length;
    await checkInvalid(settings, fc.constant(samples.find((it) => it.name === name)));
    assert.equal(seen[place].includes('OPTIONS * HTTP/1.1'), ruling.due.endsWith('close'), name);
  }
});

test('a server that refuses a faulty chunk and goes on fails, though it is silent after others', async (t) => {
  function refuse(socket, input) {
    socket.write(answer(400));
    return input.includes('\n0x') ? '' : null;
  }
  const settings = await serve(t, { refuse });
  await failsWith(checkInvalid(settings, only(/^invalid-chunk-size/)), /did not close/);
});

test('a server that admits one spelling of a framing field fails, under either filter', async (t) => {
  for (const [mend, code] of [
    [lengthWins, 'conflicting-framing'],
    [(input) => input.replace('Transfer-Encoding :', 'Transfer-Encoding:'), 'invalid-header-name'],
    [(input) => input.replace(/\v(?=chunked)/, ''), 'invalid-header-value'],
    [(input) => input.replace(/(?<=chunked)\f/, ''), 'invalid-header-value'],
    [(input) => input.replace('Length: +', 'Length: '), 'invalid-content-length'],
  ]) {
    const settings = await serve(t, { mend });
    for (const requests of [mustRefuse, invalidRequest(AIM).filter(nodeRefuses)])
      await failsWith(
        checkInvalid(settings, requests),
        RegExp(`(admitted.* 201|not close after its 400) \\(${code}\\)`),
      );
  }
});

test('a server in which the length wins fails, even if it reads no second request', async (t) => {
  const settings = await serve(t, { mend: lengthWins, after: () => null });
  await failsWith(checkInvalid(settings, only(/^conflicting-framing/)), /admitted.* 201/);
});

test('a server that refuses a faulty framing field, and then runs the body, fails', async (t) => {
  for (const fault of [
    /^invalid-content-length/,
    /Content-Length :/,
    /chunked\v/,
    /xchunked/,
    /9{20}/,
  ]) {
    for (const page of [answer(400, 'No.'), 'HTTP/1.1 400 \r\n\r\n']) {
      const settings = await serve(t, { refuse: staysOpenAfter(fault, page) });
      await failsWith(checkInvalid(settings, only(fault)), /did not close after its 400.*smuggled/);
    }
  }
});

test('one that stays open after another fault passes', async (t) => {
  for (const fault of [/^\w+-host/, /, chunked\r/]) {
    const settings = await serve(t, { refuse: staysOpenAfter(fault) });
    await checkInvalid({ ...settings, numRuns: 20 }, only(fault));
  }
});

test('one that stays open after a body that only passes its own limit passes', async (t) => {
  const settings = { ...(await serve(t)), numRuns: 1 };
  for (const rest of [
    'Content-Length: 2\r\n\r\nno',
    'Transfer-Encoding: chunked\r\n\r\n2\r\nno\r\n0\r\n\r\n',
  ]) {
    const wire = `POST / HTTP/1.1\r\nHost: a\r\n${rest}`;
    const sample = {
      wire: bytes(wire),
      sound: bytes(wire.replace('no', '{}')),
      code: 'body-too-large',
    };
    await checkInvalid(settings, fc.constant(sample));
  }
});

test('one that never ends its refusal passes, and is waited for once for each spelling', async (t) => {
  const seen = [];
  function refuse(socket) {
    socket.write('HTTP/1.1 400 \r\nTransfer-Encoding: chunked\r\n\r\n');
    const timer = setInterval(() => socket.write('1\r\n.\r\n'), 20);
    socket.on('close', () => clearInterval(timer));
  }
  await checkInvalid({ ...(await serve(t, { seen, refuse })), numRuns: 30 }, only(/Length: [+-]/));
  assert.equal(seen.filter((input) => input.includes('OPTIONS *')).length, 2);
});

test('a redirect is no refusal', async (t) => {
  for (const status of [301, 399]) {
    const settings = await serve(t, { refuse: (socket) => void socket.end(answer(status)) });
    await failsWith(checkInvalid(settings, mustRefuse), RegExp(`admitted.* ${status}`));
  }
});

test('with reuse, a server that leaves trailers unread, or reads only one request, fails', async (t) => {
  const anyAnswer = () => {};
  const unread = (rest, { trailers }) =>
    [...trailers].map((line) => `${line.join(': ')}\r\n`).join('') + rest;
  for (const [after, words] of [
    [unread, /second request.*400, but not on a connection of its own.*unread/],
    [() => null, /second request.*no answer within.*nothing after it/],
  ]) {
    const settings = { ...(await serve(t, { after })), numRuns: 50 };
    await checkValid(settings, validRequest(AIM), anyAnswer);
    await failsWith(checkValid({ ...settings, reuse: true }, validRequest(AIM), anyAnswer), words);
  }
});

test('a second request is another sample, and follows only where the connection stays open', async (t) => {
  const seen = [];
  const judged = [];
  const settings = { ...(await serve(t, { seen })), numRuns: 60, reuse: true };
  await checkValid(settings, validRequest(AIM), (_, request) => judged.push(request));
  const sent = seen.flatMap((input) => {
    const { message, consumed } = parseRequest(bytes(input));
    const rest = input.slice(consumed);
    assert.equal(rest !== '', message.version === '1.1' && message.keepAlive && !message.upgrade);
    assert.notEqual(rest, input.slice(0, consumed));
    return rest ? [message, parseRequest(bytes(rest)).message] : [message];
  });
  assert.ok(sent.length > 80);
  assert.deepEqual(judged, sent);
});

test('a 1xx before a refusal is no second answer', async (t) => {
  const refuse = (socket) => void socket.end(`HTTP/1.1 100 \r\n\r\n${answer(400)}`);
  await checkInvalid({ ...(await serve(t, { refuse })), numRuns: 5 }, only(/Length: \+/));
});
