// An event stream whose Content-Encoding may no longer be true, because `fetch` may have undone it.
import { bytes } from '../../support/byte-strings.ts';
import { bareOf, knows } from '../../support/portable-codings.ts';
import {
  EVENTS,
  expectSame,
  openStream,
  ROWS,
  request,
  STEPS,
  tick,
  watch,
} from '../../support/portable-fetch.ts';
import { connectFetch } from '../../support/transport.ts';

const FLUSHED = ['gzip', 'deflate', 'raw-deflate', 'br'];
const canUndo = (coding) => /gzip|deflate/.test(coding) || knows(coding.replace('br', 'brotli'));

async function flushedOf(origin, coding, events) {
  const init = { method: 'POST', body: JSON.stringify(events) };
  return (await fetch(`${origin}/flushed?codings=${coding}`, init)).json();
}

async function until(isSo) {
  for (let tries = 0; tries < 3000 && !isSo(); tries++) await tick();
}

/** Answers one request with an event stream whose label is in doubt. `source` feeds it. */
function serveEvents(coding, write) {
  const source = openStream();
  const errors = [];
  const headers = { ...EVENTS, 'Content-Encoding': coding.replace('raw-', ''), Date: 'today' };
  const onError = ({ message }) => errors.push(message);
  const peer = connectFetch(() => new Response(source.stream, { headers }), { onError }, write);
  peer.send(request('GET /', 'Connection: close\r\n'));
  const bodySoFar = () =>
    peer
      .wire()
      .replace(/^.*?\r\n\r\n/s, '')
      .replace(/[\da-f]+\r\n(.*?)\r\n/gs, '$1');
  return { peer, source, errors, bodySoFar };
}

export const SERVER_SIDE_CHECKS = {
  async "an idle event stream's head leaves, unless a label in doubt cannot be undone"() {
    const never = () => new Promise(() => {});
    for (const [fields, leaves, keepsLabel] of [
      [{ Date: 'today', 'Transfer-Encoding': 'chunked' }, true, false],
      ...['br', 'gzip', 'deflate', 'zstd', 'gzip, gzip'].flatMap((coding) => [
        [{ 'Content-Encoding': coding }, true, true],
        [{ 'Content-Encoding': coding, Date: 'today' }, canUndo(coding), false],
        [{ 'Content-Encoding': coding, Connection: 'keep-alive' }, canUndo(coding), false],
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
    for (const coding of FLUSHED.filter(canUndo)) {
      for (const pieces of [events, await flushedOf(origin, coding, events)]) {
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

  async 'a coded event stream that ends after a flush loses nothing to a slow client'(origin) {
    for (const coding of FLUSHED.filter(canUndo)) {
      const events = [STEPS[0], `data: ${'long '.repeat(100_000)}\n\n`, STEPS[1]];
      const { peer, source, bodySoFar } = serveEvents(coding, tick);
      for (const piece of await flushedOf(origin, coding, events))
        source.controller.enqueue(bytes(piece));
      source.controller.close();
      const ending = await peer.ended;
      expectSame([coding, ending, bodySoFar().length], [coding, 'close', events.join('').length]);
    }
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
