// The Content-Encoding that is sent is true of the bytes, though `fetch` decodes and keeps the label.
import { withoutHopByHop } from 'h1codec/fields';
import { decodeFetchResponse } from 'h1codec/web';
import { forwardTo } from '../../../docs/examples/fetch-forward.ts';
import { text } from '../../support/byte-strings.ts';
import { checkEach } from '../../support/fetch-combinations.ts';
import { bareOf, STACKS } from '../../support/portable-codings.ts';
import {
  closedStream,
  expectSame,
  pulled,
  request,
  settle,
  watch,
} from '../../support/portable-fetch.ts';
import { ask } from '../../support/transport.ts';

async function expectTrueLabel(handler, plain, coded, subject) {
  const { status, headers, body } = await ask(handler);
  const wanted = headers.has('content-encoding') ? coded : plain;
  expectSame([subject, status < 300, body && text(body) === wanted], [subject, true, true]);
}

const ASKS = [{}, { Range: 'bytes=0-' }, { 'Accept-Encoding': 'identity' }];

/** The cases that the manual names as leaving no evidence. */
function hasNoEvidence(content, codings, framing) {
  if (framing !== 'chunked' || content === 'text') return false;
  return content === 'archive' || codings === 'br' || codings === 'raw-deflate';
}

const CONTENTS = 'text same sequence port digit wide image noise archive events empty'.split(' ');
const CODINGS = ['gzip', 'deflate', 'raw-deflate', 'br', 'zstd'];

async function judgeCoded(origin, { content, coding, source, framing, method }, forms) {
  forms[content] ??= await bareOf(origin, content);
  forms[content + coding] ??= await bareOf(origin, content, coding);
  const [plain, coded] = [forms[content], forms[content + coding]];
  const path = `/${content}?codings=${coding}&${framing}`;
  const headers = { 'Content-Encoding': coding.replace('raw-', ''), Date: 'today' };
  if (content === 'events') headers['Content-Type'] = 'text/event-stream';
  if (framing === 'length') headers['Content-Length'] = (source === 'stale' ? plain : coded).length;
  const build = () => new Response(pulled([coded.slice(0, 1), coded.slice(1)]), { headers });
  const handlers = {
    built: build,
    stale: build,
    fetched: () => fetch(origin + path, { method }),
    copied: () => fetch(origin + path, { method }).then((got) => new Response(got.body, got)),
    'copied from HTTP/2': () =>
      fetch(origin + path).then(
        (got) => new Response(got.body, { headers: withoutHopByHop(got.headers).toJSON() }),
      ),
    forwarded: forwardTo(origin),
    'left coded': () => fetch(origin + path, { decompress: false, encodeResponseBody: 'manual' }),
  };
  const got = await ask(handlers[source], request(`${method} ${path}`));
  if (got.body === undefined) {
    const mayFail = source === 'stale' && framing === 'length' && plain.length !== coded.length;
    return !(mayFail && got.ending === 'reset' && got.errors.length === 1) && 'label';
  }
  const meant = got.headers.has('content-encoding') ? coded : plain;
  if (method === 'GET') return text(got.body) !== meant && 'label';
  return source !== 'stale' && (got.contentLength ?? meant.length) !== meant.length && 'label';
}

