// What every runtime must pass. It uses no API beyond the web's.
import { Hono } from 'hono';
import { formatHttpDate, parseBasicAuth, parseHttpDate } from '../../dist/fields/index.js';
import * as codec from '../../dist/index.js';
import { decodeFetchResponse, respondWith } from '../../dist/web/index.js';
import cases from '../decode/cases.json' with { type: 'json' };
import { bytes, text } from '../support/byte-strings.ts';
import { expectSame, request } from '../support/portable-fetch.ts';
import { checkWireCase } from '../support/wire-cases.ts';
import { CHECKS, SERVER_SIDE_CHECKS } from '../web/every-runtime/index.ts';

const app = new Hono()
  .get('/hello/:name', (c) => c.text(`Hello, ${c.req.param('name')}`))
  .post('/form', async (c) => c.json(await c.req.parseBody()))
  .post('/echo', (c) => c.body(c.req.raw.body))
  .post('/deny', (c) => c.body(null, 401));

async function exchangeWithHono() {
  const { readable, writable } = respondWith(app.fetch);
  const writer = writable.getWriter();
  const ask = async (wire, method = 'GET') => {
    await writer.write(bytes(wire));
    const response = await decodeFetchResponse(readable, { method });
    return [response.status, await response.text()];
  };
  const form = '--x\r\nContent-Disposition: form-data; name="a"\r\n\r\nb\r\n--x--\r\n';
  const formFields = `Content-Type: multipart/form-data; boundary=x\r\nContent-Length: ${form.length}\r\n`;
  const chunked = request('POST /echo', 'Transfer-Encoding: chunked\r\n');

  expectSame(await ask(request('GET /hello/Zo\xc3\xab')), [200, 'Hello, Zoë']);
  expectSame(await ask(request('HEAD /hello/a'), 'HEAD'), [200, '']);
  expectSame(await ask(request('POST /form', formFields) + form), [200, '{"a":"b"}']);
  expectSame(await ask(`${chunked}1\r\nh\r\n1\r\ni\r\n0\r\n\r\n`), [200, 'hi']);
  expectSame((await ask(request('TRACE /')))[0], 501);

  // A runtime that read the body on its own account would cause a 100 here.
  await writer.write(bytes(request('POST /deny', 'Expect: 100-continue\r\nContent-Length: 2\r\n')));
  expectSame(text((await readable.getReader().read()).value).slice(0, 12), 'HTTP/1.1 401');
  await writer.close();
}

/** A browser is given no `origin`. */
export async function runPortableChecks(origin) {
  for (const wireCase of cases) checkWireCase(codec, wireCase);
  const everyValueByte = String.fromCharCode(
    ...Array.from({ length: 256 }, (_, byte) => byte),
  ).replace(/[\0-\x20\x7f]/g, '');
  const wire = codec.serializeResponse({
    headers: { A: everyValueByte.repeat(50) },
    body: `${'€'.repeat(16_383)}😀\ud83d`,
  });
  const { headers, body } = codec.parseResponse(wire).message;
  expectSame(
    [headers.get('a'), new TextDecoder().decode(body)],
    [everyValueByte.repeat(50), `${'€'.repeat(16_383)}😀\ufffd`],
  );
  expectSame(parseBasicAuth('Basic w6k6YQ=='), { username: 'é', password: 'a' });
  expectSame(
    formatHttpDate(parseHttpDate('Sun Nov  6 08:49:37 1994')),
    'Sun, 06 Nov 1994 08:49:37 GMT',
  );
  await exchangeWithHono();
  const failures = [];
  for (const [name, check] of Object.entries({ ...CHECKS, ...(origin && SERVER_SIDE_CHECKS) })) {
    await check(origin).catch((error) => failures.push(`${name}: ${error}`));
  }
  return { cases: cases.length, failures, hasBuffer: 'Buffer' in globalThis };
}
