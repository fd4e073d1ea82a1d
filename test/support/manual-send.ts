import { decodeFetchResponse, encodeFetchRequest } from 'h1codec/web';

export function send(
  socket: { readable: ReadableStream; writable: WritableStream },
  request: Request,
) {
  // Not awaited: a server may answer, or echo, before it has read the whole request.
  // A body that fails aborts the socket, and so fails the response.
  encodeFetchRequest(request)
    .pipeTo(socket.writable, { preventClose: true })
    .catch(() => {});
  return decodeFetchResponse(socket.readable, { method: request.method, decompress: true });
}
