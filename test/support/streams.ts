import { respondWith } from 'h1codec/web';
import { bytes, text } from './byte-strings.ts';
import { decodeReads, responses } from './decode.ts';

/** Lets everything that is not waiting for us run. */
export const settle = () => new Promise((resolve) => setTimeout(resolve, 20));

export const streamOf = (...pieces) => ReadableStream.from(pieces.map(bytes));
export const textOf = async (stream) =>
  text(new Uint8Array(await new Response(stream).arrayBuffer()));
export const parseAll = (wire, methods) =>
  decodeReads(responses, [bytes(wire)], { methods, eof: true });

/** A stream, and the controller to drive it by. `state.cancelled` tells if its reader gave up. */
export function manualStream() {
  const state = { cancelled: false };
  state.stream = new ReadableStream({
    start: (controller) => {
      state.controller = controller;
    },
    cancel: () => {
      state.cancelled = true;
    },
  });
  return state;
}

/** Sends the wire, half-closes, and returns the responses. */
export async function serve(handler, wire, { methods, ...options } = {}) {
  return parseAll(await textOf(streamOf(wire).pipeThrough(respondWith(handler, options))), methods)
    .messages;
}

/** A client that stays connected. */
export function connectTo(handler, options) {
  const { readable, writable } = respondWith(handler, options);
  const reader = readable.getReader();
  const writer = writable.getWriter();
  const read = async () => {
    const { done, value } = await reader.read();
    return done ? null : text(value);
  };
  return {
    reader,
    writer,
    read,
    send: (wire) => writer.write(bytes(wire)),
    /** All that arrives before the connection closes or breaks. */
    async readToEnd() {
      let wire = '';
      try {
        for (let piece = await read(); piece !== null; piece = await read()) wire += piece;
      } catch (error) {
        return { wire, error };
      }
      return { wire, error: null };
    },
  };
}
