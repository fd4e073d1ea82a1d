// A Fetch handler that passes each request on to one origin with fetch().
// Node 20's fetch() holds a whole upload in memory. It also takes a chunked answer that says
// `Connection: close` for whole even if it is cut short. node-proxy.ts does neither.
// Deno's fetch() sends the upload in chunks even if it has a length, which S3 refuses. For such an
// origin, pass `body && (await request.arrayBuffer())` as the body.
import { withoutHopByHop } from 'h1codec/fields';

/** A copy without hop-by-hop fields keeps a Content-Encoding that its bytes fit. */
function stillCoded({ body, status, statusText, headers }: Response): Response {
  return new Response(body, { status, statusText, headers: withoutHopByHop(headers).toJSON() });
}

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
      const answer = await fetch(`${origin}${pathname}${search}`, init);
      // Asked for identity, Deno decodes nothing, even if the origin codes its answer anyway.
      return 'Deno' in globalThis ? stillCoded(answer) : answer;
    } catch (error) {
      if (!signal.aborted) console.error(error);
      return new Response('Bad Gateway\n', { status: 502 });
    }
  };
}
