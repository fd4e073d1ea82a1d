// A Worker that forwards each request to one origin, speaking HTTP itself over connect().
import { connect } from 'cloudflare:sockets';
import { withoutHopByHop } from 'h1codec/fields';
import { decodeFetchResponse, encodeFetchRequest } from 'h1codec/web';

interface Env {
  /** Such as `db-admin.example:8080`. */
  ORIGIN: string;
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    const { pathname, search } = new URL(request.url);
    const outgoing = new Request(`http://${env.ORIGIN}${pathname}${search}`, request);
    outgoing.headers.set('Connection', 'close');

    const socket = connect(env.ORIGIN);
    // Not awaited: an origin may answer before it has read the whole request.
    encodeFetchRequest(outgoing)
      .pipeTo(socket.writable, { preventClose: true })
      .catch(() => {});
    try {
      const { body, status, headers } = await decodeFetchResponse(socket.readable, {
        method: request.method,
      });
      const forwarded = withoutHopByHop(headers).toJSON();
      // The body still has its Content-Encoding, so the runtime must not apply it again.
      return new Response(body, { status, headers: forwarded, encodeBody: 'manual' });
    } catch (error) {
      console.error(error);
      return new Response('Bad Gateway\n', { status: 502 });
    }
  },
};
