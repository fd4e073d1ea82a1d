// The faults that an invalid message may have, for the generators and the audit alike. Each is written
// so that a reader which admits it gets the message's content, wherever the fault allows that.
//
// A name is a promise: users keep them in their lists of known faults.
import type { ParseErrorCode } from '../message/errors.js';
import {
  chunkOf,
  type Framed,
  type Parts,
  withChunk,
  withChunks,
  withCoding,
  withFields,
  withHost,
  withLength,
  withLengthThatFits,
  withLine,
  withQuery,
  withSizeLine,
  withTwoLengths,
} from './parts.js';
import {
  BAD_CHUNK,
  BAD_EXTENSION,
  BAD_HOST,
  BAD_LENGTH,
  BAD_REQUEST_LINE,
  BOTH_FRAMINGS,
  CR_IN_CHUNK,
  leaveIn,
  type Ruling,
  ruling,
  SPACED_FRAMING,
} from './rulings.js';

/** One spelling of a fault. */
export interface Flaw {
  readonly code: ParseErrorCode;
  readonly parts: Parts;
}

export interface RequestFlaw extends Flaw {
  readonly name: string;
  /** With which h1codec answers. */
  readonly status: number;
  readonly ruling: Ruling;
}

/** What is due to this spelling, once it has framed some content. */
export const rulingOn = (flaw: RequestFlaw, { fellBack }: Framed): Ruling =>
  fellBack ? BOTH_FRAMINGS : flaw.ruling;

function kind(
  code: ParseErrorCode,
  ruling: Ruling,
  spellings: Record<string, Parts>,
  status = 400,
): RequestFlaw[] {
  return Object.entries(spellings).map(([name, parts]) => ({ name, code, status, ruling, parts }));
}

const lengthFirst = (n: number): string => `Content-Length: ${n}\r\nTransfer-Encoding: chunked\r\n`;
const lengthLast = (n: number): string => `Transfer-Encoding: chunked\r\nContent-Length: ${n}\r\n`;

