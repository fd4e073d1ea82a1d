// Ordinary traffic beyond the six workloads: a sweep of head size, read size, field count, value
// content and body size, through each way in.
import { Buffer } from 'node:buffer';
import { nativeLlhttp, nativeLlhttpWhole } from './callback-peers.ts';
import { browser, head, host, pick, randomText, response, small, token, word } from './messages.ts';
import { connected, pure, pureWithOptions, streaming, whole } from './ours.ts';
import type { Parser } from './sink.ts';
import { type Shape, type Workload, workload } from './workloads.ts';

export interface Case {
  readonly group: string;
  readonly workload: () => Workload;
  readonly parsers: readonly [ours: Parser, peer: Parser];
  readonly name: string;
}

/** What one TCP packet carries on Ethernet. */
const SEGMENT = 1448;
const SIDES = ['request', 'response'] as const;
const KB = 1000;

const sizeOf = (bytes: number): string => (bytes < 1e6 ? `${bytes / KB} KB` : `${bytes / 1e6} MB`);
const withLines = (message: string, ...lines: string[]): string =>
  message.replace('\r\n\r\n', () => `\r\n${head(...lines)}`);
const bare = (side: Workload['side']): string =>
  side === 'request' ? small() : head('HTTP/1.1 200 OK', 'Server: nginx', 'Content-Length: 0');

/** Adds lines until the head has about that size. */
function grown(message: string, size: number, line: (room: number) => string): string {
  const lines = [];
  for (let room = size - message.length; room > 12; room -= lines[lines.length - 1].length + 2)
    lines.push(line(room));
  return lines.length === 0 ? message : withLines(message, ...lines);
}

function cookies(size: number): string {
  let text = `${word()}=1`;
  while (text.length < size) text += `; ${word()}=${token(20, 160)}`;
  return `${text.slice(0, size - 1)}0`;
}

/** A signed-in browser has a few long values. A site's answer has a policy, and many cookies. */
function longValues(side: Workload['side'], size: number): string {
  if (side === 'request') {
    const name = (): string => pick(['Cookie', 'Authorization', 'X-Session']);
    const start = size < KB ? small() : browser();
    return grown(start, size, (room) => `${name()}: ${cookies(Math.min(room, 4000))}`);
  }
  const policy = `Content-Security-Policy: default-src ${cookies(Math.floor(size / 3))}`;
  const cookie = (): string => `Set-Cookie: ${word()}=${token(40, 300)}; Path=/; Secure; HttpOnly`;
  return grown(withLines(bare(side), policy), size, cookie);
}

const shortFields = (side: Workload['side'], size: number): string =>
  grown(bare(side), size, () => `X-${word()}-${word()}: ${token(8, 60)}`);

function withBody(side: Workload['side'], size: number, chunkSize?: number): string {
  const start =
    side === 'request' ? [`PUT /${word()} HTTP/1.1`, `Host: ${host()}`] : ['HTTP/1.1 200 OK'];
  const fill = (count: number): string => token(100, 100).repeat(count / 100);
  if (chunkSize === undefined) return head(...start, `Content-Length: ${size}`) + fill(size);
  const chunk = `${chunkSize.toString(16)}\r\n${fill(chunkSize)}\r\n`;
  return `${head(...start, 'Transfer-Encoding: chunked')}${chunk.repeat(size / chunkSize)}0\r\n\r\n`;
}

const utf8 = (count: number): string =>
  Buffer.from(`a${randomText('éüßñ日本語дя ab', count, count)}z`).toString('latin1');
const toHost = (name: string): string => small().replace(/Host: .*/, `Host: ${name}`);
const toTarget = (target: string): string => small().replace(/\/\S*/, () => target);

const SPELLINGS: Record<string, () => string> = {
  'an IPv6 Host': () => toHost(pick(['[::1]:8080', '[2001:db8::8a2e:370:7334]', '[fe80::1]:443'])),
  'an IPv4 Host': () => toHost('192.168.1.20:8080'),
  'an absolute target': () => toTarget(`http://${host()}/${word()}?${word()}=1`),
  'an uncommon method': () => small().replace('GET', pick(['PROPFIND', 'REPORT', 'PURGE'])),
  'OPTIONS *': () => toTarget('*').replace('GET', 'OPTIONS'),
  'Connection: Keep-Alive': () => withLines(small(), 'Connection: Keep-Alive'),
  'Connection: keep-alive, TE': () =>
    withLines(small(), 'Connection: keep-alive, TE', 'TE: trailers'),
  'Expect: 100-continue': () => withLines(withBody('request', 100), 'Expect: 100-continue'),
  'names in capitals': () => browser().replace(/^[\w-]+:/gm, (name) => name.toUpperCase()),
  'a 2 KB query': () => toTarget(`/${word()}?q=${token(2000, 2000)}`),
  'a 2 KB query with "!" and "?"': () =>
    toTarget(`/maps/!3m1?q=!${token(999, 999)}?${token(999, 999)}`),
  'a 2 KB value in UTF-8': () => withLines(small(), `X-Title: ${utf8(1000)}`),
  'a 2 KB value after a tab': () => withLines(small(), `Cookie: a=1;\t${cookies(2000)}`),
  'a trailer': () =>
    `${withBody('request', 100, 100).slice(0, -2)}Digest: ${token(44, 44)}\r\n\r\n`,
};

