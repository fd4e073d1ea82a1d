// Every kind of body that Fetch can build arrives with its bytes, its type and a true length.
import { parseRequest } from 'h1codec';
import { encodeFetchRequest } from 'h1codec/web';
import { bytes, text } from '../../support/byte-strings.ts';
import { checkEach } from '../../support/fetch-combinations.ts';
import { pulled, ROWS, request, textOf, tick } from '../../support/portable-fetch.ts';
import { ask } from '../../support/transport.ts';

const PAGES = Array(6).fill('<p>'.padEnd(2 ** 14));
const LONG = 'long '.repeat(20_000);

function refilling() {
  const array = new Uint8Array(4);
  return pulled([...'ABCDEFG'].map((letter) => () => array.fill(letter.charCodeAt(0))));
}

function form() {
  const data = new FormData();
  for (const name of 'abcdefgh') data.set(name, new Blob([name]));
  return data;
}

/** How to make each kind of body, its content, and the type that Fetch gives it. */
const KINDS = {
  string: [() => 'hi', 'hi', 'text/plain'],
  'long string': [() => LONG, LONG, 'text/plain'],
  'markup with a control': [() => '<b>\x01', '<b>\x01', 'text/plain'],
  bytes: [() => bytes('hi'), 'hi'],
  'binary bytes': [() => bytes('\0\x01'), '\0\x01'],
  blob: [() => new Blob(['h', 'i']), 'hi'],
  form: [form, /name="a".*\r\na\r\n.*name="h".*\r\nh\r\n--.*--(\r\n)?$/s, 'multipart/form-data'],
  'one piece': [() => pulled(['hi']), 'hi'],
  'two pieces': [() => pulled(['h', 'i']), 'hi'],
  'many pieces': [() => pulled(ROWS), ROWS.join('')],
  'large pieces': [() => pulled(PAGES), PAGES.join('')],
  slow: [() => pulled(['h', 'i'], {}, tick), 'hi'],
  refilling: [refilling, 'AAAABBBBCCCCDDDDEEEEFFFFGGGG'],
};

async function judgeBuilt({ kind, isTyped, hasLength, isLookedAt, isCopied, method }) {
  const [make, content, ownType] = KINDS[kind];
  const headers = {};
  if (isTyped && kind !== 'form') headers['Content-Type'] = 'a/b';
  if (hasLength && kind !== 'form') headers['Content-Length'] = content.length;
  const isRequest = method === 'POST';
  let given = isRequest
    ? new Request('http://a.test/', { method, headers, body: make(), duplex: 'half' })
    : new Response(make(), { headers });
  if (isLookedAt && !given.body) return 'no body';
  if (isCopied && !isRequest) {
    const init = { headers: given.headers };
    given = new Response(given.body, init);
  }

  const got = isRequest
    ? parseRequest(bytes(await textOf(encodeFetchRequest(given)))).message
    : await ask(() => given, request(`${method} /`));
  const body = text(got.body);
  const isMeant = kind === 'form' ? content.test(body) : body === content;
  if (method === 'HEAD' ? body !== '' : !isMeant) return 'bytes';
  const type = got.headers.get('content-type')?.split(';')[0];
  if (type !== (headers['Content-Type'] ?? ownType)) return 'type';
  if (kind === 'form') return got.contentLength === null && 'length';
  return (got.contentLength ?? content.length) !== content.length && 'length';
}

export const SERVER_SIDE_CHECKS = {
  'a body that was built arrives as meant, with its type': () =>
    checkEach(
      {
        kind: Object.keys(KINDS),
        isTyped: [false, true],
        hasLength: [false, true],
        isLookedAt: [false, true],
        isCopied: [false, true],
        method: ['GET', 'HEAD', 'POST'],
      },
      judgeBuilt,
    ),
};
