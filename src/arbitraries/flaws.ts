// The faults that an invalid message may have. Each is written so that a reader which admits it gets
// the message's content, wherever the fault allows that.
//
// A server must or should refuse what breaks the grammar (RFC 9112 §2.2). A fault is `tolerated` if
// the RFCs give leave to admit it, or if it fits the grammar and they ask for no refusal.
import type { ParseErrorCode } from '../message/errors.js';

/** The framing fields of a message, and the body as it lies on the wire. */
export interface Framed {
  readonly fields: string;
  readonly body: string;
  /** For a fault whose spelling depends on the content. */
  readonly tolerated?: boolean;
}

type Framer = (content: string) => Framed;

/** One spelling of a fault: the parts of a sound message that it replaces. */
export interface Flaw {
  readonly method?: string;
  readonly target?: string;
  readonly version?: string;
  readonly status?: string;
  /** The Host line. */
  readonly host?: string;
  /** A further header line. */
  readonly line?: string;
  /** For a fault of framing. `sound` frames the same content without it. */
  readonly framing?: { readonly faulty: Framer; readonly sound: Framer };
  /** The fault lies in a chunk's data, so an empty body cannot have it. */
  readonly needsContent?: boolean;
  readonly tolerated?: boolean;
}

export type FlawKind = [code: ParseErrorCode, spellings: Flaw[], status?: number];

const CHUNKED = 'Transfer-Encoding: chunked\r\n';
const LAST_CHUNK = '0\r\n\r\n';

const sizeOf = (data: string): string => data.length.toString(16);
const chunkOf = (data: string): string => data && `${sizeOf(data)}\r\n${data}\r\n`;
const inChunks: Framer = (data) => ({ fields: CHUNKED, body: chunkOf(data) + LAST_CHUNK });
const byLength: Framer = (body) => ({ fields: `Content-Length: ${body.length}\r\n`, body });
export const plainly: Framer = (body) => (body ? byLength(body) : { fields: '', body });

const tolerated = (flaws: Flaw[]): Flaw[] => flaws.map((flaw) => ({ ...flaw, tolerated: true }));
const withPart = (
  name: 'method' | 'target' | 'version' | 'status' | 'host',
  ...texts: string[]
): Flaw[] => texts.map((text) => ({ [name]: text }));
const withLines = (...lines: string[]): Flaw[] => lines.map((line) => ({ line: `${line}\r\n` }));
const withFraming = (sound: Framer, faulty: Framer): Flaw => ({ framing: { faulty, sound } });

/** Each spells what follows the name Content-Length. */
const withLengths = (...spellings: ((length: number) => string)[]): Flaw[] =>
  spellings.map((spell) =>
    withFraming(byLength, (body) => ({ fields: `Content-Length${spell(body.length)}\r\n`, body })),
  );

/** The longer length takes in an empty line, so that either one gives all of the content. */
const withTwoLengths = (...spellings: ((length: number, longer: number) => string)[]): Flaw[] =>
  spellings.map((spell) =>
    withFraming(byLength, (data) => ({
      fields: `Content-Length: ${spell(data.length, data.length + 2)}\r\n`,
      body: `${data}\r\n`,
    })),
  );

/** Each spells the framing fields of a body in sound chunks, which has this length on the wire. */
const withFields = (...spellings: ((length: number) => string)[]): Flaw[] =>
  spellings.map((spell) =>
    withFraming(inChunks, (data) => {
      const { body } = inChunks(data);
      return { fields: spell(body.length), body };
    }),
  );

const withCodings = (...values: string[]): Flaw[] =>
  withFields(...values.map((value) => () => `Transfer-Encoding: ${value}\r\n`));

/**
 * Each spells both framing fields around content that is not in chunks. A reader in which the length
 * wins admits it, and a reader of chunks must give up at the CRLF that follows it.
 *
 * Content that could begin a chunk's size would make that reader wait. It gets sound chunks in place
 * of that, which a server may admit.
 */
