import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { HttpRequest, Version } from '../message/types.js';
import { checkOptions, expected } from '../syntax/arguments.js';
import { fromByteString } from '../syntax/byte-string.js';
import type { Bytes } from '../syntax/bytes.js';
import { type Body, chunkedBody, headerList, lengthBody, NO_BODY } from './bodies.js';
import {
  anyCase,
  connectionLines,
  DIGITS,
  type FieldLine,
  join,
  LETTERS,
  leadingLines,
  mostly,
  namedLine,
  ordinaryLines,
  persistence,
  type Spelling,
  shuffled,
  textOf,
  token,
  usually,
  versionPiece,
} from './pieces.js';

/** A request that the RFCs allow, and the value that its bytes mean. */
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

/** What is settled first, because the rest depends on it. */
interface Outline {
  readonly method: string;
  readonly version: Version;
  readonly host: string;
  readonly stays: boolean;
  readonly offersUpgrade: boolean;
  readonly expects: boolean;
}

const USUAL_METHODS: readonly string[] = [
  'GET',
  'POST',
  'PUT',
  'HEAD',
  'DELETE',
  'OPTIONS',
  'PATCH',
  'CONNECT',
];

function authority(needsPort: boolean): Arbitrary<string> {
  const literal = fc.constantFrom('192.0.2.1', '[::1]', '[2001:db8::192.0.2.1]');
  const port = fc.integer({ min: 1, max: 65535 }).map((number) => `:${number}`);
  const name = textOf(LETTERS + DIGITS, 1, 12).map((label) => `${label}.test`);
  return fc
    .tuple(mostly(name, literal), needsPort ? port : fc.oneof(fc.constant(''), port))
    .map(([host, suffix]) => host + suffix);
}

/** pchar, "/" and the given others. A "%" stands for an escape. */
function uriText(others: string): Arbitrary<string> {
  const alphabet = `${LETTERS}${DIGITS}-._~!$&'()*+,;=:@%///${others}`;
  return textOf(alphabet, 0, 24).map((text) => text.replaceAll('%', '%2F'));
}

function target({ method, host }: Outline): Arbitrary<Target> {
  if (method === 'CONNECT') return fc.constant({ target: host, path: '', query: '' });
  const reference = fc
    .tuple(usually('', `http://${host}`), uriText(''), fc.option(uriText('?'), { freq: 2 }))
    .map(([origin, path, query]) => ({
      target: `${origin}/${path}${query === null ? '' : `?${query}`}`,
      path: `/${path}`,
      query: query ?? '',
    }));
  const asterisk = fc.constant({ target: '*', path: '*', query: '' });
  return method === 'OPTIONS' ? fc.oneof(reference, asterisk) : reference;
}

function body({ method, version }: Outline): Arbitrary<Body> {
  if (method === 'CONNECT') return fc.constant(NO_BODY);
  const chunked = version === '1.1' ? [chunkedBody()] : [];
  return fc.oneof(fc.constant(NO_BODY), lengthBody(), ...chunked);
}

function headerLines(outline: Outline, declared: readonly FieldLine[]): Arbitrary<FieldLine[]> {
  const { version, host, stays, offersUpgrade, expects } = outline;
  const connection = persistence(version, stays).chain((options) =>
    connectionLines(offersUpgrade ? [...options, 'Upgrade'] : options),
  );
  const control = fc.tuple(
    namedLine('Host', fc.constant(host)),
    ...(offersUpgrade ? [namedLine('Upgrade', fc.constantFrom('websocket', 'h2c'))] : []),
    ...(expects ? [namedLine('Expect', anyCase('100-continue'))] : []),
  );
  return fc
    .tuple(control, connection, ordinaryLines(6))
    .chain((groups) => shuffled([...groups.flat(), ...declared]));
}

function spell(outline: Outline, content: Body): Arbitrary<ValidRequest> {
  const { method, version, host } = outline;
  return fc
    .tuple(
      leadingLines(),
      target(outline),
      versionPiece(version),
      headerLines(outline, content.lines),
    )
    .map(([leading, parts, versionText, lines]) => {
      const startLine = [`${method} ${parts.target} `, versionText, '\r\n'];
      const { wire, spellings } = join([leading, ...startLine, ...lines, '\r\n', content]);
      const message: HttpRequest = {
        method,
        ...parts,
        version,
        host,
        headers: headerList(lines),
        framing: content.framing,
        contentLength: content.contentLength,
        keepAlive: outline.stays && method !== 'CONNECT',
        upgrade: method === 'CONNECT' || (outline.offersUpgrade && version === '1.1'),
        expect: outline.expects && version === '1.1' ? 'continue' : 'none',
        body: fromByteString(content.content),
        trailers: headerList(content.trailers),
      };
      return { wire: fromByteString(wire), message, spellings };
    });
}

/**
 * Valid requests in varied legal spellings: all four target forms, both versions, lengths, chunks
 * with extensions and trailers, Expect and Upgrade. Any token is a method unless `methods` is given.
 *
 * @example
 * fc.assert(fc.property(validRequest(), ({ wire, message }) => myParse(wire).path === message.path));
 */
export function validRequest(
  options: { methods?: readonly string[] } = {},
): Arbitrary<ValidRequest> {
  checkOptions(options, ['methods']);
  const given = options.methods;
  if (given !== undefined && !(Array.isArray(given) && given.length > 0)) {
    throw new TypeError(expected('methods', 'an array of one or more methods', given));
  }
  const methods = given
    ? fc.constantFrom(...given)
    : mostly(fc.constantFrom(...USUAL_METHODS), token());
  return methods
    .chain((method) =>
      fc.record<Outline>({
        method: fc.constant(method),
        version: usually<Version>('1.1', '1.0'),
        host: authority(method === 'CONNECT'),
        stays: usually(true, false),
        offersUpgrade: usually(false, true),
        expects: usually(false, true),
      }),
    )
    .chain((outline) => body(outline).chain((content) => spell(outline, content)));
}
