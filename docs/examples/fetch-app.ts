/** A Fetch handler for the Node, Deno and Bun servers. With Hono: `export const app = hono.fetch`. */
export function app(request: Request): Response {
  if (new URL(request.url).pathname === '/echo') return new Response(request.body);
  return new Response('Hello from h1codec\n');
}
