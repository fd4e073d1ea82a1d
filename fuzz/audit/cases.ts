// The cases: each faulty spelling of the generators' table, the sound forms, and those of the connection.
import { requestFlaws, rulingOn } from '../../src/arbitraries/flaws.js';
import {
  chunkOf,
  frame,
  LAST_CHUNK,
  type Parts,
  withChunks,
  withCoding,
  withLength,
  withLine,
  withSizeLine,
} from '../../src/arbitraries/parts.js';
import { BAD_REQUEST_LINE, type Ruling, ruling } from '../../src/arbitraries/rulings.js';

/** The caller's request, in byte strings. */
export interface Aim {
  readonly method: string;
  readonly target: string;
  readonly host: string;
  readonly fields: readonly (readonly [name: string, value: string])[];
  readonly content: string;
}

export interface Case extends Ruling {
  readonly name: string;
  readonly wire: string;
  /** A redirect may then be the refusal (RFC 9112 §3.2). */
  readonly isOfRequestLine?: boolean;
  /** It has no fault, so whatever else is due, a server must not leave it waiting. */
  readonly isSound?: boolean;
  /** The body waits until the server has invited it. */
  readonly awaitsContinue?: boolean;
  /** The plain request stands in `wire` twice. */
  readonly isPipelined?: boolean;
}

/** For listing the cases where there is no server. */
export const ANY_AIM: Aim = { method: 'POST', target: '/', host: 'a', fields: [], content: 'xy' };
const NO_ROUTE = '/h1codec-audit-has-no-route';

/** Without `parts`, this is the plain request. */
export function write(aim: Aim, parts: Parts = {}): string {
  const { method = aim.method, target = aim.target, version = 'HTTP/1.1' } = parts;
  const { host = `Host: ${aim.host}\r\n`, line = '' } = parts;
  const given = aim.fields.map(([name, value]) => `${name}: ${value}\r\n`).join('');
  const { fields, body } = frame(parts, aim.content);
  return `${method} ${target} ${version}\r\n${host}${given}${line}${fields}\r\n${body}`;
}

function faultyCases(aim: Aim): Case[] {
  const table = requestFlaws().map((flaw): Case => {
    const parts = flaw.parts.aimedAt?.(aim.host, aim.target) ?? flaw.parts;
    const isOfRequestLine = /method|target|version/.test(flaw.code);
    const due = rulingOn(flaw, frame(parts, aim.content));
    return { name: flaw.name, ...due, wire: write(aim, parts), isOfRequestLine };
  });
  // h1codec admits this one, so the generators do not have it.
  const wire = write(aim, { target: `${aim.target}#a` });
  return [
    ...table,
    { name: 'target-with-fragment', ...BAD_REQUEST_LINE, wire, isOfRequestLine: true },
  ];
}

