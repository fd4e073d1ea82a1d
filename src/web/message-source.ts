import type { RequestEncoder, ResponseEncoder } from '../encode/encoders.js';
import { ignore } from './wakeup.js';

export type BodyReader = Pick<ReadableStreamDefaultReader<Uint8Array>, 'read' | 'cancel'>;

/** The bytes of one outgoing message, piece by piece. */
export interface MessageSource {
  /** Null after the last piece. If it throws, the pieces so far are not a complete message. */
  read(): Promise<Uint8Array | null>;
  cancel(reason?: unknown): void;
}

export function wholeSource(bytes: Uint8Array): MessageSource {
  const pieces = [bytes];
  return { read: async () => pieces.pop() ?? null, cancel: ignore };
}

export function streamedSource(
  encoder: RequestEncoder | ResponseEncoder,
  contentLength: string | null,
  body: BodyReader,
): MessageSource {
  const ready = [encoder.head];
  let remaining = contentLength === null ? Infinity : Number.parseInt(contentLength, 10);
  let ended = false;
  const cancel = (reason?: unknown): void => void body.cancel(reason).catch(ignore);

  async function read(): Promise<Uint8Array | null> {
    try {
      // The piece that completes a declared length waits until the body has ended well.
      while (!ended && (ready.length === 0 || remaining === 0)) {
        const { done, value } = await body.read();
        const bytes = done ? encoder.end() : encoder.write(value);
        if (bytes.length > 0) ready.push(bytes);
        remaining -= bytes.length;
        ended = done;
      }
    } catch (error) {
      cancel(error);
      throw error;
    }
    return ready.shift() ?? null;
  }
  return { read, cancel };
}

export function toStream(pending: Promise<MessageSource>): ReadableStream<Uint8Array> {
  return new ReadableStream<Uint8Array>(
    {
      start: () => pending,
      async pull(controller): Promise<void> {
        const bytes = await (await pending).read();
        if (bytes === null) controller.close();
        else controller.enqueue(bytes);
      },
      cancel: (reason) => pending.then((source) => source.cancel(reason), ignore),
    },
    { highWaterMark: 0 },
  );
}
