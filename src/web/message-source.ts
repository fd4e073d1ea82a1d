import type { RequestEncoder, ResponseEncoder } from '../encode/encoders.js';
import type { Bytes } from '../syntax/bytes.js';
import type { BodySource } from './body-source.js';

/**
 * Gives the bytes of one outgoing message piece by piece, and then null. If it throws, the pieces so
 * far are not a complete message.
 */
export type MessageSource = () => Promise<Bytes | null>;

export function wholeSource(bytes: Bytes): MessageSource {
  const pieces = [bytes];
  return async () => pieces.pop() ?? null;
}

export function streamedSource(
  encoder: RequestEncoder | ResponseEncoder,
  contentLength: string | null,
  body: BodySource,
): MessageSource {
  const ready = [encoder.head];
  let remaining = contentLength === null ? Infinity : Number.parseInt(contentLength, 10);
  let ended = false;
  return async () => {
    // The piece that completes a declared length waits until the body has ended well.
    while (!ended && (ready.length === 0 || remaining === 0)) {
      const piece = await body.read();
      const bytes = piece === null ? encoder.end() : encoder.write(piece);
      if (bytes.length > 0) ready.push(bytes);
      remaining -= bytes.length;
      ended = piece === null;
    }
    return ready.shift() ?? null;
  };
}

/** However the stream ends, the body is let go. */
export function toStream(
  body: BodySource | null,
  open: () => MessageSource | Promise<MessageSource>,
): ReadableStream<Bytes> {
  let source: MessageSource | undefined;
  return new ReadableStream<Bytes>(
    {
      async pull(controller): Promise<void> {
        try {
          source ??= await open();
          const bytes = await source();
          if (bytes !== null) return controller.enqueue(bytes);
          body?.cancel();
          controller.close();
        } catch (error) {
          body?.cancel(error);
          throw error;
        }
      },
      cancel: (reason) => body?.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}
