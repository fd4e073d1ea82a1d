import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { ParseErrorCode } from '../message/errors.js';
import { checkOptions } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { type Aim, checkAim, givenLines, without } from './aim.js';
import { join, LETTERS, oneOf, ordinaryLines, textOf } from './pieces.js';
import { sampleOf } from './printing.js';

/** A request with one fault, and the answer that it is due. */
export interface InvalidRequest {
  readonly wire: Bytes;
  readonly status: number;
  /** The fault, as h1codec names it. */
  readonly code: ParseErrorCode;
}

/** A response to GET with one fault. Its `status` is 502, which a proxy would answer with. */
export type InvalidResponse = InvalidRequest;

/** The parts of a message. A fault replaces some of them. */
interface Parts {
  readonly method: string;
  readonly target: string;
  readonly version: string;
  readonly status: string;
  readonly host: string;
  readonly lines: string;
  readonly body: string;
}

type Flaw = [code: ParseErrorCode, parts: Partial<Parts>[], status?: number];

const LAST_CHUNK = '0\r\n\r\n';

const withLines = (...texts: string[]): Partial<Parts>[] =>
  texts.map((text) => ({ lines: `${text}\r\n`, body: LAST_CHUNK }));
const withValues = (name: string, ...values: string[]): Partial<Parts>[] =>
  withLines(...values.map((value) => `${name}: ${value}`));
const withChunks = (...bodies: string[]): Partial<Parts>[] =>
  bodies.map((body) => ({ lines: 'Transfer-Encoding: chunked\r\n', body: body + LAST_CHUNK }));

const withPart = (name: keyof Parts, ...texts: string[]): Partial<Parts>[] =>
  texts.map((text) => ({ [name]: text }));

function sharedFlaws(): Flaw[] {
  return [
    ['invalid-header-name', withLines(': b', 'A b', 'A\xe9: b', 'Content-Length : 5')],
    ['invalid-header-value', withValues('A', 'b\0c', 'b\x01c', 'b\x7f')],
    ['invalid-version', withPart('version', 'http/1.1', 'HTTP/1', 'HTTP/1.11')],
    ['unsupported-version', withPart('version', 'HTTP/2.0', 'HTTP/3.0'), 505],
    ['bare-cr', [...withValues('A', 'b\rC: d'), ...withChunks('1\rx\r\n')]],
    ['bare-lf', withChunks('1\nx\r\n', '1\r\nx\n', '1;a\nx\r\n')],
    ['invalid-content-length', withValues('Content-Length', '', '+5', '-5', '0x5', '5.0', '0 5')],
    ['conflicting-content-length', withValues('Content-Length', '5, 0', '0\r\nContent-Length: 5')],
    [
      'conflicting-framing',
      withLines(
        'Content-Length: 5\r\nTransfer-Encoding: chunked',
        'Transfer-Encoding: chunked\r\nContent-Length: 5',
      ),
    ],
    [
      'invalid-transfer-encoding',
      [
        ...withValues('Transfer-Encoding', 'chunked, chunked'),
        { ...withChunks('')[0], version: 'HTTP/1.0' },
      ],
    ],
    ['invalid-chunk-size', withChunks('\r\n', '-1\r\nx\r\n', '0x1\r\nx\r\n', ' 1\r\nx\r\n')],
    ['invalid-chunk-extension', withChunks('1;\r\nx\r\n', '1;a="b\r\nx\r\n', '1;a\0\r\nx\r\n')],
    ['invalid-chunk-end', withChunks('1\r\nxy\r\n', '1\r\nx\r\r\n')],
    ['forbidden-trailer', withChunks('0\r\nContent-Length: 5\r\n\r\n')],
    [
      'body-too-large',
      [...withValues('Content-Length', '9'.repeat(20)), ...withChunks(`1${'0'.repeat(16)}\r\n`)],
      413,
    ],
  ];
}

