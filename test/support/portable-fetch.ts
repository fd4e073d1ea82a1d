// Helpers for the Fetch checks in test/web/every-runtime/. They use no API beyond the web's.
import { bytes, text } from './byte-strings.ts';
import { connectFetch } from './transport.ts';

export function expectSame(got, wanted) {
  const [left, right] = [got, wanted].map((value) => JSON.stringify(value));
  if (left !== right) throw new Error(`wanted ${right}, got ${left}`);
}

export const request = (line, fields = '') => `${line} HTTP/1.1\r\nHost: a.test\r\n${fields}\r\n`;
export const CHUNKED = request('POST /', 'Transfer-Encoding: chunked\r\n');

export const ROWS = Array.from({ length: 300 }, (_, at) => `<p>${at}</p>`);
export const EVENTS = { 'Content-Type': 'Text/Event-Stream; charset=utf-8' };
export const STEPS = Array.from({ length: 100 }, (_, at) => `data: ${at}\n\n`);

export const settle = () => new Promise((resolve) => setTimeout(resolve, 30));
export const tick = () => new Promise((resolve) => setTimeout(resolve, 1));
export const textOf = async (stream) =>
  text(new Uint8Array(await new Response(stream).arrayBuffer()));
export const failureOf = (promise) =>
  promise.then(
    () => 'no failure',
    (error) => (error instanceof TypeError ? 'TypeError' : error.code),
  );

export function openStream(...pieces) {
  const state = { cancelled: false };
  state.stream = new ReadableStream({
    start(controller) {
      state.controller = controller;
      for (const piece of pieces) controller.enqueue(bytes(piece));
    },
    cancel() {
      state.cancelled = true;
    },
  });
  return state;
}

export function closedStream(...pieces) {
  const { stream, controller } = openStream(...pieces);
  controller.close();
  return stream;
}

/** A stream that is asked for each piece. `state.pulls` counts. */
export function pulled(pieces, state = {}, before = () => {}) {
  state.pulls = 0;
  async function pull(controller) {
    const piece = pieces[state.pulls++];
    const waiting = before();
    if (waiting) await waiting;
    if (piece === undefined) controller.close();
    else controller.enqueue(typeof piece === 'string' ? bytes(piece) : piece());
  }
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

/** What has been written, and how often the stream had been pulled by then. */
export async function watch(method, headers, pieces, before) {
  const state = {};
  const seen = [];
  const handler = () => new Response(pulled(pieces, state, before), { headers });
  const errors = [];
  const onError = (error) => errors.push(error.message);
  const peer = connectFetch(
    handler,
    { onError },
    (out) => void seen.push([text(out), state.pulls]),
  );
  peer.send(request(`${method} /`));
  await settle();
  return { seen, state, errors, peer };
}
