// Routes for the server in node-server.ts.
// Run: node --import tsx docs/examples/node-app.ts [port]
import type { AddressInfo, Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type HttpRequest, htmlResponse, jsonResponse, textResponse } from 'h1codec';
import { type Answer, createHttpServer, type HeadHandler } from './node-server.ts';
import { closeOnSignal, isMain } from './node-socket.ts';

const PAGE = `<!doctype html>
<meta charset="utf-8">
<title>h1codec</title>
<form method="post" action="/form"><input name="name" value="Ada"><button>Send</button></form>
<ol></ol>
<script>
  const events = new EventSource('/events');
  events.onerror = () => events.close();
  events.onmessage = ({ data }) =>
    document.querySelector('ol').append(Object.assign(document.createElement('li'), { textContent: data }));
</script>
`;

async function* ticks(): AsyncGenerator<string> {
  for (let count = 1; count <= 3; count++) {
    yield `data: tick ${count}\n\n`;
    await sleep(50);
  }
}

function echoProtocol(socket: Socket, rest: Uint8Array): void {
  socket.write(rest);
  socket.pipe(socket);
}

async function countBytes(body: AsyncIterable<Uint8Array>): Promise<Answer> {
  let bytes = 0;
  for await (const piece of body) bytes += piece.length;
  return jsonResponse({ bytes });
}

/** Uploads are refused before their body, or streamed. All else goes on to `app`, whole. */
export const onHead: HeadHandler = (head, body) => {
  if (head.path !== '/upload') return undefined;
  return head.method === 'PUT' ? countBytes(body) : { status: 405, headers: { Allow: 'PUT' } };
};

export function app(request: HttpRequest): Answer {
  switch (request.path) {
    case '/':
      return textResponse('Hello from h1codec\n');
    case '/page':
      return htmlResponse(PAGE);
    case '/form':
      return jsonResponse(
        Object.fromEntries(new URLSearchParams(new TextDecoder().decode(request.body))),
      );
    case '/echo':
      return { headers: { 'Content-Type': 'application/octet-stream' }, body: request.body };
    case '/events':
      return { headers: { 'Content-Type': 'text/event-stream' }, stream: ticks };
    case '/upgrade': {
      const headers = { Connection: 'Upgrade', Upgrade: 'echo' };
      const isOffered = request.upgrade && request.headers.get('Upgrade') === 'echo';
      return isOffered
        ? { status: 101, headers, takeOver: echoProtocol }
        : { status: 426, headers };
    }
    default:
      return textResponse('Not Found\n', { status: 404 });
  }
}

if (isMain(import.meta)) {
  const server = createHttpServer(app, { onHead }).listen(
    Number(process.argv[2] ?? 8080),
    '127.0.0.1',
    () => {
      console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    },
  );
  closeOnSignal(() => server.close());
}
