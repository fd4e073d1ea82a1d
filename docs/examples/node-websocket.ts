// A WebSocket echo: node-server.ts reads the request, and the `ws` package takes it from there.
// Run: node --import tsx docs/examples/node-websocket.ts [port]
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type HttpRequest, textResponse } from 'h1codec';
import { WebSocketServer } from 'ws';
import { type Answer, createHttpServer } from './node-server.ts';
import { closeOnSignal, isMain } from './node-socket.ts';

const webSockets = new WebSocketServer({ noServer: true });

export function app(request: HttpRequest): Answer {
  const { method, target, upgrade, headers } = request;
  if (!upgrade || headers.get('Upgrade')?.toLowerCase() !== 'websocket') {
    return textResponse('Connect with a WebSocket\n', { status: 400 });
  }
  return {
    status: 101,
    headers: { Upgrade: 'websocket' },
    // `ws` checks the handshake, and writes its own 101 or refusal.
    unsent: true,
    takeOver(socket, rest): void {
      const message = { method, url: target, headers: headers.toObject(), socket };
      webSockets.handleUpgrade(
        message as IncomingMessage,
        socket,
        Buffer.from(rest),
        (webSocket) => {
          webSocket.on('message', (data, binary) => {
            // Read on only once the echo has left.
            webSocket.pause();
            webSocket.send(data, { binary }, () => webSocket.resume());
          });
          webSocket.on('error', () => webSocket.terminate());
        },
      );
      socket.resume();
    },
  };
}

if (isMain(import.meta)) {
  const server = createHttpServer(app).listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
    console.log(`ws://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  });
  closeOnSignal(() => {
    server.close();
    // A socket that was handed over is its new owner's to close.
    for (const webSocket of webSockets.clients) webSocket.close(1001);
  });
}
