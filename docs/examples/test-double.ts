// A test double: it replays canned responses in order, and records the requests it was sent.
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { type HttpRequest, type ResponseInput, ServerConnection, textResponse } from 'h1codec';

/** A Uint8Array is sent as it is, and then the connection closes: the way to fake a faulty server. */
export type Canned = ResponseInput | Uint8Array;

export interface TestDouble {
  readonly url: string;
  readonly requests: readonly HttpRequest[];
  close(): Promise<void>;
}

const NONE_LEFT = textResponse('No canned response is left\n', { status: 500 });

export async function startTestDouble(responses: readonly Canned[]): Promise<TestDouble> {
  const requests: HttpRequest[] = [];
  const sockets = new Set<Socket>();
  let used = 0;

  const server = createServer((socket) => {
    const connection = new ServerConnection();
    const flush = (): void => {
      for (let out = connection.takeOutput(); out; out = connection.takeOutput()) socket.write(out);
    };
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => {});
    socket.on('data', (bytes) => {
      if (!socket.writable) return;
      connection.push(bytes);
      for (let request = connection.nextRequest(); request; request = connection.nextRequest()) {
        requests.push(request);
        // After a canned 1xx the request is still open.
        while (connection.state === 'answering') {
          const canned = responses[used++] ?? NONE_LEFT;
          if (!ArrayBuffer.isView(canned)) connection.respond(canned);
          else {
            flush();
            socket.end(canned);
            return;
          }
        }
      }
      flush();
      if (connection.state === 'closed') socket.end();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    async close(): Promise<void> {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}