/** Those that a response can have too. */
function sharedFlaws(): RequestFlaw[] {
  return [
    kind('invalid-header-name', ruling('should', 'refuse', '9112 §2.2'), {
      'header-without-name': withLine(': b'),
      'header-without-colon': withLine('A b'),
      'header-name-not-ascii': withLine('A\xe9: b'),
    }),
    kind('invalid-header-name', SPACED_FRAMING, {
      'length-with-space-before-colon': withLength((n) => ` : ${n}`),
    }),
    // A NUL may become a space, and another control may be kept.
    kind('invalid-header-value', leaveIn('9110 §5.5'), {
      'value-with-nul': withLine('A: b\0c'),
      'value-with-control': withLine('A: b\x01c'),
      'value-with-del': withLine('A: b\x7f'),
    }),
    kind('invalid-version', BAD_REQUEST_LINE, {
      'version-in-lower-case': { version: 'http/1.1' },
      'version-without-minor': { version: 'HTTP/1' },
      'version-with-two-digit-minor': { version: 'HTTP/1.11' },
    }),
    // A server can refuse another major version, and need not.
    kind(
      'unsupported-version',
      leaveIn('9110 §6.2'),
      { 'version-2': { version: 'HTTP/2.0' }, 'version-3': { version: 'HTTP/3.0' } },
      505,
    ),
    kind('bare-cr', leaveIn('9112 §2.2'), { 'value-with-bare-cr': withLine('A: b\rC: d') }),
    kind('bare-cr', CR_IN_CHUNK, {
      // Content that begins with LF would complete the CR.
      'chunk-size-with-bare-cr': withChunk(
        (size, data) => `${size}\r${data[0] === '\n' ? '\r' : ''}${data}\r\n`,
      ),
    }),
    kind('bare-lf', BAD_CHUNK, {
      'chunk-size-with-bare-lf': withSizeLine((size) => `${size}\n`),
      'chunk-extension-with-bare-lf': withSizeLine((size) => `${size};a\n`),
      'chunk-data-with-bare-lf': withChunk((size, data) => `${size}\r\n${data}\n`),
    }),
    kind('invalid-content-length', BAD_LENGTH, {
      'length-empty': withLength(() => ': '),
      'length-with-plus': withLength((n) => `: +${n}`),
      'length-with-minus': withLength((n) => `: -${n}`),
      'length-with-0x': withLength((n) => `: 0x${n.toString(16)}`),
      'length-with-fraction': withLength((n) => `: ${n}.0`),
      'length-with-inner-space': withLength((n) => `: 0 ${n}`),
    }),
    kind('conflicting-content-length', BAD_LENGTH, {
      'two-lengths-in-a-list': withTwoLengths((n, longer) => `${n}, ${longer}`),
      'two-lengths-on-two-lines': withTwoLengths(
        (n, longer) => `${longer}\r\nContent-Length: ${n}`,
      ),
    }),
    kind('conflicting-framing', BOTH_FRAMINGS, {
      'length-before-chunked': withFields(lengthFirst),
      'length-after-chunked': withFields(lengthLast),
    }),
    // This is forbidden to a sender only.
    kind('invalid-transfer-encoding', leaveIn('9112 §6.1'), {
      'chunked-twice': withCoding('chunked, chunked'),
    }),
    // Without keep-alive, the connection would end whatever the server made of the chunks.
    kind('invalid-transfer-encoding', ruling('must', 'close', '9112 §6.1'), {
      'chunked-on-http-1-0': {
        ...withCoding('chunked'),
        ...withLine('Connection: keep-alive'),
        version: 'HTTP/1.0',
      },
    }),
    kind('invalid-chunk-size', BAD_CHUNK, {
      'chunk-size-after-empty-line': withSizeLine((size) => `\r\n${size}\r\n`),
      'chunk-size-with-minus': withSizeLine((size) => `-${size}\r\n`),
      'chunk-size-with-0x': withSizeLine((size) => `0x${size}\r\n`),
      'chunk-size-with-leading-space': withSizeLine((size) => ` ${size}\r\n`),
    }),
    kind('invalid-chunk-extension', BAD_EXTENSION, {
      'chunk-extension-without-name': withSizeLine((size) => `${size};\r\n`),
      'chunk-extension-with-open-quote': withSizeLine((size) => `${size};a="b\r\n`),
      'chunk-extension-with-nul': withSizeLine((size) => `${size};a\0\r\n`),
    }),
    kind('invalid-chunk-end', BAD_CHUNK, {
      'chunk-data-too-long': withChunk((size, data) => `${size}\r\n${data}y\r\n`),
    }),
    kind('invalid-chunk-end', CR_IN_CHUNK, {
      'chunk-data-with-bare-cr': withChunk((size, data) => `${size}\r\n${data}\r\r\n`),
    }),
    // Any trailer may be discarded.
    kind('forbidden-trailer', leaveIn('9112 §7.1.2'), {
      'length-in-trailer': withChunks((data) => `${chunkOf(data)}0\r\nContent-Length: 5\r\n\r\n`),
    }),
    // A server may wait for so long a body. One that answers what follows has misread the number.
    kind(
      'body-too-large',
      ruling('must', 'close', '9110 §8.6', true),
      { 'length-that-overflows': withLength(() => `: ${'9'.repeat(20)}`) },
      413,
    ),
    // A reader whose size overflows 64 bits is left with the true one.
    kind(
      'body-too-large',
      ruling('must', 'close', '9112 §7.1', true),
      { 'chunk-size-that-overflows': withSizeLine((size) => `1${size.padStart(16, '0')}\r\n`) },
      413,
    ),
  ].flat();
}

