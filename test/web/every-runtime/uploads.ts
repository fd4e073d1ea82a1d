// A request body that the handler reads late, or never.
import {
  CHUNKED,
  EVENTS,
  expectSame,
  pulled,
  request,
  settle,
} from '../../support/portable-fetch.ts';
import { ask, connectFetch } from '../../support/transport.ts';

export const CHECKS = {
  async 'an upload that is being read outlasts its answer'() {
    const reads = [];
    const handler = (given) =>
      reads.push(given.arrayBuffer()) && new Response(null, { status: 202 });
    const chunks = `4000\r\n${'x'.repeat(0x4000)}\r\n`.repeat(40);
    const peer = connectFetch(handler);
    peer.send(CHUNKED);
    await settle();
    await peer.send(`${chunks}0\r\n\r\n`);
    expectSame(
      [(await reads[0]).byteLength, peer.wire().slice(0, 12)],
      [40 * 0x4000, 'HTTP/1.1 202'],
    );
  },

  async 'a faulty chunk gets its status if the handler reads it, and else only ends the connection'() {
    const reading = await ask(async (given) => new Response(await given.text()), `${CHUNKED}!`);
    const ignoring = await ask(() => new Response('hi'), `${CHUNKED}!${request('GET /')}`);
    expectSame([reading.status, ignoring.status, ignoring.writes], [400, 200, 1]);
  },
};

export const SERVER_SIDE_CHECKS = {
  async 'an event stream that reads the request when it is pulled gets its 100 first'() {
    const handler = (given) =>
      new Response(
        pulled(['a'], {}, () => given.bodyUsed || given.text()),
        { headers: EVENTS },
      );
    const peer = connectFetch(handler);
    peer.send(request('POST /', 'Expect: 100-continue\r\nContent-Length: 1\r\n'));
    await settle();
    peer.send('x');
    expectSame(peer.wire().slice(0, 12), 'HTTP/1.1 100');
  },
};
