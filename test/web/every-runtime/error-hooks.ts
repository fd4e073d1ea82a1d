// What onError and onRefusal may return or throw.
import { expectSame, request, settle } from '../../support/portable-fetch.ts';
import { connectFetch } from '../../support/transport.ts';

export const CHECKS = {
  async 'an onError that rejects is contained'() {
    const onError = () => Promise.reject(new Error('an unhandled rejection'));
    const peer = connectFetch(() => Promise.reject(new Error('a')), { onError });
    peer.send(request('GET /'));
    await settle();
    expectSame(peer.wire().slice(0, 12), 'HTTP/1.1 500');
  },

  async 'an async onRefusal that only logs is no error'() {
    const heard = [];
    const options = {
      onRefusal: async ({ status }) => heard.push(status),
      onError: (error) => heard.push(error),
    };
    connectFetch(() => new Response(), options).send('\0');
    await settle();
    expectSame(heard, [400]);
  },

  async 'onError hears of an onRefusal that gives a Response or a promise, or throws'() {
    for (const [onRefusal, words] of [
      [() => new Response('no'), 'got a Response'],
      [async () => ({ body: 'no' }), 'got a promise'],
      [() => JSON.parse('{'), 'JSON'],
      [async () => JSON.parse('{'), 'JSON'],
    ]) {
      for (const [wire, status, path] of [
        [request('PUT /a', 'Expect: more\r\n'), 417, '/a'],
        [request('TRACE /a'), 501, '/'],
        ['\0', 400, '/'],
      ]) {
        const heard = [];
        const onError = (error, { url }) =>
          heard.push([error.message.includes(words), new URL(url).pathname]);
        const peer = connectFetch(() => new Response(), { onRefusal, onError });
        peer.send(wire);
        await settle();
        expectSame([peer.wire().slice(9, 12), heard], [`${status}`, [[true, path]]]);
      }
    }
  },
};
