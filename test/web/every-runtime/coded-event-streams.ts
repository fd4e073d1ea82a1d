// An event stream whose Content-Encoding may no longer be true, because `fetch` may have undone it.
import { encodeFetchResponse } from 'h1codec/web';
import { bytes } from '../../support/byte-strings.ts';
import { bareOf, knows } from '../../support/portable-codings.ts';
import {
  EVENTS,
  expectSame,
  openStream,
  ROWS,
  request,
  STEPS,
  settle,
  tick,
  watch,
} from '../../support/portable-fetch.ts';
import { connectFetch } from '../../support/transport.ts';

const DEFLATED = ['gzip', 'deflate', 'raw-deflate'];
const CODINGS = [...DEFLATED, 'br', 'zstd'];
const MARKER = '\0\0\xff\xff';
const DATED = { Date: 'today' };
const KEPT_ALIVE = { Connection: 'keep-alive' };
const canUndo = (coding) => /gzip|deflate/.test(coding) || knows(coding.replace('br', 'brotli'));

/** A piece for each event, and one more that ends the coding. */
async function finishedOf(origin, coding, events) {
  const init = { method: 'POST', body: JSON.stringify(events) };
  return (await fetch(`${origin}/flushed?codings=${coding}`, init)).json();
}

const flushedOf = async (...given) => (await finishedOf(...given)).slice(0, -1);
const labelOf = (coding) => ({ ...EVENTS, 'Content-Encoding': coding.replace(/^\w+-/, '') });

async function until(isSo) {
  for (let tries = 0; tries < 3000 && !isSo(); tries++) await tick();
}

/** Answers one request with an event stream whose label is in doubt. `source` feeds it. */
function serveEvents(coding, write, fields = DATED) {
  const source = openStream();
  const errors = [];
  const headers = { ...labelOf(coding), ...fields };
  const onError = ({ message }) => errors.push(message);
  const peer = connectFetch(() => new Response(source.stream, { headers }), { onError }, write);
  peer.send(request('GET /', 'Connection: close\r\n'));
  return { peer, source, errors, bodySoFar: () => bodyOf(peer.wire()) };
}

function bodyOf(wire) {
  if (/^content-length/im.test(wire)) return wire.replace(/^.*?\r\n\r\n/s, '');
  let body = '';
  for (let at = wire.indexOf('\r\n\r\n') + 4; at > 3 && at < wire.length; ) {
    const start = wire.indexOf('\n', at) + 1;
    const size = Number.parseInt(wire.slice(at, start), 16);
    body += wire.slice(start, start + size);
    at = start + size + 2;
  }
  return body;
}

/** What a client gets from a source that gives these pieces at once, and ends. */
async function outcomeOf(coding, pieces, write, fields) {
  const { peer, source, errors, bodySoFar } = serveEvents(coding, write, fields);
  for (const piece of pieces) source.controller.enqueue(bytes(piece));
  source.controller.close();
  const ending = await peer.ended;
  return { ending, errors, body: bodySoFar(), hasLabel: peer.wire().includes('content-encoding') };
}