function listCases(): Case[] {
  const cases: Case[] = [];
  function add(
    group: string,
    name: string,
    make: () => string,
    shape: Shape,
    ours = streaming,
    peer = nativeLlhttp,
  ): void {
    const build = (): Workload => workload(name, make, { count: 64, ...shape });
    cases.push({ group, name, workload: build, parsers: [ours, peer] });
  }
  const fills = { 'long values': longValues, 'short fields': shortFields };

  for (const side of SIDES) {
    for (const [fill, make] of Object.entries(fills)) {
      for (const size of [500, 1500, 3 * KB, 7 * KB, 16 * KB]) {
        const name = `${side}, ${sizeOf(size)} of ${fill}`;
        add('Heads in two reads', name, () => make(side, size), { side, readSize: 0.5 });
        if (size > SEGMENT)
          add('Heads in segments', name, () => make(side, size), { side, readSize: SEGMENT });
      }
      // More short fields than that would pass the default limit.
      for (const size of [9 * KB, 20 * KB, make === longValues ? 60 * KB : 40 * KB]) {
        const name = `${side}, ${sizeOf(size)} of ${fill}`;
        add('Large heads in one read', name, () => make(side, size), { side, count: 16 });
      }
    }
  }
  add('Heads in two reads', 'a small GET', small, { readSize: 0.5 });
  for (const [name, make] of Object.entries(SPELLINGS)) add('Spellings', name, make, {});

  add('Whole messages', 'a small GET, nextMessage', small, {}, whole);
  add('Whole messages', 'a small GET, parseRequest', small, {}, pure);
  add('Whole messages', 'a small GET, parseRequest with options', small, {}, pureWithOptions);
  add('Whole messages', 'a response, nextMessage', response, { side: 'response' }, whole);
  add('Whole messages', 'a response, parseResponse', response, { side: 'response' }, pure);
  add(
    'Whole messages',
    '20 KB of long values, parseRequest',
    () => longValues('request', 20 * KB),
    {},
    pure,
  );

  const SOCKET_READ = 2 ** 16;
  for (const size of [2 * KB, 20 * KB]) {
    add('Bodies in pieces', `${sizeOf(size)} in one read`, () => withBody('request', size), {});
  }
  add('Bodies in pieces', '20 KB in segments', () => withBody('request', 20 * KB), {
    readSize: SEGMENT,
  });
  add('Bodies in pieces', '64 KB in chunks of 4 KB', () => withBody('response', 64 * KB, 4 * KB), {
    side: 'response',
  });
  add('Bodies in pieces', '256 pipelined GETs', small, { count: 256, messagesPerRead: 256 });
  for (const [size, readSize, chunkSize] of [
    [3 * KB, SEGMENT],
    [20 * KB, SEGMENT],
    [20 * KB, 2 ** 14],
    [100 * KB, SOCKET_READ],
    [300 * KB, SEGMENT],
    [300 * KB, SOCKET_READ],
    [300 * KB, SOCKET_READ, 4 * KB],
    [1e6, SOCKET_READ],
    [1e7, SOCKET_READ],
  ]) {
    const name = `${sizeOf(size)}${chunkSize ? ', chunked,' : ''} in reads of ${readSize}`;
    const shape = { readSize, count: size > 1e6 ? 1 : 4 };
    add(
      'Whole bodies',
      name,
      () => withBody('request', size, chunkSize),
      shape,
      whole,
      nativeLlhttpWhole,
    );
  }

  // llhttp writes nothing, so these are no race. They show whether a shape costs a connection more.
  for (const side of SIDES) {
    const group = 'Connections, which also write';
    add(group, `${side}, small`, () => bare(side), { side }, connected);
    add(
      group,
      `${side}, 7 KB in segments`,
      () => longValues(side, 7 * KB),
      { side, readSize: SEGMENT },
      connected,
    );
    add(group, `${side}, 20 KB in one read`, () => longValues(side, 20 * KB), { side }, connected);
  }
  return cases;
}

export const CASES: readonly Case[] = listCases();
