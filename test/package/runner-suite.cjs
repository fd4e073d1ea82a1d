// Follows the README's test, whose imports it shares, under each test runner.
const { sample, stringify } = require('fast-check');
const { parseRequest, serializeResponse } = require('h1codec');
const { invalidRequest, validRequest } = require('h1codec/arbitraries');
const { checkInvalid, checkValid } = require('h1codec/examples/server-harness');
const { parseCookies } = require('h1codec/fields');
const { parseSavedRequest } = require('h1codec/testing');
const { decodeFetchResponse } = require('h1codec/web');

test("a runner's own Buffer is bytes to the double, and a body reads as JSON", async () => {
  const double = await startTestDouble([Buffer.from('HTTP/1.1 418 \r\n\r\nraw')]);
  const response = await fetch(double.url, { method: 'POST', body: '{"a":[1]}' });
  expect([response.status, await response.text()]).toEqual([418, 'raw']);
  expect(double.requests[0].json()).toStrictEqual({ a: [1] });
  await double.close();
});

test('the double streams what a function gives', async () => {
  const double = await startTestDouble(({ path }) => ({ stream: [path, Buffer.from('b')] }));
  expect(await (await fetch(`${double.url}/a`)).text()).toBe('/ab');
  await double.close();
});

test('the harness checks a server', async () => {
  const double = await startTestDouble(() => ({ status: 201 }));
  const settings = { port: Number(new URL(double.url).port), seed: 1, numRuns: 10 };
  const requests = validRequest({ methods: ['POST'] });
  await checkValid(settings, requests, ({ status }) => expect(status).toBe(201));
  await checkInvalid(settings, invalidRequest());
  await double.close();
});

test('a saved request reads from a Buffer or a string', () => {
  const text = 'GET http://a.test/\nCookie: a=b';
  const { message } = parseSavedRequest(Buffer.from(text, 'utf16le'));
  expect(parseCookies(message.headers.get('cookie')).get('a')).toBe('b');
  expect(parseSavedRequest(text).message).toEqual(message);
});

test('generated requests equal parsed ones, and print as text', () => {
  for (const { wire, message } of sample(validRequest(), { seed: 1, numRuns: 50 })) {
    expect(parseRequest(wire).message).toEqual(message);
    expect(stringify(wire)).toContain(' HTTP/1.');
  }
});

test('the Fetch adapters work', async () => {
  const { body } = new Response(serializeResponse({ body: 'é' }));
  expect(await (await decodeFetchResponse(body)).text()).toBe('é');
});
