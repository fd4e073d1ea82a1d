// Sends a Request over a socket that is a pair of Web Streams, as on workerd and Deno.
import { decodeFetchResponse, encodeFetchRequest } from 'h1codec/web';

export interface StreamSocket {
  readonly readable: ReadableStream;
  readonly writable: WritableStream;
  close?(): void | Promise<void>;
}

/** Until the whole answer has come, the request's signal closes the socket, and fails this or the body. */
export async function send(
  socket: StreamSocket,
  request: Request,
  { decompress = true } = {},
): Promise<Response> {
  if (socket.readable.locked || socket.writable.locked)
    throw new TypeError('the socket is busy or closed; read the last body to its end first');
  const source = encodeFetchRequest(request).getReader();
  const writer = socket.writable.getWriter();
  const reader = socket.readable.getReader();
  let isUploading = true;
  let toCaller: ReadableStreamDefaultController;

  function fail(reason: unknown): void {
    toCaller.error(reason);
    source.cancel(reason).catch(() => {});
    close(reason).catch(() => {});
  }

  /** On workerd, only `close` ends a read that is waiting, and it must come first. */
  async function close(reason: unknown): Promise<void> {
    if (socket.close) await socket.close();
    else writer.abort(reason).catch(() => {});
    await (download.locked ? reader : socket.readable).cancel(reason);
  }

  const download = new ReadableStream(
    {
      start: (controller) => void (toCaller = controller),
      async pull(controller): Promise<void> {
        const { done, value } = await reader.read();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  // The socket stays locked until the answer's reader lets go, which it does at the body's end.
  const answerReader = download.getReader.bind(download);
  download.getReader = (() => {
    const own = answerReader();
    own.closed.catch(() => download.locked || reader.releaseLock());
    return own;
  }) as typeof download.getReader;

  // Not pipeTo: on workerd and Bun 1.3 its signal does not reach a source that is waiting.
  async function upload(): Promise<void> {
    for (let piece; !(piece = await source.read()).done; ) {
      // After a failed write, an early answer may still come.
      await writer.write(piece.value).catch((error) => source.cancel(error));
    }
    isUploading = false;
    writer.releaseLock();
  }

  const answer = decodeFetchResponse(download, { method: request.method, decompress });
  if (request.signal.aborted) fail(request.signal.reason);
  request.signal.addEventListener('abort', () => {
    if (download.locked || isUploading) fail(request.signal.reason);
  });
  // Not awaited: a server may answer, and even stop reading, before it has the whole request.
  upload().catch(fail);
  return answer;
}
