// A Worker that forwards each request to one origin, speaking HTTP itself over connect().
// Copy this file and fetch-client.ts.
import { connect } from 'cloudflare:sockets';
import { decodeUtf8, encodeUtf8, withoutHopByHop } from 'h1codec/fields';
import { send } from './fetch-client.ts';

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

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const { pathname, search } = new URL(request.url);
    const outgoing = new Request(`http://${env.ORIGIN}${pathname}${search}`, {
      method: request.method,
      headers: [...passedOn(request.headers, asBytes), ['Connection', 'close']],
      body: request.body,
      signal: request.signal,
    });

    const socket = connect(env.ORIGIN);
    try {
      const { body, status, headers } = await send(socket, outgoing, { decompress: false });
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
