// A body that is all there at once is sent with its length.
import { parseRequest } from 'h1codec';
import { decodeFetchResponse, encodeFetchRequest, encodeFetchResponse } from 'h1codec/web';
import { closedStream, expectSame, request } from '../../support/portable-fetch.ts';
import { ask } from '../../support/transport.ts';

const TEXT_TYPE = 'text/plain;charset=UTF-8';

function form() {
  const data = new FormData();
  data.set('a', 'b');
  data.set('file', new Blob(['c']));
  return data;
}

const READY_BODIES = [
  [() => 'hi €', TEXT_TYPE],
  [() => 'x'.repeat(60_000), TEXT_TYPE],
  [() => Uint8Array.of(0, 1, 255), null],
  [() => new Blob(['a', 'b'], { type: 'image/png' }), 'image/png'],
  [form, 'multipart/form-data'],
  [() => new URLSearchParams('a=b'), 'application/x-www-form-urlencoded'],
  [() => closedStream('a', '', 'b'), null],
];

function expectWhole({ headers, framing }, type) {
  const given = headers.get('content-type');
  expectSame([given?.slice(0, type?.length) ?? null, framing], [type, 'length']);
}

async function decodeAs(stream) {
  const { headers } = await decodeFetchResponse(stream);
  return { headers, framing: headers.has('content-length') ? 'length' : 'chunked' };
}

export const CHECKS = {
  async 'a ready body has its length and its type, and leaves in one write with its head'() {
    for (const [make, type] of READY_BODIES) {
      const answer = await ask(() => new Response(make()));
      expectWhole(answer, type);
      expectSame([answer.writes, answer.body.length > 0], [1, true]);
      expectWhole(await decodeAs(encodeFetchResponse(new Response(make()))), type);

      const init = { method: 'POST', body: make(), duplex: 'half' };
      const reader = encodeFetchRequest(new Request('http://a.test/', init)).getReader();
      expectWhole(parseRequest((await reader.read()).value).message, type);
      expectSame((await reader.read()).done, true);
    }
  },

  async 'HEAD gets the length and type of a ready body, and none of it'() {
    const answer = await ask(() => new Response('hi €'), request('HEAD /'));
    expectSame(
      [answer.contentLength, answer.headers.get('content-type'), answer.body.length],
      [6, TEXT_TYPE, 0],
    );
  },
};