const withLengthThatFits = (...spellings: ((length: number) => string)[]): Flaw[] =>
  spellings.map((spell) =>
    withFraming(byLength, (data) => {
      if (/^[^\s\da-f]/i.test(data)) return { fields: spell(data.length), body: `${data}\r\n` };
      const { body } = inChunks(data);
      return { fields: spell(body.length), body, tolerated: true };
    }),
  );

/** Each spells a whole chunked body. */
const withChunks = (...spellings: ((data: string) => string)[]): Flaw[] =>
  spellings.map((spell) =>
    withFraming(inChunks, (data) => ({ fields: CHUNKED, body: spell(data) })),
  );

/** Each spells the one chunk, whose size is given in hex. */
const withChunk = (...spellings: ((size: string, data: string) => string)[]): Flaw[] =>
  withChunks(
    ...spellings.map((spell) => (data: string) => spell(sizeOf(data), data) + LAST_CHUNK),
  ).map((flaw) => ({ ...flaw, needsContent: true }));

/** Each spells the first size line, which in an empty body is that of the last chunk. */
const withSizeLines = (...spellings: ((size: string) => string)[]): Flaw[] =>
  withChunks(
    ...spellings.map(
      (spell) => (data: string) => `${spell(sizeOf(data))}${data}\r\n${data && LAST_CHUNK}`,
    ),
  );

const BOTH_FRAMINGS: readonly ((length: number) => string)[] = [
  (n) => `Content-Length: ${n}\r\nTransfer-Encoding: chunked\r\n`,
  (n) => `Transfer-Encoding: chunked\r\nContent-Length: ${n}\r\n`,
];

export function sharedFlaws(): FlawKind[] {
  return [
    [
      'invalid-header-name',
      [...withLines(': b', 'A b', 'A\xe9: b'), ...withLengths((n) => ` : ${n}`)],
    ],
    // RFC 9110 §5.5: a NUL may become a space, and another control may be kept.
    ['invalid-header-value', tolerated(withLines('A: b\0c', 'A: b\x01c', 'A: b\x7f'))],
    ['invalid-version', withPart('version', 'http/1.1', 'HTTP/1', 'HTTP/1.11')],
    // RFC 9110 §6.2: a server can refuse another major version, and need not.
    ['unsupported-version', tolerated(withPart('version', 'HTTP/2.0', 'HTTP/3.0')), 505],
    [
      'bare-cr',
      [
        // RFC 9112 §2.2: it may become a space, which mends a value but not a chunk's size.
        ...tolerated(withLines('A: b\rC: d')),
        // Content that begins with LF would complete the CR.
        ...withChunk((size, data) => `${size}\r${data[0] === '\n' ? '\r' : ''}${data}\r\n`),
      ],
    ],
    [
      'bare-lf',
      [
        ...withSizeLines(
          (size) => `${size}\n`,
          (size) => `${size};a\n`,
        ),
        ...withChunk((size, data) => `${size}\r\n${data}\n`),
      ],
    ],
    [
      'invalid-content-length',
      withLengths(
        () => ': ',
        (n) => `: +${n}`,
        (n) => `: -${n}`,
        (n) => `: 0x${n.toString(16)}`,
        (n) => `: ${n}.0`,
        (n) => `: 0 ${n}`,
      ),
    ],
    [
      'conflicting-content-length',
      withTwoLengths(
        (n, longer) => `${n}, ${longer}`,
        (n, longer) => `${longer}\r\nContent-Length: ${n}`,
      ),
    ],
    // RFC 9112 §6.1: a server may go by the chunks alone.
    ['conflicting-framing', tolerated(withFields(...BOTH_FRAMINGS))],
    [
      'invalid-transfer-encoding',
      [
        // RFC 9112 §6.1 forbids this to a sender only.
        ...tolerated(withCodings('chunked, chunked')),
        { ...withCodings('chunked')[0], version: 'HTTP/1.0' },
      ],
    ],
    [
      'invalid-chunk-size',
      withSizeLines(
        (size) => `\r\n${size}\r\n`,
        (size) => `-${size}\r\n`,
        (size) => `0x${size}\r\n`,
        (size) => ` ${size}\r\n`,
      ),
    ],
    [
      'invalid-chunk-extension',
      withSizeLines(
        (size) => `${size};\r\n`,
        (size) => `${size};a="b\r\n`,
        (size) => `${size};a\0\r\n`,
      ),
    ],
    [
      'invalid-chunk-end',
      withChunk(
        (size, data) => `${size}\r\n${data}y\r\n`,
        (size, data) => `${size}\r\n${data}\r\r\n`,
      ),
    ],
    [
      'forbidden-trailer',
      // RFC 9112 §7.1.2: any trailer may be discarded.
      tolerated(withChunks((data) => `${chunkOf(data)}0\r\nContent-Length: 5\r\n\r\n`)),
    ],
    [
      'body-too-large',
      tolerated([
        ...withLengths(() => `: ${'9'.repeat(20)}`),
        // A reader whose size overflows 64 bits is left with the true one.
        ...withSizeLines((size) => `1${size.padStart(16, '0')}\r\n`),
      ]),
      413,
    ],
  ];
}

