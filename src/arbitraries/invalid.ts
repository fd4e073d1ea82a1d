import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { ParseErrorCode } from '../message/errors.js';
import { fromByteString } from '../syntax/byte-string.js';
import type { Bytes } from '../syntax/bytes.js';
import { type Aim, givenContent, givenLines, givenPaths, readAim, without } from './aim.js';
import {
  byLength,
  type Flaw,
  type FlawKind,
  type Framed,
  requestFlaws,
  responseFlaws,
  sharedFlaws,
} from './flaws.js';
import { type FieldLine, join, LETTERS, oneOf, ordinaryLines, textOf } from './pieces.js';
import { printable, sampleOf } from './printing.js';

/** A request with one fault, and the answer that it is due. */
export interface InvalidRequest {
  readonly wire: Bytes;
  readonly status: number;
  /** The fault, as h1codec names it. */
  readonly code: ParseErrorCode;
  /** The same request without its fault. A generator of the caller's own may leave it out. */
  readonly sound?: Bytes;
}

/** A response to GET with one fault. Its `status` is 502, which a proxy would answer with. */
export type InvalidResponse = Omit<InvalidRequest, 'sound'>;

interface Flawed {
  readonly code: ParseErrorCode;
  readonly status: number;
  readonly flaw: Flaw;
  /** All that follows the start line and Host, with the fault and without it. */
  readonly rest: string;
  readonly soundRest: string;
}

/** A route may refuse any text in these, and would then seem to refuse the fault. */
const PARSED_BY_ROUTES = /^(content-type|cookie)$/i;

/** The least content that a route's parser for this Content-Type takes. */
function contentFor(lines: readonly FieldLine[]): string {
  const type = lines.find(({ name }) => /^content-type$/i.test(name))?.value;
  if (type === undefined) return '';
  const [, quoted, boundary = quoted] = /;[ \t]*boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(type) ?? [];
  if (/^multipart\//i.test(type) && boundary !== undefined)
    return `--${boundary}\r\nContent-Disposition: form-data; name="a"\r\n\r\nb\r\n--${boundary}--\r\n`;
  if (/^[^;]*json/i.test(type)) return '{}';
  if (/^[^;]*[/+]xml/i.test(type)) return '<a/>';
  return /^application\/x-www-form-urlencoded/i.test(type) ? 'a=b' : 'x';
}

/** Each kind of fault is as likely as any other, however many spellings it has. */
function anyFlaw(kinds: FlawKind[], { headers, body }: Aim = {}): Arbitrary<Flawed> {
  const others = ordinaryLines(3).map((lines) =>
    lines.filter(({ name }) => !PARSED_BY_ROUTES.test(name)),
  );
  return fc
    .tuple(
      oneOf(...kinds),
      fc.noBias(fc.nat(59)),
      others,
      others,
      givenLines(headers),
      givenContent(body) ?? fc.constant(null),
    )
    .map(([[code, spellings, status = 400], pick, before, after, given, chosen]) => {
      const flaw = spellings[pick % spellings.length];
      const content = chosen ?? contentFor(given);
      // A fault of framing needs some content to frame.
      const data = content || 'x';
      const write = (line: string, { fields, body }: Framed): string =>
        join([
          ...without(before, given),
          ...given,
          line,
          fields,
          ...without(after, given),
          '\r\n',
          body,
        ]).wire;
      const rest = write(flaw.line ?? '', flaw.framing?.faulty(data) ?? byLength(content));
      const soundRest = write('', flaw.framing?.sound(chosen ?? data) ?? byLength(content));
      return { code, status, flaw, rest, soundRest };
    });
}

/**
 * Requests with one fault each, among them the spellings that smuggling uses. None depends on a
 * configurable limit. The RFCs let a lenient server admit a few, such as `bare-lf` and `obs-fold`.
 * To reach a real server's routes, give its `host` and `paths`, and the `headers` and `body` that a route
 * accepts. Without `body`, the content is the least that suits the given Content-Type, such as `{}`.
 * With `paths`, the method is POST unless `methods` is given.
 *
 * @example
 * fc.assert(fc.property(invalidRequest(), ({ wire, status }) => myStatusFor(wire) === status));
 */
export function invalidRequest(options: Aim = {}): Arbitrary<InvalidRequest> {
  const aim = readAim(options);
  const { host = 'a.test', paths, methods = paths ? ['POST'] : ['POST', 'PUT'] } = aim;
  const hostLine = `Host: ${host}\r\n`;
  return fc
    .tuple(
      anyFlaw([...requestFlaws(), ...sharedFlaws()], aim),
      oneOf(...methods),
      givenPaths(paths) ?? textOf(LETTERS, 0, 12).map((text) => `/${text}`),
    )
    .map(([{ code, status, flaw, rest, soundRest }, soundMethod, path]) => {
      const { method = soundMethod, version = 'HTTP/1.1' } = flaw;
      // RFC 9112 §3.2.4: for OPTIONS, an asterisk alone is no fault.
      const target = flaw.target === '*' && method === 'OPTIONS' ? '**' : (flaw.target ?? path);
      const wire = `${method} ${target} ${version}\r\n${flaw.host ?? hostLine}${rest}`;
      const sound = fromByteString(`${soundMethod} ${path} HTTP/1.1\r\n${hostLine}${soundRest}`);
      const sample = sampleOf(wire, { status, code }, 'status', 'code');
      // It is not enumerable, so that a sample prints and compares without it.
      return Object.defineProperty(sample, 'sound', { value: printable(sound) });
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
