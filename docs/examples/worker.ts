// A Worker that forwards each request to one origin, speaking HTTP itself over connect().
import { connect } from 'cloudflare:sockets';
import { decodeUtf8, encodeUtf8, withoutHopByHop } from 'h1codec/fields';
import { decodeFetchResponse, encodeFetchRequest } from 'h1codec/web';

interface Env {
  /** Such as `db-admin.example:8080`. */
  ORIGIN: string;
}

// h1codec holds a field's value as one character for each byte. workerd holds it as UTF-8 text.
const asBytes = encodeUtf8;
const asText = (value: string): string => decodeUtf8(value) ?? value;

function passedOn(headers: Headers, convert: (value: string) => string): [string, string][] {
  return Array.from(withoutHopByHop(headers), ([name, value]) => [name, convert(value)]);
}

function upload(socket: Socket, request: Request): void {
  const writer = socket.writable.getWriter();
  const sink = new WritableStream({
    write: (bytes) => writer.write(bytes),
    // The request itself has failed. Aborting the writable side would leave the read waiting.
    abort(reason): Promise<void> {
      console.error(reason);
      return socket.close();
    },
  });
  // Not awaited: an origin may answer, and even stop reading, before it has the whole request.
  encodeFetchRequest(request)
    .pipeTo(sink)
    .catch(() => {});
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const { method } = request;
    const { pathname, search } = new URL(request.url);
    const outgoing = new Request(`http://${env.ORIGIN}${pathname}${search}`, {
      method,
      headers: [...passedOn(request.headers, asBytes), ['Connection', 'close']],
      body: request.body,
    });

    const socket = connect(env.ORIGIN);
    try {
      upload(socket, outgoing);
      const { body, status, headers } = await decodeFetchResponse(socket.readable, { method });
      // The body still has its Content-Encoding, so the runtime must not apply it again.
      return new Response(body, {
        status,
        headers: passedOn(headers, asText),
        encodeBody: 'manual',
      });
    } catch (error) {
      console.error(error);
      await socket.close().catch(() => {});
      return new Response('Bad Gateway\n', { status: 502 });
    }
  },
};