function requestFlaws(): Flaw[] {
  return [
    ['invalid-method', withPart('method', '', 'G@T', 'GE\0T', 'G\xc9T')],
    [
      'invalid-target',
      withPart('target', '*', 'a.test:80', 'http://user@a.test/', '/a\0', '/a\x7f'),
    ],
    ['invalid-version', withPart('version', 'HTTP/1.1 ', 'b HTTP/1.1')],
    ['missing-host', [{ host: '' }]],
    ['repeated-host', withValues('Host', 'a.test', 'b.test')],
    [
      'invalid-host',
      ['a b', 'a/b', 'a:b', 'a@b', '[::1'].map((host) => ({ host: `Host: ${host}\r\n` })),
    ],
    ['invalid-header-name', withLines('A : b', 'A\t: b')],
    ['bare-lf', withValues('A', 'b\nC: d')],
    ['obs-fold', withValues('A', 'b\r\n c', 'b\r\n\tc')],
    [
      'invalid-transfer-encoding',
      withValues('Transfer-Encoding', 'gzip', 'xchunked', 'chunked, gzip'),
    ],
    ['unsupported-transfer-encoding', withValues('Transfer-Encoding', 'unknown, chunked'), 501],
    ['invalid-chunk-size', withChunks('1 \r\nx\r\n')],
  ];
}

function responseFlaws(): Flaw[] {
  return [
    ['invalid-status', withPart('status', 'OK', '20 OK', '2000 OK', '099 OK', '-200 OK', '200OK')],
    ['invalid-reason', withPart('status', '200 O\0K', '200 O\x7fK')],
    ['invalid-version', withPart('version', 'ICY', 'RTSP/1.0', '<html>')],
    ['invalid-transfer-encoding', withValues('Transfer-Encoding', 'identity', 'chunked;a=b')],
    ['obs-fold', withValues('Content-Length', '5\r\n 5')],
  ];
}

interface Flawed {
  readonly code: ParseErrorCode;
  readonly status: number;
  readonly flaw: Partial<Parts>;
  /** All that follows the start line and Host. */
  readonly rest: string;
}

/** Each kind of fault is as likely as any other, however many spellings it has. */
function anyFlaw(flaws: Flaw[], headers?: Aim['headers']): Arbitrary<Flawed> {
  return fc
    .tuple(
      oneOf(...flaws),
      fc.noBias(fc.nat(59)),
      ordinaryLines(3),
      ordinaryLines(3),
      givenLines(headers),
    )
    .map(([[code, choices, status = 400], pick, before, after, given]) => {
      const flaw = choices[pick % choices.length];
      const { lines = '', body = '' } = flaw;
      const head = [...without(before, given), ...given, lines, ...without(after, given)];
      return { code, status, flaw, rest: join([...head, '\r\n', body]).wire };
    });
}

/**
 * Requests with one fault each, among them the spellings that smuggling uses. None depends on a
 * configurable limit. The RFCs let a lenient server admit a few, such as `bare-lf` and `obs-fold`.
 * To reach a real server's routes, give its `host` and `paths`, and the `headers` without which a route
 * leaves its body unread. With `paths`, the method is POST unless `methods` is given.
 *
 * @example
 * fc.assert(fc.property(invalidRequest(), ({ wire, status }) => myStatusFor(wire) === status));
 */
export function invalidRequest(options: Aim = {}): Arbitrary<InvalidRequest> {
  checkOptions(options, ['methods', 'host', 'paths', 'headers']);
  checkAim(options);
  const { host = 'a.test', paths, headers, methods = paths ? ['POST'] : ['POST', 'PUT'] } = options;
  return fc
    .tuple(
      anyFlaw([...requestFlaws(), ...sharedFlaws()], headers),
      oneOf(...methods),
      paths ? oneOf(...paths) : textOf(LETTERS, 0, 12).map((text) => `/${text}`),
    )
    .map(([{ code, status, flaw, rest }, usualMethod, path]) => {
      const { method = usualMethod, target = path, version = 'HTTP/1.1' } = flaw;
      const wire = `${method} ${target} ${version}\r\n${flaw.host ?? `Host: ${host}\r\n`}${rest}`;
      return sampleOf(wire, { status, code }, 'status', 'code');
    });
}

/**
 * Responses with one fault each, which shows before the connection closes. The habits of real servers
 * that h1codec admits by default are not among them.
 *
 * @example
 * await fc.assert(fc.asyncProperty(invalidResponse(), ({ wire }) => assert.rejects(myClientReads(wire))));
 */
export function invalidResponse(): Arbitrary<InvalidResponse> {
  return anyFlaw([...responseFlaws(), ...sharedFlaws()]).map(({ code, flaw, rest }) => {
    const { version = 'HTTP/1.1', status = '200 OK' } = flaw;
    return sampleOf(`${version} ${status}\r\n${rest}`, { status: 502, code }, 'code');
  });
}