export function requestFlaws(): RequestFlaw[] {
  return [
    kind('invalid-method', BAD_REQUEST_LINE, {
      'method-empty': { method: '' },
      'method-with-at-sign': { method: 'G@T' },
      'method-with-nul': { method: 'GE\0T' },
      'method-not-ascii': { method: 'G\xc9T' },
    }),
    // These fit the grammar, though they are meant for other methods.
    kind('invalid-target', leaveIn('9112 §3.2'), {
      'target-asterisk': { target: '*' },
      'target-authority': { target: 'a.test:80' },
    }),
    kind('invalid-target', ruling('should', 'refuse', '9110 §4.2.4'), {
      'target-with-user-info': {
        target: 'http://user@a.test/',
        aimedAt: (host, target) => ({ target: `http://user@${host}${target}` }),
      },
    }),
    kind('invalid-target', BAD_REQUEST_LINE, {
      'target-with-nul': { target: '/a\0', aimedAt: (_, target) => withQuery(target, 'a\0') },
      'target-with-del': { target: '/a\x7f', aimedAt: (_, target) => withQuery(target, 'a\x7f') },
    }),
    // Blanks at the end of the request line may be ignored.
    kind('invalid-version', leaveIn('9112 §3'), {
      'version-with-trailing-space': { version: 'HTTP/1.1 ' },
    }),
    kind('invalid-version', BAD_REQUEST_LINE, { 'target-with-space': { version: 'b HTTP/1.1' } }),
    kind('missing-host', BAD_HOST, { 'host-missing': { host: '' } }),
    kind('repeated-host', BAD_HOST, {
      'host-twice': { ...withLine('Host: a.test'), aimedAt: (host) => withLine(`Host: ${host}`) },
      'host-followed-by-another': withLine('Host: b.test'),
    }),
    kind('invalid-host', BAD_HOST, {
      'host-with-space': withHost('a b'),
      'host-with-slash': withHost('a/b'),
      'host-with-letter-as-port': withHost('a:b'),
      'host-with-user-info': withHost('a@b'),
      'host-with-open-bracket': withHost('[::1'),
    }),
    kind('invalid-header-name', ruling('must', 'refuse', '9112 §5.1'), {
      'header-with-space-before-colon': withLine('A : b'),
      'header-with-tab-before-colon': withLine('A\t: b'),
    }),
    kind('invalid-header-name', SPACED_FRAMING, {
      'length-with-tab-before-colon': withLength((n) => `\t: ${n}`),
      'coding-with-space-before-colon': withFields(() => 'Transfer-Encoding : chunked\r\n'),
      'coding-with-tab-before-colon': withFields(() => 'Transfer-Encoding\t: chunked\r\n'),
    }),
    // With the control kept, the length is invalid, or the last coding is not chunked.
    kind('invalid-content-length', BAD_LENGTH, {
      'length-with-leading-vt': withLength((n) => `: \v${n}`),
      'length-with-trailing-ff': withLength((n) => `: ${n}\f`),
    }),
    kind('invalid-header-value', BAD_LENGTH, {
      'coding-with-leading-vt': withCoding('\vchunked'),
      'coding-with-trailing-vt': withCoding('chunked\v'),
      'coding-with-leading-ff': withCoding('\fchunked'),
      'coding-with-trailing-ff': withCoding('chunked\f'),
    }),
    // An LF may end a line of the head, and a fold may become a space.
    kind('bare-lf', leaveIn('9112 §2.2'), { 'header-with-bare-lf': withLine('A: b\nC: d') }),
    kind('obs-fold', leaveIn('9112 §5.2'), {
      'value-folded-with-space': withLine('A: b\r\n c'),
      'value-folded-with-tab': withLine('A: b\r\n\tc'),
    }),
    kind('conflicting-framing', BAD_LENGTH, {
      'length-before-chunked-without-chunks': withLengthThatFits(lengthFirst),
      'length-after-chunked-without-chunks': withLengthThatFits(lengthLast),
    }),
    kind('invalid-transfer-encoding', BAD_LENGTH, {
      'coding-gzip-alone': withCoding('gzip'),
      'coding-xchunked': withCoding('xchunked'),
      'coding-after-chunked': withCoding('chunked, gzip'),
      'coding-empty': withCoding(''),
      'coding-with-inner-space': withCoding('x chunked'),
      'coding-on-line-after-chunked': withCoding('chunked\r\nTransfer-Encoding: gzip'),
    }),
    kind(
      'unsupported-transfer-encoding',
      ruling('should', 'refuse', '9112 §6.1'),
      { 'coding-unknown-before-chunked': withCoding('unknown, chunked') },
      501,
    ),
    kind('invalid-chunk-size', BAD_CHUNK, {
      'chunk-size-with-trailing-space': withSizeLine((size) => `${size} \r\n`),
    }),
    sharedFlaws(),
  ].flat();
}

export function responseFlaws(): Flaw[] {
  const unnamed = (code: ParseErrorCode, spellings: Parts[]): Flaw[] =>
    spellings.map((parts) => ({ code, parts }));
  const withEach = (part: 'status' | 'version', ...texts: string[]): Parts[] =>
    texts.map((text) => ({ [part]: text }));
  const statuses = withEach('status', 'OK', '20 OK', '2000 OK', '099 OK', '-200 OK', '200OK');
  return [
    unnamed('invalid-status', statuses),
    unnamed('invalid-reason', withEach('status', '200 O\0K', '200 O\x7fK')),
    unnamed('invalid-version', withEach('version', 'ICY', 'RTSP/1.0', '<html>')),
    unnamed('invalid-transfer-encoding', ['identity', 'chunked;a=b'].map(withCoding)),
    unnamed('obs-fold', [withLength((n) => `: ${n}\r\n ${n}`)]),
    sharedFlaws(),
  ].flat();
}
