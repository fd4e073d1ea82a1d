// A test double: it replays canned responses in order, and records the requests it was sent.
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import {
  errorResponse,
  type HttpRequest,
  RequestDecoder,
  type ResponseInput,
  serializeResponse,
  textResponse,
} from 'h1codec';

/** A Uint8Array is sent as it is, and then the connection closes: the way to fake a faulty server. */
export type Canned = ResponseInput | Uint8Array;

export interface TestDouble {
  readonly url: string;
  readonly requests: readonly HttpRequest[];
  close(): Promise<void>;
}

export async function startTestDouble(responses: readonly Canned[]): Promise<TestDouble> {
  const requests: HttpRequest[] = [];
  const sockets = new Set<Socket>();

  function replay(socket: Socket, request: HttpRequest): void {
    const canned =
      responses[requests.length] ?? textResponse('No canned response is left\n', { status: 500 });
    requests.push(request);
    if (canned instanceof Uint8Array) socket.end(canned);
    else socket.write(serializeResponse(canned, { request }));
  }

  const server = createServer((socket) => {
    const decoder = new RequestDecoder();
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => {});
    socket.on('data', (bytes) => {
      decoder.push(bytes);
      while (socket.writable) {
        const result = decoder.nextMessage();
        if (result === null) break;
        if (result.kind === 'message') replay(socket, result.message);
        else if (result.kind === 'continue') socket.write(serializeResponse({ status: 100 }));
        else socket.end(serializeResponse(errorResponse(result.error)));
      }
      if (decoder.state === 'done') socket.end();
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
