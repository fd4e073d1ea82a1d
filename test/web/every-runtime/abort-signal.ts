// The signal of the Request that a handler is given.
import { expectSame, request } from '../../support/portable-fetch.ts';
import { connectFetch } from '../../support/transport.ts';

export const CHECKS = {
  async "the signal is the platform's, follows into a clone, and aborts when the peer is gone"() {
    let signals = [];
    const peer = connectFetch((given) => {
      signals = [given.signal, new Request(given).signal];
      return new Promise(() => {});
    });
    peer.send(request('GET /'));
    peer.connection.abort(new RangeError('gone'));
    expectSame(
      signals.map((signal) => [signal instanceof AbortSignal, signal.reason.message]),
      Array(2).fill([true, 'gone']),
    );
  },
};
