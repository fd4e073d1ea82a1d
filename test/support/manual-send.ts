import { decodeFetchResponse, encodeFetchRequest } from 'h1codec/web';

export function send(
  socket: { readable: ReadableStream; writable: WritableStream; close?(): void | Promise<void> },
  request: Request,
): Promise<Response> {
  return new Promise((resolve, reject) => {
    const writer = socket.writable.getWriter();
    const upload = new WritableStream({
      write: (bytes) => writer.write(bytes),
      close: () => writer.releaseLock(),
      // The request itself has failed. On workerd, only `close` ends the read that is waiting.
      abort(reason) {
        reject(reason);
        return socket.close ? socket.close() : writer.abort(reason);
      },
    });
    // Not awaited: a server may answer, and even stop reading, before it has the whole request.
    encodeFetchRequest(request)
      .pipeTo(upload)
      .catch(() => {});
    const options = { method: request.method, decompress: true };
    decodeFetchResponse(socket.readable, options).then(resolve, reject);
  });
}
