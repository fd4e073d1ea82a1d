import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createServer } from 'node:http';
import net from 'node:net';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { invalidRequest, validRequest } from 'h1codec/arbitraries';
import {
  checkInvalid,
  checkValid,
  nodeReads,
  nodeRefuses,
} from '../../docs/examples/server-harness.ts';
import { listen } from '../support/loopback.ts';

test('the harness passes against node:http', () => {
  const args = ['--import', 'tsx', 'docs/examples/server-harness.ts'];
  assert.match(execFileSync(process.execPath, args, { encoding: 'utf8' }), /understood 100 valid/);
});

const users = validRequest({
  methods: ['POST'],
  paths: ['/users'],
  headers: fc.constant({ 'Content-Type': 'application/json' }),
  body: fc.record({ age: fc.integer() }).map(JSON.stringify),
}).filter(nodeReads);
const noServerError = ({ status }) => assert.ok(status < 500, 'a 5xx');
const causedBy =
  (words) =>
  ({ cause }) =>
    words.test(cause.message);

/** A JSON route that answers after an `await`. */
async function serve(t, answer) {
  const server = createServer(async (request, response) => {
    const body = await request.toArray().then(Buffer.concat, () => null);
    await sleep(1);
    if (body !== null)
      answer(response, request.headers['content-type'] === 'application/json' && JSON.parse(body));
  });
  return { port: (await listen(t, server)).port, seed: 1, numRuns: 40, endOnFailure: true };
}

test('it sees every answer of an async JSON route, and finds a fault that is planted there', async (t) => {
  const statuses = [];
  const sound = await serve(t, (response, user) =>
    response.writeHead('age' in user ? 201 : 400).end(),
  );
  await checkValid(sound, users, ({ status }) => statuses.push(status));
  assert.deepEqual(statuses, Array(40).fill(201));
  const faulty = await serve(t, (response, { age }) =>
    response.writeHead(age < 0 ? 500 : 201).end(),
  );
  await assert.rejects(checkValid(faulty, users, noServerError), causedBy(/a 5xx/));
});

test('it fails when a valid request gets no answer', async (t) => {
  for (const [answer, words] of [
    [() => {}, /no answer within/],
    [(response) => response.destroy(), /closed without an answer/],
  ]) {
    const settings = { ...(await serve(t, answer)), waitMs: 100 };
    await assert.rejects(checkValid(settings, users, noServerError), causedBy(words));
  }
});

test('it fails when an invalid request is accepted', async (t) => {
  const lenient = createServer({ insecureHTTPParser: true }, (_, response) =>
    sleep(1).then(() => response.end()),
  );
  const settings = { port: (await listen(t, lenient)).port, seed: 1, endOnFailure: true };
  await assert.rejects(
    checkInvalid(settings, invalidRequest().filter(nodeRefuses)),
    causedBy(/with 200/),
  );
});

test('it fails when its aim is wrong, whether the server says so early or late', async (t) => {
  const requests = invalidRequest({ paths: ['/usres'] }).filter(nodeRefuses);
  for (const status of [404, 405]) {
    const early = await listen(
      t,
      createServer((_, response) => response.writeHead(status).end()),
    );
    const late = await serve(t, (response) => response.writeHead(status).end());
    for (const { port } of [early, late])
      await assert.rejects(checkInvalid({ ...late, port }, requests), causedBy(/aim is wrong/));
  }
});

test('it fails a server that refuses the sound twin too, and says which it may be', async (t) => {
  const answering = (status) => (request, response) =>
    request.resume().on('end', () => response.writeHead(status).end());
  const onData = (act) =>
    net.createServer((socket) => socket.on('error', () => {}).once('data', () => act(socket)));
  for (const [server, words] of [
    [
      onData((socket) => socket.end('HTTP/1.1 500 \r\n\r\n')),
      /aim is wrong, or the server.* got 500/,
    ],
    [onData((socket) => socket.destroy()), /aim is wrong, or the server.* got no answer/],
    [createServer(answering(503)), /aim is wrong, or the server.* got 503/],
    [createServer(() => {}), /aim is wrong, or the server.*no answer within/],
    [
      createServer({ insecureHTTPParser: true }, answering(422)),
      /was admitted.* 422 too; give a body/,
    ],
  ]) {
    const settings = {
      port: (await listen(t, server)).port,
      seed: 1,
      endOnFailure: true,
      waitMs: 500,
    };
    await assert.rejects(
      checkInvalid(settings, invalidRequest().filter(nodeRefuses)),
      causedBy(words),
    );
  }
  const strict = { port: (await listen(t, createServer(answering(422)))).port, seed: 1 };
  await checkInvalid(strict, invalidRequest({ methods: ['POST', 'HEAD'] }).filter(nodeRefuses));
});

test('a request that has no twin is judged by its own answer, and by a probe of its route', async (t) => {
  const withoutTwin = invalidRequest({ paths: ['/a'] })
    .filter(nodeRefuses)
    .map((sample) => ({ ...sample }));
  const answering = (status) => serve(t, (response) => response.writeHead(status).end());
  await checkInvalid(await answering(400), withoutTwin);
  await assert.rejects(checkInvalid(await answering(404), withoutTwin), causedBy(/aim is wrong/));
});

test('a counterexample shows its bytes once, as a readable literal', async (t) => {
  const settings = { ...(await serve(t, (response) => response.end())), endOnFailure: false };
  const requests = validRequest({ methods: ['POST'], body: fc.constant('{"name":"\\\\"}') });
  const { message } = await checkValid(settings, requests.filter(nodeReads), () =>
    assert.fail(),
  ).catch((error) => error);
  assert.equal(message.split(String.raw`{\"name\":\"\\\\\"}`).length, 2, message);
});

test('a judge may give false, or reject', async (t) => {
  const settings = await serve(t, (response) => response.end());
  for (const judge of [({ status }) => status === 201, async () => assert.fail()])
    await assert.rejects(checkValid(settings, users, judge));
});

test('an answer that never ends, or passes the limit, fails and is not shrunk', async (t) => {
  const chunked = 'HTTP/1.1 200 \r\nTransfer-Encoding: chunked\r\n\r\n';
  const valid = (settings) => checkValid(settings, users, noServerError);
  const invalid = (settings) => checkInvalid(settings, invalidRequest());
  for (const [check, first, again, words, connections] of [
    [valid, chunked, '1\r\n.\r\n', /no final answer had ended after 1500 ms/, 1],
    [invalid, '', 'HTTP/1.1 102 \r\n\r\n', /no final answer had ended after 1500 ms/, 2],
    [valid, 'HTTP/1.1 200 \r\nContent-Length: 999999999\r\n\r\n', '', /maxBodyBytes/, 1],
  ]) {
    const server = net.createServer((socket) => {
      const timer = setInterval(() => socket.write(again), 10);
      socket.on('error', () => {}).on('close', () => clearInterval(timer));
      socket.resume().write(first);
    });
    const { port, sockets } = await listen(t, server);
    await assert.rejects(check({ port, seed: 1, waitMs: 150 }), causedBy(words));
    assert.equal(sockets.size, connections);
  }
});
