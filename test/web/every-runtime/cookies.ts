// Cookie and Set-Cookie, whose lines do not join by a comma as those of other fields do.
import { parseRequest } from 'h1codec';
import { toFetchRequest } from 'h1codec/web';
import { text } from '../../support/byte-strings.ts';
import { expectSame, request } from '../../support/portable-fetch.ts';
import { ask } from '../../support/transport.ts';

export const SERVER_SIDE_CHECKS = {
  async 'Cookie lines are joined by a semicolon'() {
    const wire = request('GET /', 'Cookie: a=1\r\nA: b\r\ncookie: b=2\r\n');
    const answer = await ask(({ headers }) => new Response(headers.get('cookie')), wire);
    const { headers } = toFetchRequest(parseRequest(wire).message);
    expectSame([text(answer.body), headers.get('cookie')], ['a=1; b=2', 'a=1; b=2']);
  },

  async 'each Set-Cookie stays a line, and a declared length is kept'() {
    const fields = [
      ['Set-Cookie', 'a=1'],
      ['Set-Cookie', 'b=2'],
      ['Content-Length', '2'],
    ];
    const { headers } = await ask(() => new Response('hi', { headers: fields }));
    expectSame(
      [headers.getAll('set-cookie'), headers.getAll('content-length')],
      [['a=1', 'b=2'], ['2']],
    );
  },
};