export const SERVER_SIDE_CHECKS = {
  async "an idle event stream's head leaves, unless a label in doubt is not to be undone"() {
    const never = () => new Promise(() => {});
    for (const [fields, leaves, keepsLabel] of [
      [{ Date: 'today', 'Transfer-Encoding': 'chunked' }, true, false],
      ...['br', 'gzip', 'deflate', 'zstd', 'gzip, gzip'].flatMap((coding) => [
        [{ 'Content-Encoding': coding }, true, true],
        [{ 'Content-Encoding': coding, Date: 'today' }, canUndo(coding), false],
        [{ 'Content-Encoding': coding, ...KEPT_ALIVE }, /gzip|deflate/.test(coding), false],
      ]),
    ]) {
      const { seen, peer } = await watch('GET', { ...EVENTS, ...fields }, STEPS, never);
      peer.connection.abort();
      const hasLabel = peer.wire().includes('content-encoding');
      expectSame([fields, seen.length > 0, hasLabel], [fields, leaves, keepsLabel]);
    }
  },

  async 'under a label in doubt, each event leaves plain as soon as it comes'(origin) {
    const events = [
      ':\n',
      ':\n\n',
      STEPS[0],
      `data: ${ROWS.join('')}${ROWS.toReversed().join('')}\n\n`,
      'data: \x01\n\n',
    ];
    for (const coding of CODINGS.filter(canUndo)) {
      for (const pieces of [events, await finishedOf(origin, coding, events)]) {
        const { peer, source, errors, bodySoFar } = serveEvents(coding);
        for (const [at, piece] of pieces.entries()) {
          // A piece may be cut anywhere.
          for (const part of [piece[0], piece.slice(1)]) source.controller.enqueue(bytes(part));
          const wanted = events.slice(0, at + 1).join('');
          await until(() => bodySoFar() === wanted);
          expectSame([coding, at, bodySoFar() === wanted], [coding, at, true]);
        }
        source.controller.close();
        expectSame([coding, await peer.ended, errors], [coding, 'close', []]);
      }
    }
  },

  async 'gzip or deflate may end at a flush, however that is cut into pieces'(origin) {
    const events = [STEPS[0], `data: ${'long '.repeat(20_000)}\n\n`, STEPS[1], STEPS[2]];
    for (const coding of DEFLATED) {
      const pieces = await flushedOf(origin, coding, events);
      const coded = pieces.join('');
      const splits = [-1, -2, -3, -4, -5].map((at) => [coded.slice(0, at), coded.slice(at)]);
      for (const parts of [pieces, [coded], ...splits, [coded.slice(0, -4), ...coded.slice(-4)]]) {
        for (const write of [undefined, tick]) {
          const { ending, body } = await outcomeOf(coding, parts, write);
          expectSame([coding, ending, body.length], [coding, 'close', events.join('').length]);
        }
      }
    }
  },

  async 'what arrives is a prefix of what the source said, at every cut'(origin) {
    const events = ['data: {"amount":109}\n\n', 'data: {"amount":190}\n\n', 'data: [DONE]'];
    const plain = events.join('');
    for (const coding of [...CODINGS, 'stored-gzip']) {
      const coded = (await finishedOf(origin, coding, events)).join('');
      for (const fields of [DATED, KEPT_ALIVE]) {
        for (let cut = 1; cut <= coded.length; cut++) {
          const said = coded.slice(0, cut);
          const { ending, body, hasLabel } = await outcomeOf(coding, [said], undefined, fields);
          const isTrue = hasLabel ? body === said : plain.startsWith(body);
          const isWhole = ending === 'close' && (hasLabel || body === plain);
          expectSame(
            [coding, cut, isTrue, isWhole || cut < coded.length],
            [coding, cut, true, true],
          );
          // The manual names the decoders that miss a cut in deflate or zstd.
          if (hasLabel || /deflate|zstd/.test(coding) || cut === coded.length) continue;
          expectSame([coding, cut, ending === 'close'], [coding, cut, said.endsWith(MARKER)]);
        }
      }
    }
  },

  async 'content that looks like a flush marker gains no bytes'() {
    const stored = `\x1f\x8b\b\0\0\0\0\0\0\x03\0\x40\0\xbf\xffdata: ${MARKER}`;
    const { body } = await outcomeOf('gzip', [stored]);
    expectSame([body.slice(0, 6), MARKER.startsWith(body.slice(6))], ['data: ', true]);
  },

  async 'plain events under a stale label pass untouched, at every cut'() {
    for (const coding of CODINGS) {
      for (const plain of [
        'retry: 1\n',
        '[DONE]',
        '{}',
        'ping',
        ': ok\n\ndata: \x01\n',
        '\n\nid',
        '\xef\xbb\xbfevent',
      ]) {
        for (let cut = plain > '\x7f' ? 3 : 1; cut <= plain.length; cut++) {
          const said = plain.slice(0, cut);
          const { ending, body, hasLabel } = await outcomeOf(coding, [said]);
          expectSame([coding, ending, body, hasLabel], [coding, 'close', said, false]);
        }
      }
    }
  },

  async "a handler's own br or zstd passes untouched, and no event waits for the next"(origin) {
    const events = [`data: ${'long '.repeat(1800)}\n\n`, STEPS[0]];
    for (const coding of ['br', 'zstd']) {
      const { peer, source, bodySoFar } = serveEvents(coding, undefined, KEPT_ALIVE);
      let sent = '';
      for (const piece of await flushedOf(origin, coding, events)) {
        source.controller.enqueue(bytes(piece));
        sent += piece;
        await until(() => bodySoFar() === sent);
        expectSame([coding, bodySoFar() === sent], [coding, true]);
      }
      source.controller.close();
      expectSame([await peer.ended, peer.wire().includes(`encoding: ${coding}`)], ['close', true]);
    }
  },

  async 'what is left when the source ends is not gathered into one piece'(origin) {
    const megabytes = 40;
    const events = [STEPS[0], `data: ${'a'.repeat(2 ** 20 - 8)}\n\n`];
    const [first, large] = await flushedOf(origin, 'gzip', events);
    // A full flush makes each piece stand alone, so it can be repeated.
    const { stream, controller } = openStream(first + large.repeat(megabytes));
    controller.close();
    const headers = { ...labelOf('gzip'), ...DATED };
    const reader = encodeFetchResponse(new Response(stream, { headers })).getReader();
    const sizes = [];
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      if (sizes.push(next.value.length / 2 ** 20) === 2) await settle();
    }
    const total = sizes.reduce((sum, size) => sum + size);
    expectSame([Math.floor(total), Math.max(...sizes) < 17], [megabytes, true]);
  },

  async 'one that is corrupt, or ends inside an event, is reset'(origin) {
    const [first, second] = await flushedOf(origin, 'gzip', [STEPS[0], STEPS.join('')]);
    for (const coded of [first + second.slice(0, 60), `${first}\xff\xff\xff${second}`]) {
      const { peer, source, errors } = serveEvents('gzip');
      source.controller.enqueue(bytes(coded));
      source.controller.close();
      expectSame([await peer.ended, errors], ['reset', ['the body is not valid gzip']]);
    }
  },

  async 'a client that leaves cancels the source of such a stream'(origin) {
    for (const pieces of [[], [STEPS[0]], await flushedOf(origin, 'gzip', [STEPS[0]])]) {
      const { peer, source, errors, bodySoFar } = serveEvents('gzip');
      for (const piece of pieces) source.controller.enqueue(bytes(piece));
      await until(() => peer.writes.length > 0 && bodySoFar().length >= pieces.length);
      peer.connection.abort();
      await until(() => source.cancelled);
      expectSame([source.cancelled, errors], [true, []]);
    }
  },

  async 'where a label in doubt cannot be undone, the first event settles it'(origin) {
    const coding = ['br', 'zstd'].find((name) => !canUndo(name));
    const coded = coding && (await bareOf(origin, 'events', coding));
    for (const first of coding ? [':\n', ':\n\n', STEPS[0], coded] : []) {
      const { peer, source } = serveEvents(coding);
      source.controller.enqueue(bytes(first));
      await until(() => peer.wire().includes(first));
      peer.connection.abort();
      const wire = peer.wire();
      expectSame([wire.includes(first), wire.includes('content-enc')], [true, first === coded]);
    }
  },
};
