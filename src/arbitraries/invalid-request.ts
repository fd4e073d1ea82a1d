import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { ParseErrorCode } from '../message/errors.js';
import { fromByteString } from '../syntax/byte-string.js';
import type { Bytes } from '../syntax/bytes.js';
import { join, LETTERS, ordinaryLines, textOf } from './pieces.js';

/** A request with one fault, and the answer that it is due. */
export interface InvalidRequest {
  readonly wire: Bytes;
  readonly status: number;
  /** The fault, as h1codec names it. */
  readonly code: ParseErrorCode;
}

/** The parts of a request. A fault replaces some of them. */
interface Parts {
  readonly method: string;
  readonly target: string;
  readonly version: string;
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

function listFlaws(): Flaw[] {
  return [
    ['invalid-method', ['', 'G@T', 'GE\0T', 'G\xc9T'].map((method) => ({ method }))],
    [
      'invalid-target',
      ['*', 'a.test:80', 'http://user@a.test/', '/a\0', '/a\x7f'].map((target) => ({ target })),
    ],
    [
      'invalid-version',
      ['http/1.1', 'HTTP/1', 'HTTP/1.11', 'HTTP/1.1 ', 'b HTTP/1.1'].map((version) => ({
        version,
      })),
    ],
    ['unsupported-version', ['HTTP/2.0', 'HTTP/3.0'].map((version) => ({ version })), 505],
    ['missing-host', [{ host: '' }]],
    ['repeated-host', withValues('Host', 'a.test', 'b.test')],
    [
      'invalid-host',
      ['a b', 'a/b', 'a:b', 'a@b', '[::1'].map((host) => ({ host: `Host: ${host}\r\n` })),
    ],
    [
      'invalid-header-name',
      withLines('A : b', 'A\t: b', ': b', 'A b', 'A\xe9: b', 'Content-Length : 5'),
    ],
    ['invalid-header-value', withValues('A', 'b\0c', 'b\x01c', 'b\x7f')],
    ['bare-cr', [...withValues('A', 'b\rC: d'), ...withChunks('1\rx\r\n')]],
    [
      'bare-lf',
      [...withValues('A', 'b\nC: d'), ...withChunks('1\nx\r\n', '1\r\nx\n', '1;a\nx\r\n')],
    ],
    ['obs-fold', withValues('A', 'b\r\n c', 'b\r\n\tc')],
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
      withValues('Transfer-Encoding', 'gzip', 'xchunked', 'chunked, gzip', 'chunked, chunked'),
    ],
    ['invalid-transfer-encoding', [{ ...withChunks('')[0], version: 'HTTP/1.0' }]],
    ['unsupported-transfer-encoding', withValues('Transfer-Encoding', 'unknown, chunked'), 501],
    [
      'invalid-chunk-size',
      withChunks('\r\n', '-1\r\nx\r\n', '0x1\r\nx\r\n', ' 1\r\nx\r\n', '1 \r\nx\r\n'),
    ],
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

/**
 * Requests with one fault each, among them the spellings that smuggling uses. None depends on a
 * configurable limit. The RFCs let a lenient server admit a few, such as `bare-lf` and `obs-fold`.
 *
 * @example
 * fc.assert(fc.property(invalidRequest(), ({ wire, status }) => myStatusFor(wire) === status));
 */
export function invalidRequest(): Arbitrary<InvalidRequest> {
  const flaws = fc
    .constantFrom(...listFlaws())
    .chain(([code, choices, status = 400]) =>
      fc.constantFrom(...choices).map((flaw) => ({ code, status, flaw })),
    );
  return fc
    .tuple(
      flaws,
      fc.constantFrom('POST', 'PUT'),
      textOf(LETTERS, 0, 12),
      ordinaryLines(3),
      ordinaryLines(3),
    )
    .map(([{ code, status, flaw }, usualMethod, path, before, after]) => {
      const { method = usualMethod, target = `/${path}`, version = 'HTTP/1.1' } = flaw;
      const { host = 'Host: a.test\r\n', lines = '', body = '' } = flaw;
      const startLine = `${method} ${target} ${version}\r\n`;
      const { wire } = join([startLine, host, ...before, lines, ...after, '\r\n', body]);
      return { wire: fromByteString(wire), status, code };
    });
}
