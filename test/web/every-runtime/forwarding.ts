// Relaying to an origin, as docs/examples/fetch-forward.ts does.
import { decodeFetchResponse } from 'h1codec/web';
import { forwardTo } from '../../../docs/examples/fetch-forward.ts';
import { text } from '../../support/byte-strings.ts';
import { closedStream, expectSame, request } from '../../support/portable-fetch.ts';
import { ask } from '../../support/transport.ts';

export const SERVER_SIDE_CHECKS = {
  async 'a 205 is relayed without the body that its origin sent'(origin) {
    const decoded = () =>
      decodeFetchResponse(closedStream('HTTP/1.1 205 \r\nContent-Length: 4\r\n\r\ndone'));
    for (const handler of [forwardTo(origin), () => fetch(`${origin}/reset`), decoded]) {
      for (const method of ['GET', 'HEAD']) {
        const { status, body, errors } = await ask(handler, request(`${method} /reset`));
        expectSame([status, body.length, errors], [205, 0, []]);
      }
    }
  },

  async 'a forwarded HEAD claims no length that the origin did not'(origin) {
    const answer = await ask(forwardTo(origin), request('HEAD /text?bare&chunked'));
    expectSame([answer.status, answer.contentLength], [200, null]);
  },

  async 'the recipe passes on a chunked POST, and one with Expect'(origin) {
    for (const [fields, body] of [
      ['Transfer-Encoding: chunked\r\n', '2\r\nhi\r\n0\r\n\r\n'],
      ['Expect: 100-continue\r\nContent-Length: 2\r\n', 'hi'],
    ]) {
      const wire = request('POST //b.test/?c', `Connection: hop\r\nHop: 1\r\nA: b\r\n${fields}`);
      const own = await ask(({ headers }) => Response.json([...headers.keys()]), wire + body);
      expectSame(text(own.body).includes(fields.split(':')[0].toLowerCase()), true);
      const seen = JSON.parse(text((await ask(forwardTo(origin), wire + body)).body));
      expectSame(
        [
          seen.url.slice(-10),
          seen.body,
          seen.headers.a,
          seen.headers.hop,
          `http://${seen.headers.host}`,
        ],
        ['/b.test/?c', 'hi', 'b', undefined, origin],
      );
    }
  },
};