export function requestFlaws(): FlawKind[] {
  const hosts = ['a b', 'a/b', 'a:b', 'a@b', '[::1'].map((host) => `Host: ${host}\r\n`);
  return [
    ['invalid-method', withPart('method', '', 'G@T', 'GE\0T', 'G\xc9T')],
    [
      'invalid-target',
      [
        // RFC 9112 §3.2: these fit the grammar, though they are meant for other methods.
        ...tolerated(withPart('target', '*', 'a.test:80')),
        ...withPart('target', 'http://user@a.test/', '/a\0', '/a\x7f'),
      ],
    ],
    // RFC 9112 §3: blanks at the end of the request line may be ignored.
    ['invalid-version', tolerated(withPart('version', 'HTTP/1.1 '))],
    ['invalid-version', withPart('version', 'b HTTP/1.1')],
    ['missing-host', withPart('host', '')],
    ['repeated-host', withLines('Host: a.test', 'Host: b.test')],
    ['invalid-host', withPart('host', ...hosts)],
    [
      'invalid-header-name',
      [
        ...withLines('A : b', 'A\t: b'),
        ...withLengths((n) => `\t: ${n}`),
        ...withFields(
          ...[' ', '\t'].map((blank) => () => `Transfer-Encoding${blank}: chunked\r\n`),
        ),
      ],
    ],
    // RFC 9112 §6.3: with the control kept, the length is invalid, or the last coding is not chunked.
    [
      'invalid-content-length',
      withLengths(
        (n) => `: \v${n}`,
        (n) => `: ${n}\f`,
      ),
    ],
    ['invalid-header-value', withCodings('\vchunked', 'chunked\v', '\fchunked', 'chunked\f')],
    // RFC 9112 §2.2 and §5.2: an LF may end a line of the head, and a fold may become a space.
    ['bare-lf', tolerated(withLines('A: b\nC: d'))],
    ['obs-fold', tolerated(withLines('A: b\r\n c', 'A: b\r\n\tc'))],
    ['conflicting-framing', withLengthThatFits(...BOTH_FRAMINGS)],
    [
      'invalid-transfer-encoding',
      withCodings(
        'gzip',
        'xchunked',
        'chunked, gzip',
        '',
        'x chunked',
        'chunked\r\nTransfer-Encoding: gzip',
      ),
    ],
    ['unsupported-transfer-encoding', withCodings('unknown, chunked'), 501],
    ['invalid-chunk-size', withSizeLines((size) => `${size} \r\n`)],
  ];
}

export function responseFlaws(): FlawKind[] {
  return [
    ['invalid-status', withPart('status', 'OK', '20 OK', '2000 OK', '099 OK', '-200 OK', '200OK')],
    ['invalid-reason', withPart('status', '200 O\0K', '200 O\x7fK')],
    ['invalid-version', withPart('version', 'ICY', 'RTSP/1.0', '<html>')],
    ['invalid-transfer-encoding', withCodings('identity', 'chunked;a=b')],
    ['obs-fold', withLengths((n) => `: ${n}\r\n ${n}`)],
  ];
}
