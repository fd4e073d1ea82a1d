import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { Framing, HttpRequest } from '../message/types.js';
import type { Bytes } from '../syntax/bytes.js';
import { type Aim, givenContent, givenLines, givenPaths, readAim } from './aim.js';
import { anyBody, partsOf } from './bodies.js';
import {
  anyCase,
  anyConnection,
  anyLine,
  anyOrder,
  anyVersion,
  DIGITS,
  type FieldLine,
  join,
  LETTERS,
  leadingLines,
  mostly,
  oneOf,
  ordinaryLines,
  type Spelling,
  spelt,
  textOf,
  token,
  usually,
  without,
} from './pieces.js';
import { sampleOf } from './printing.js';

/**
 * A request whose syntax is valid, and the value that its bytes mean. A field such as Cookie or
 * Content-Type may hold any text, and some spellings are ones that only a recipient must take.
 */
export interface ValidRequest {
  readonly wire: Bytes;
  readonly message: HttpRequest;
  readonly spellings: readonly Spelling[];
}

interface Target {
  readonly target: string;
  readonly path: string;
  readonly query: string;
}

const USUAL_METHODS: readonly string[] = [
  'GET',
  'POST',
  'PUT',
  'HEAD',
  'DELETE',
  'OPTIONS',
  'PATCH',
];

function anyHost(): Arbitrary<string> {
  const literal = oneOf('192.0.2.1', '[::1]', '[2001:db8::192.0.2.1]');
  const port = fc.integer({ min: 1, max: 65535 }).map((number) => `:${number}`);
  const name = textOf(LETTERS + DIGITS, 1, 12).map((label) => `${label}.test`);
  return fc
    .tuple(mostly(name, literal), fc.option(port, { freq: 2, nil: '' }))
    .map(([host, suffix]) => host + suffix);
}

/** Any byte, in either case, or the UTF-8 of a character. */
function anyEscape(): Arbitrary<string> {
  const byte = textOf(`${DIGITS}ABCDEFabcdef`, 2, 2).map((digits) => `%${digits}`);
  const character = fc.string({ unit: 'binary', minLength: 1, maxLength: 1 });
  const usual = oneOf('%2F', '%20', '%25', '%00', '%FF');
  return fc.oneof({ withCrossShrink: true }, usual, byte, character.map(encodeURIComponent));
}

/** pchar, "/" and the given others. */
function uriText(others: string): Arbitrary<string> {
  const character = textOf(`${LETTERS}${DIGITS}-._~!$&'()*+,;=:@///${others}`, 1, 1);
  const piece = fc.oneof(
    { withCrossShrink: true },
    { arbitrary: character, weight: 11 },
    { arbitrary: anyEscape(), weight: 1 },
  );
  return fc.array(piece, { maxLength: 24, size: 'max' }).map((pieces) => pieces.join(''));
}

function anyTarget(paths?: Arbitrary<string>): Arbitrary<(method: string, host: string) => Target> {
  return fc
    .tuple(
      usually(false, true),
      paths ?? uriText('').map((text) => `/${text}`),
      fc.option(
        uriText('?').map((text) => `?${text}`),
        { freq: 2, nil: '' },
      ),
      paths ? fc.constant(false) : oneOf(false, true),
    )
    .map(([isAbsolute, given, search, isAsterisk]) => (method, host) => {
      if (method === 'CONNECT') return { target: host, path: '', query: '' };
      if (method === 'OPTIONS' && isAsterisk) return { target: '*', path: '*', query: '' };
      const reference = given.includes('?') ? given : given + search;
      const [path, ...query] = reference.split('?');
      const origin = isAbsolute ? `http://${host}` : '';
      return { target: origin + reference, path, query: query.join('?') };
    });
}

/** A line that most requests lack. */
function rareLine(name: string, value: Arbitrary<string>): Arbitrary<FieldLine[]> {
  const line = fc.tuple(anyLine(), value).map(([spell, text]) => [spell(name, text)]);
  return mostly(fc.constant<FieldLine[]>([]), line);
}

/**
 * Requests of valid syntax in varied spellings: all four target forms, both versions, lengths, chunks
 * with extensions and trailers, Expect and Upgrade. Any token is a method unless `methods` is given.
 * To reach a real server's routes, give its `host` and `paths`. A path without a query may get one.
 * `headers` generates further fields, and so pins one that would hold any text. `body` generates the content,
 * as bytes or as text to send in UTF-8; every request but CONNECT then has it, in some framing.
 *
 * @example
 * fc.assert(fc.property(validRequest(), ({ wire, message }) => myParse(wire).path === message.path));
 */
export function validRequest(options: Aim = {}): Arbitrary<ValidRequest> {
  const { methods, host, paths, headers, body: content } = readAim(options);
  // CONNECT has neither a path nor a body.
  const usual = paths || content ? USUAL_METHODS : [...USUAL_METHODS, 'CONNECT'];
  return fc
    .record({
      method: methods ? oneOf(...methods) : mostly(oneOf(...usual), token()),
      framing: content
        ? oneOf<Framing>('length', 'chunked')
        : oneOf<Framing>('none', 'length', 'chunked'),
      body: anyBody(givenContent(content)),
      others: ordinaryLines(6),
      upgrade: rareLine('Upgrade', oneOf('websocket', 'h2c')),
      expect: rareLine(
        'Expect',
        anyCase().map((recase) => recase('100-continue')),
      ),
      stays: usually(true, false),
      connection: anyConnection(),
      protocol: anyVersion(),
      target: anyTarget(givenPaths(paths)),
      host: host === undefined ? anyHost() : fc.constant(host),
      hostLine: anyLine(),
      leading: leadingLines(),
      order: anyOrder(),
      given: givenLines(headers),
    })
    .map((chosen) => {
      const { method, framing, upgrade, expect, stays, protocol } = chosen;
      const { version } = protocol;
      const isConnect = method === 'CONNECT';
      const lacksPort = isConnect && !/:\d+$/.test(chosen.host);
      const authority = lacksPort ? chosen.host.replace(/:?$/, ':443') : chosen.host;
      const parts = chosen.target(method, authority);
      const isLegacyChunked = framing === 'chunked' && version === '1.0';
      const others = without(chosen.others, chosen.given);
      const framed = isConnect ? 'none' : isLegacyChunked ? 'length' : framing;
      const body = chosen.body(framed, [...others, ...chosen.given]);
      const lines = chosen.order([
        chosen.hostLine('Host', authority),
        ...chosen.connection(version, stays, upgrade.length > 0 ? ['Upgrade'] : []),
        ...[...upgrade, ...expect, ...others, ...body.lines],
      ]);
      // The order of repeated fields has a meaning.
      lines.push(...chosen.given);
      const isAbsolute = parts.target.startsWith('http://');
      const target = { wire: parts.target, spellings: spelt({ 'absolute-target': isAbsolute }) };
      const startLine = [`${method} `, target, ' ', protocol, '\r\n'];
      const { wire, spellings } = join([chosen.leading, ...startLine, ...lines, '\r\n', body]);
      const message: HttpRequest = {
        method,
        ...parts,
        version,
        host: authority,
        ...partsOf(lines, body),
        keepAlive: stays && !isConnect,
        upgrade: isConnect || (upgrade.length > 0 && version === '1.1'),
        expect: expect.length > 0 && version === '1.1' ? 'continue' : 'none',
      };
      return sampleOf(wire, { message, spellings }, 'spellings');
    });
}
