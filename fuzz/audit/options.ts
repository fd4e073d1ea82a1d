// Checks an audit's options, without a socket. No error quotes a header's value or the query.
import { HeaderList } from 'h1codec';
import { checkGivenField, contentFor, toContent } from '../../src/arbitraries/given.js';
import { expected, expectedWord } from '../../src/syntax/arguments.js';
import { isToken } from '../../src/syntax/bytes.js';
import { isAuthority } from '../../src/syntax/host.js';
import { readOptions } from '../../src/syntax/options.js';
import { quote, quoteWord } from '../../src/syntax/quote.js';
import { type Aim, ANY_AIM, casesFor } from './cases.ts';
import type { AuditOptions } from './index.ts';

export interface Plan {
  /** The loopback addresses at which the server may be, to be tried in turn. */
  readonly addresses: readonly string[];
  readonly port: number;
  readonly aim: Aim;
  /** The same, as a report may show it. */
  readonly maskedAim: Aim;
  readonly known: readonly string[];
  readonly only: readonly string[] | undefined;
  readonly waitMs: number;
}

const MASK = '***';
const NAMES = ['url', 'method', 'headers', 'body', 'known', 'only', 'waitMs'];
/**
 * A body shows more if it can come in several chunks, cannot begin a chunk's size, and spoils the next
 * request's method where it is left unread.
 */
const TELLING = new Map([
  ['', 'x;'],
  ['x', 'x;'],
  ['a=b', 'x=y'],
]);
/** A result holds the body, and a larger one may not have left when a server closes. */
const MOST_BODY_BYTES = 2 ** 20;
const FORWARD = 'forward a port on 127.0.0.1 to';

function readUrl(given: unknown): URL {
  if (typeof given !== 'string' && typeof (given as URL | undefined)?.href !== 'string')
    throw new TypeError(expected('url', 'a string or a URL', given));
  const url = URL.canParse(`${given}`) ? new URL(`${given}`) : null;
  if (url?.protocol === 'https:')
    throw new TypeError(`url: the audit speaks no https; ${FORWARD} the server's plain HTTP`);
  if (url?.protocol !== 'http:')
    throw new TypeError(
      'url: expected one that begins with http://, such as http://127.0.0.1:8080/users',
    );
  if (url.username || url.password)
    throw new TypeError('url: it has user info; give an Authorization header in its place');
  return url;
}

/** No name is looked up, so no resolver can lead the audit elsewhere. `URL` has normalised the host. */
function loopbackAddresses({ hostname }: URL): string[] {
  if (hostname === 'localhost') return ['127.0.0.1', '::1'];
  if (hostname === '[::1]') return ['::1'];
  if (/^127(\.\d+){3}$/.test(hostname)) return [hostname];
  const reason = 'the audit sends faulty requests and real POSTs';
  throw new TypeError(
    `url: ${quote(hostname)} is no loopback address, and ${reason}; ${FORWARD} your server`,
  );
}

function readNames(option: string, given: readonly string[] | undefined): string[] | undefined {
  if (given === undefined) return undefined;
  if (!Array.isArray(given) || !given.every((name) => typeof name === 'string'))
    throw new TypeError(expected(option, 'an array of names', given));
  const cases = casesFor(ANY_AIM);
  const stray = given.find((name) => !cases.some((it) => it.name === name));
  if (stray === undefined) return [...given];
  throw new TypeError(
    `${option}: no case is named ${quoteWord(stray)}; h1codec-audit --list names them all`,
  );
}

function readAim(url: URL, { method = 'POST', headers, body }: AuditOptions): [Aim, masked: Aim] {
  if (typeof method !== 'string' || !isToken(method) || /^(HEAD|CONNECT)$/.test(method))
    throw new TypeError(expectedWord('method', 'one that can have a body, such as POST', method));
  const list = new HeaderList(headers);
  const host = list.get('Host') ?? url.host;
  if (list.getAll('Host').length > 1 || !isAuthority(host))
    throw new TypeError('headers: expected at most one Host, such as a.test:8080');
  const fields = [...list].filter(([name]) => !/^host$/i.test(name));
  for (const [name, value] of fields) checkGivenField(name, value);
  const least = contentFor(list.get('Content-Type') ?? undefined);
  const content = body === undefined ? (TELLING.get(least) ?? least) : toContent(body);
  if (content === '') throw new TypeError('body: it is empty, but many of the faults lie in one');
  if (content.length > MOST_BODY_BYTES)
    throw new RangeError('body: it is over 1 MiB; give a smaller one');

  const aim = { method, target: url.pathname + url.search, host, fields, content };
  // A parameter without a value may be a secret itself.
  const query = url.search.replace(/(?<=^\?|&)([^&=]*=(?=[^&=]))?[^&]+/g, `$1${MASK}`);
  const masked = {
    target: url.pathname + query,
    host: list.has('Host') ? MASK : host,
    fields: fields.map(([name]) => [name, MASK] as const),
  };
  return [aim, { ...aim, ...masked }];
}

export function readPlan(given: AuditOptions): Plan {
  const options = readOptions(given, NAMES);
  const url = readUrl(options.url);
  const addresses = loopbackAddresses(url);
  const [aim, maskedAim] = readAim(url, options);
  const [known = [], only] = (['known', 'only'] as const).map((it) => readNames(it, options[it]));
  if (only?.length === 0) throw new TypeError('only: it names no case, so nothing could fail');
  const { waitMs = 2000 } = options;
  if (typeof waitMs !== 'number') throw new TypeError(expected('waitMs', 'a number', waitMs));
  // A longer timer would fire at once.
  if (!(waitMs >= 1 && waitMs < 2 ** 31))
    throw new RangeError(expected('waitMs', `milliseconds from 1 to ${2 ** 31 - 1}`, waitMs));
  return { addresses, port: Number(url.port || 80), aim, maskedAim, known, only, waitMs };
}
