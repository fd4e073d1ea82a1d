// A Fetch handler that passes each request on to one origin with fetch().
// Node 20's fetch() takes a chunked answer that says `Connection: close` for whole even if it is cut
// short. node-proxy.ts does not.
import { withoutHopByHop } from 'h1codec/fields';

/** `origin` is such as `http://127.0.0.1:3000`. */
export function forwardTo(origin: string): (request: Request) => Promise<Response> {
  return async (request) => {
    const { method, body, signal } = request;
    const { pathname, search } = new URL(request.url);
    // These spoke of the client's connection. Node's fetch() refuses Transfer-Encoding and Expect.
    const headers = new Headers(withoutHopByHop(request.headers).toJSON());
    for (const name of ['Expect', 'Host']) headers.delete(name);
    // fetch() would decode a coded answer, and some runtimes a range of one too.
    headers.set('Accept-Encoding', 'identity');
    const init = { method, headers, body, signal, duplex: 'half', redirect: 'manual' } as const;
    try {
      // Joined, not resolved: a path such as //other.test must not choose the host.
      return await fetch(`${origin}${pathname}${search}`, init);
    } catch (error) {
      if (!signal.aborted) console.error(error);
      return new Response('Bad Gateway\n', { status: 502 });
    }
  };
}
