import { Buffer } from 'node:buffer';
import { type IncomingMessage, ServerResponse } from 'node:http';

export interface Answer {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}

export const usual = (index: number): Answer => ({
  status: [200, 200, 201, 404][index % 4],
  headers: {
    Date: new Date(1.7e12 + 1e7 * index).toUTCString(),
    'Content-Type': 'application/json',
    'Cache-Control': index % 2 ? 'no-cache' : 'max-age=60',
    Connection: 'keep-alive',
  },
  body: JSON.stringify({ message: `Hello, ${100_000 + index}` }),
});

const nodeRequest = {
  method: 'GET',
  httpVersionMajor: 1,
  httpVersionMinor: 1,
  headers: {},
} as IncomingMessage;

/** The cheapest way we know: no socket and no `end`, only the head's text and one Buffer. */
export function withServerResponse({ status, headers, body }: Answer): Uint8Array {
  const response = new ServerResponse(nodeRequest) as ServerResponse & {
    _header: string;
    _contentLength: number;
  };
  response._contentLength = Buffer.byteLength(body);
  response.writeHead(status, headers);
  return Buffer.from(response._header + body);
}