export const SERVER_SIDE_CHECKS = {
  async "a fetched response's label is true of its bytes"(origin) {
    for (const content of ['text', 'image', 'archive']) {
      const plain = await bareOf(origin, content);
      for (const codings of STACKS) {
        const coded = await bareOf(origin, content, codings);
        for (const framing of ['length', 'chunked']) {
          if (hasNoEvidence(content, codings, framing)) continue;
          for (const headers of ASKS) {
            const url = `${origin}/${content}?codings=${codings}&${framing}`;
            await expectTrueLabel(() => fetch(url, { headers }), plain, coded, [url, headers]);
          }
        }
      }
    }
  },

  async 'so is that of its copy'(origin) {
    for (const codings of STACKS) {
      const [plain, coded] = await Promise.all(['', codings].map((c) => bareOf(origin, 'text', c)));
      const fetched = await fetch(`${origin}/text?codings=${codings}&chunked`);
      await expectTrueLabel(() => new Response(fetched.body, fetched), plain, coded, codings);
    }
  },

  async 'where the bytes give no evidence, a copy states that they are coded'(origin) {
    const coded = await bareOf(origin, 'image', 'br');
    const fetched = await fetch(`${origin}/image?codings=br&chunked&bare`);
    const headers = [...withoutHopByHop(fetched.headers), ['Content-Encoding', 'br']];
    await expectTrueLabel(() => new Response(fetched.body, { headers }), null, coded, 'stated');
  },

  async 'a declared length outweighs a few bytes that read as text'() {
    for (const [coding, length, body, label] of [
      ['br', 1, ';', 'br'],
      ['gzip', 20, '', null],
    ]) {
      const headers = {
        'Content-Encoding': coding,
        'Content-Length': length,
        Date: 'a',
        'Repr-Digest': coding,
      };
      const answer = await ask(() => new Response(closedStream(body), { headers }));
      const labels = ['content-encoding', 'repr-digest'].map((name) => answer.headers.get(name));
      expectSame([...labels, text(answer.body)], [label, label, body]);
    }
  },

  'a coding label is true of its bytes, wherever the response came from'(origin) {
    const forms = {};
    const dimensions = {
      content: CONTENTS,
      coding: CODINGS,
      source: ['built', 'stale', 'fetched', 'copied', 'forwarded'],
      framing: ['length', 'chunked'],
      method: ['GET', 'HEAD'],
    };
    return checkEach(dimensions, (given) => judgeCoded(origin, given, forms));
  },

  'so is that of text that fetch was told to leave coded'(origin) {
    const dimensions = { content: ['text', 'sequence'], coding: CODINGS, source: ['left coded'] };
    return checkEach({ ...dimensions, framing: ['length', 'chunked'], method: ['GET'] }, (given) =>
      judgeCoded(origin, given, {}),
    );
  },

  'so is that of a fetched body that reads as an empty br stream'(origin) {
    const dimensions = { content: ['semicolon'], coding: ['br'], source: ['fetched', 'copied'] };
    return checkEach({ ...dimensions, framing: ['length', 'chunked'], method: ['GET'] }, (given) =>
      judgeCoded(origin, given, {}),
    );
  },

  'so is that of binary bytes that were left coded, where their coding has a signature'(origin) {
    const content = ['image', 'wide', 'noise'];
    const dimensions = { content, coding: ['gzip', 'deflate', 'zstd'], source: ['left coded'] };
    return checkEach({ ...dimensions, framing: ['length', 'chunked'], method: ['GET'] }, (given) =>
      judgeCoded(origin, given, {}),
    );
  },

  'so is that of an event stream whose head comes first'(origin) {
    const source = ['fetched', 'copied', 'copied from HTTP/2', 'forwarded'];
    const dimensions = { content: ['events'], coding: CODINGS, source, framing: ['chunked&late'] };
    return checkEach({ ...dimensions, method: ['GET'] }, (given) => judgeCoded(origin, given, {}));
  },

  async "a handler's own br under its text's length fails, though it has a copy's fields"(origin) {
    const coded = await bareOf(origin, 'text', 'br');
    const length = String(coded.length + 500);
    const headers = {
      Connection: 'keep-alive',
      'Content-Encoding': 'br',
      'Content-Length': length,
    };
    const { peer, errors } = await watch('GET', headers, [coded]);
    peer.connection.end();
    await peer.ended;
    expectSame([/Content-Length/.test(errors[0]), / 200 /.test(peer.wire())], [true, false]);
  },

  async 'a response from decodeFetchResponse keeps its label'(origin) {
    const coded = await bareOf(origin, 'events', 'gzip');
    const head = `HTTP/1.1 200 OK\r\nDate: today\r\nContent-Type: text/event-stream\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n`;
    const rest = `${coded.length.toString(16)}\r\n${coded}\r\n0\r\n\r\n`;
    const got = await ask(() => decodeFetchResponse(pulled([head, rest], {}, settle)));
    expectSame([got.headers.get('content-encoding'), text(got.body)], ['gzip', coded]);
  },
};
