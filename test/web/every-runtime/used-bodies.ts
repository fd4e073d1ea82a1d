// A body that has been used cannot be sent.
import { encodeFetchRequest, encodeFetchResponse } from 'h1codec/web';
import { closedStream, expectSame, failureOf, textOf } from '../../support/portable-fetch.ts';
import { ask } from '../../support/transport.ts';

export const CHECKS = {
  async 'a body that was read, partly read or cancelled is refused'() {
    const readPart = async ({ body }) => {
      const reader = body.getReader();
      await reader.read();
      reader.releaseLock();
    };
    for (const make of [() => 'hi', () => closedStream('a', 'b')]) {
      for (const use of [readPart, ({ body }) => body.cancel(), (message) => message.text()]) {
        const used = async (message) => use(message).then(() => message);
        const answer = await ask(() => used(new Response(make())));
        expectSame([answer.status, answer.errors.length], [500, 1]);
        const upload = new Request('http://a.test/', {
          method: 'PUT',
          body: make(),
          duplex: 'half',
        });
        for (const encoded of [
          () => used(new Response(make())).then(encodeFetchResponse),
          () => used(upload).then(encodeFetchRequest),
        ]) {
          expectSame(await failureOf(encoded().then(textOf)), 'TypeError');
        }
      }
    }
  },
};
