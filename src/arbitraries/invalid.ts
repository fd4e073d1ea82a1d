import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { ParseErrorCode } from '../message/errors.js';
import { fromByteString } from '../syntax/byte-string.js';
import type { Bytes } from '../syntax/bytes.js';
import { type Aim, givenContent, givenLines, givenPaths, readAim } from './aim.js';
import { type Flaw, requestFlaws, responseFlaws, rulingOn } from './flaws.js';
import { contentFor } from './given.js';
import { type Framed, frame, plainly } from './parts.js';
import { join, LETTERS, oneOf, ordinaryLines, textOf, without } from './pieces.js';
import { printable, sampleOf } from './printing.js';

/** A request with one fault, and the answer that it is due. */
export interface InvalidRequest {
  readonly wire: Bytes;
  readonly status: number;
  /** The fault, as h1codec names it. */
  readonly code: ParseErrorCode;
  /** The same request without its fault. A generator of the caller's own may leave it out. */
  readonly sound?: Bytes;
  /** The RFCs do not oblige a server to refuse this spelling. A generator of the caller's own may leave it out. */
  readonly tolerated?: boolean;
  /** Of its case in the audit, such as `length-with-plus`. A generator of the caller's own may leave it out. */
  readonly name?: string;
}

/** A response to GET with one fault. Its `status` is 502, which a proxy would answer with. */
export type InvalidResponse = Omit<InvalidRequest, 'sound' | 'tolerated' | 'name'>;

interface Flawed<F> {
  readonly flaw: F;
  readonly framed: Framed;
  /** All that follows the start line and Host, with the fault and without it. */
  readonly rest: string;
  readonly soundRest: string;
}

/** A route may refuse any text in these, and would then seem to refuse the fault. */
const PARSED_BY_ROUTES = /^(content-type|cookie)$/i;

/**
 * Each spelling is as likely as any other, so that few runs meet them all. One that is alone of its
 * kind counts twice, so that still fewer meet every kind.
 */
function anyFlaw<F extends Flaw>(flaws: F[], { headers, body }: Aim = {}): Arbitrary<Flawed<F>> {
  const lone = flaws.filter((it) => flaws.every((other) => other === it || other.code !== it.code));
  const others = ordinaryLines(6).map((lines) =>
    lines.filter(({ name }) => !PARSED_BY_ROUTES.test(name)),
  );
  return fc
    .tuple(
      oneOf(...flaws, ...lone),
      others,
      fc.nat(6),
      givenLines(headers),
      givenContent(body) ?? fc.constant(null),
    )
    .filter(([{ parts }, , , , chosen]) => !(parts.needsContent && chosen === ''))
    .map(([flaw, ordinary, place, given, chosen]) => {
      const { framing, line = '' } = flaw.parts;
      const type = given.find(({ name }) => /^content-type$/i.test(name))?.value;
      // Unless the caller has said otherwise, a fault of framing gets some content to frame.
      const content = chosen ?? (contentFor(type) || (framing ? 'x' : ''));
      const lines = without(ordinary, given);
      const [before, after] = [lines.slice(0, place), lines.slice(place)];
      const write = (added: string, { fields, body }: Framed): string =>
        join([...before, ...given, added, fields, ...after, '\r\n', body]).wire;
      const framed = frame(flaw.parts, content);
      const soundRest = write('', (framing?.sound ?? plainly)(content));
      return { flaw, framed, rest: write(line, framed), soundRest };
    });
}

/**
 * Requests with one fault each, among them the spellings that smuggling uses. None depends on a
 * configurable limit. Those that the RFCs let a server admit, such as a folded line, are `tolerated`.
 * To reach a real server's routes, give its `host` and `paths`, and the `headers` and `body` that a route
 * accepts. Without `body`, the content is the least that suits the given Content-Type, such as `{}`.
 * An empty `body` leaves out the faults in a chunk's data. With `paths`, the method is POST unless `methods` is given.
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
      anyFlaw(requestFlaws(), aim),
      oneOf(...methods),
      givenPaths(paths) ?? textOf(LETTERS, 0, 12).map((text) => `/${text}`),
    )
    .map(([{ flaw, framed, rest, soundRest }, soundMethod, path]) => {
      const { name, code, status, parts } = flaw;
      const { method = soundMethod, version = 'HTTP/1.1' } = parts;
      // RFC 9112 §3.2.4: for OPTIONS, an asterisk alone is no fault.
      const isDoubled = parts.target === '*' && method === 'OPTIONS';
      const target = isDoubled ? '**' : (parts.target ?? path);
      const wire = `${method} ${target} ${version}\r\n${parts.host ?? hostLine}${rest}`;
      const sound = fromByteString(`${soundMethod} ${path} HTTP/1.1\r\n${hostLine}${soundRest}`);
      const sample = sampleOf(wire, { status, code }, 'status', 'code');
      // These are not enumerable, so that a sample prints and compares without them.
      return Object.defineProperties(sample, {
        sound: { value: printable(sound) },
        tolerated: { value: rulingOn(flaw, framed).tolerated && !isDoubled },
        name: { value: name },
      });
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
  return anyFlaw(responseFlaws()).map(({ flaw: { code, parts }, rest }) => {
    const { version = 'HTTP/1.1', status = '200 OK' } = parts;
    return sampleOf(`${version} ${status}\r\n${rest}`, { status: 502, code }, 'code');
  });
}
