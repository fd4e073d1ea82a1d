// Every way to write a string body, each with the bytes that must come of it.
import assert from 'node:assert/strict';
import {
  ClientConnection,
  RequestEncoder,
  ResponseEncoder,
  ServerConnection,
  serializeRequest,
  serializeResponse,
} from 'h1codec';
import { bytes, drain, get } from './decode.ts';

/** No message here holds the byte 0xFF, so one that was left unwritten shows. */
export const junk = (size) => new Uint8Array(size).fill(0xff);

const JUNK = { allocate: junk };
const PUT = { method: 'PUT', target: '/', headers: { Host: 'a' } };
const PUT_HEAD = 'PUT / HTTP/1.1\r\nHost: a\r\n';
const OK_HEAD = 'HTTP/1.1 200 OK\r\n';
/** Longer than the room that is kept for a head before a text. */
const LONG_VALUE = 'b'.repeat(2000);

const sized = (head) => (size) => [`${head}Content-Length: ${size}\r\n\r\n`, ''];
const chunked =
  (head, trailers = '') =>
  (size) => [
    `${head}Transfer-Encoding: chunked\r\n\r\n${size.toString(16)}\r\n`,
    `\r\n0\r\n${trailers}\r\n`,
  ];

const encoded = (encoder, body) => [encoder.head, encoder.write(body), encoder.end()];

function sentWhole(connection, send) {
  send(connection);
  return drain(() => connection.takeOutput());
}

function sentInPieces(connection, head, body) {
  connection.begin(head);
  connection.write(body);
  connection.finish();
  return drain(() => connection.takeOutput());
}

function answering(options) {
  const server = new ServerConnection({ ...JUNK, ...options });
  server.push(bytes(get()));
  server.nextRequest();
  return server;
}

/** `write` returns the output's pieces, and `around` the text that is due before and after the body. */
export const WRITERS = [
  ['serializeResponse', (body) => [serializeResponse({ body }, JUNK)], sized(OK_HEAD)],
  ['serializeResponse without allocate', (body) => [serializeResponse({ body })], sized(OK_HEAD)],
  [
    'serializeResponse with a long head',
    (body) => [serializeResponse({ body, headers: { A: LONG_VALUE } })],
    sized(`${OK_HEAD}A: ${LONG_VALUE}\r\n`),
  ],
  [
    'serializeResponse with trailers',
    (body) => [serializeResponse({ body, trailers: { A: 'b' } }, JUNK)],
    chunked(OK_HEAD, 'A: b\r\n'),
  ],
  ['serializeRequest', (body) => [serializeRequest({ ...PUT, body }, JUNK)], sized(PUT_HEAD)],
  ['ResponseEncoder', (body) => encoded(new ResponseEncoder({}, JUNK), body), chunked(OK_HEAD)],
  ['RequestEncoder', (body) => encoded(new RequestEncoder(PUT, JUNK), body), chunked(PUT_HEAD)],
  [
    'a server, whole',
    (body) => sentWhole(answering(), (server) => server.respond({ body })),
    sized(OK_HEAD),
  ],
  ['a server, in pieces', (body) => sentInPieces(answering(), {}, body), chunked(OK_HEAD)],
  [
    'a server that sends in slices',
    (body) => sentInPieces(answering({ clock: () => 0, timeouts: { sendMs: 1 } }), {}, body),
    chunked(`${OK_HEAD}Date: Thu, 01 Jan 1970 00:00:00 GMT\r\n`),
  ],
  [
    'a client, whole',
    (body) => sentWhole(new ClientConnection(JUNK), (client) => client.send({ ...PUT, body })),
    sized(PUT_HEAD),
  ],
  [
    'a client, in pieces',
    (body) => sentInPieces(new ClientConnection(JUNK), PUT, body),
    chunked(PUT_HEAD),
  ],
].map(([name, write, around]) => ({ name, write, around }));

/** Names the first wrong byte, since a diff of some megabytes would not be read. */
export function assertBytes(got, wanted, label) {
  let at = 0;
  while (at < wanted.length && got[at] === wanted[at]) at++;
  if (at < wanted.length || got.length !== wanted.length)
    assert.fail(`${label}: byte ${at} of ${wanted.length} is ${got[at]}, not ${wanted[at]}`);
}

export function checkWriter({ name, write, around }, body, utf8) {
  const [before, after] = around(utf8.length).map(bytes);
  const label = `${name}, ${body.length} code units`;
  assertBytes(Buffer.concat(write(body)), Buffer.concat([before, utf8, after]), label);
}