/** Where a rule only defines a form, RFC 9110 §2.2 is the MUST: a recipient interprets it as defined. */
function soundCases(aim: Aim): Case[] {
  const read = (name: string, rule: string, parts: Parts | string, level?: 'should'): Case => ({
    name,
    ...ruling(level ?? 'must', 'read', rule),
    wire: typeof parts === 'string' ? parts : write(aim, parts),
  });
  const withBlanks = (before: string, after: string): Parts => ({
    ...withLength((n) => `:${before}${n}${after}`),
    host: `Host:${before}${aim.host}${after}\r\n`,
  });
  const withExtension = (text: string): Parts => withSizeLine((size) => `${size}${text}\r\n`);
  const recased = (recase: (name: string) => string): string =>
    write(aim).replace(/\r\n.*?\r\n\r\n/s, (lines) => lines.replace(/^[^:\r\n]+/gm, recase));
  const inThree = (data: string): string =>
    [data.slice(0, 1), data.slice(1, 2), data.slice(2)].map(chunkOf).join('') + LAST_CHUNK;
  const withTrailer = withChunks((data) => `${chunkOf(data)}0\r\nServer-Timing: a\r\n\r\n`);
  return [
    read('leading-empty-line', '9112 §2.2', `\r\n${write(aim)}`, 'should'),
    read('higher-minor-version', '9110 §6.2', { version: 'HTTP/1.2' }, 'should'),
    read('absolute-target', '9112 §3.2.2', { target: `http://${aim.host}${aim.target}` }),
    read('tab-before-value', '9112 §5.1', withBlanks('\t', '')),
    read('space-after-value', '9112 §5.1', withBlanks(' ', ' ')),
    read('tab-after-value', '9112 §5.1', withBlanks(' ', '\t')),
    read(
      'names-in-lower-case',
      '9110 §5.1',
      recased((name) => name.toLowerCase()),
    ),
    read(
      'names-in-upper-case',
      '9110 §5.1',
      recased((name) => name.toUpperCase()),
    ),
    read(
      'length-with-leading-zeros',
      '9110 §8.6',
      withLength((n) => `: 000${n}`),
    ),
    read('one-chunk', '9112 §7.1', withCoding('chunked')),
    read('several-chunks', '9112 §7.1', withChunks(inThree)),
    read('chunked-in-upper-case', '9112 §7', withCoding('CHUNKED')),
    read(
      'chunk-size-with-leading-zeros',
      '9112 §7.1',
      withSizeLine((size) => `000${size}\r\n`),
    ),
    read('chunk-extension', '9112 §7.1.1', withExtension(';a=b')),
    read('blanks-in-chunk-extension', '9112 §7.1.1', withExtension(' ; a = b')),
    read('space-in-quoted-chunk-extension', '9112 §7.1.1', withExtension(';a="b c"')),
    read('tab-in-quoted-chunk-extension', '9112 §7.1.1', withExtension(';a="b\tc"')),
    read('escaped-quote-in-chunk-extension', '9112 §7.1.1', withExtension(';a="b\\"c"')),
    read('trailers', '9112 §7.1.2', withTrailer),
  ];
}

function connectionCases(aim: Aim): Case[] {
  const must = (name: string, due: Ruling['due'], rule: string, wire: string): Case => ({
    name,
    ...ruling('must', due, rule),
    wire,
    isSound: true,
  });
  // Under the caller's type, a framework would read these bodies in order to parse them.
  const untyped = { ...aim, fields: aim.fields.filter(([name]) => !/^content-/i.test(name)) };
  // A server that takes this body for a request shows it by one answer too many.
  const unread = { ...untyped, content: `GET ${NO_ROUTE} HTTP/1.1\r\nHost: ${aim.host}\r\n\r\n` };
  const expecting = write(aim, withLine('Expect: 100-continue'));
  const offering = write(aim, withLine('Connection: Upgrade\r\nUpgrade: h1codec-audit'));
  return [
    { ...must('pipelined', 'read', '9112 §9.3.2', write(aim).repeat(2)), isPipelined: true },
    { ...must('expect-continue', 'read', '9110 §10.1.1', expecting), awaitsContinue: true },
    // No sentence forbids a refusal, but some clients make an offer with every request.
    { name: 'unknown-upgrade', ...ruling('may', 'read', '9110 §7.8'), wire: offering },
    must('connection-close', 'close', '9112 §9.6', write(aim, withLine('Connection: close'))),
    must('http-1-0', 'close', '9112 §9.3', write(aim, { version: 'HTTP/1.0' })),
    must(
      'answer-to-head',
      'anything',
      '9110 §9.3.2',
      write({ ...untyped, method: 'HEAD', content: '' }),
    ),
    must('unread-body-on-get', 'anything', '9112 §9.3', write(unread, { method: 'GET' })),
    must('unread-body-behind-404', 'anything', '9112 §9.3', write(unread, { target: NO_ROUTE })),
  ];
}

/** The names and their order are the same for any aim. */
export function casesFor(aim: Aim): Case[] {
  return [...soundCases(aim), ...connectionCases(aim), ...faultyCases(aim)];
}
