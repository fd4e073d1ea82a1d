// An event stream's head must not wait for the first event, since the client may be waiting for the
// head. So a Content-Encoding that may be stale is dropped, and any coding is undone as the bytes are sent.
import { toByteString } from '../../syntax/byte-string.js';
import type { Bytes } from '../../syntax/bytes.js';
import {
  hasSignature,
  isText,
  isUnsigned,
  SIGNATURE_BYTES,
  SNIFFED_BYTES,
} from '../../syntax/sniff.js';
import { type ReadPiece, undo } from '../read/decompress.js';
import { BodySource } from './body-source.js';

/** A field of an event, or a whole comment. */
const EVENTS_START = /^(\xef\xbb\xbf)?[\r\n]*((data|event|id|retry):|:[ -~]*[\r\n])/;
/**
 * Coded bytes that read as text, which matters if no more come. A stream may begin so:
 * - br with ESC for its usual window and one last block, or with `;` if it is empty (RFC 7932 §9);
 * - zstd with `(`, from its magic number (RFC 8878 §3.1.1);
 * - deflate with `x`, from its header (RFC 1950 §2.2);
 * - raw deflate with `J` or `K` for `data` and `event`, and `*` or `+` for `retry` (RFC 1951 §3.2.6).
 */
const CODED_AS_TEXT = /^(\x1b.{0,3}|[;(x*+JK][^\r\n]{0,3})$/s;
/** RFC 1951 §3.2.4: a flush ends in a stored block of no bytes. */
const FLUSH_MARKER = '\0\0\xff\xff';

/**
 * Whether the first bytes are coded. Plain events are known by the end of their first line at the
 * latest, and a client cannot use half a line, so the wait for those bytes delays no event.
 */
export async function areEventsCoded(coding: string, body: BodySource): Promise<boolean> {
  for (let wanted = 1; ; wanted = body.size + 1) {
    await body.readTo(wanted);
    const bytes = body.peek();
    const start = toByteString(bytes, 0, Math.min(bytes.length, SNIFFED_BYTES));
    if (EVENTS_START.test(start)) return false;
    const isShort = bytes.length < SIGNATURE_BYTES;
    const isInFirstLine = isText(bytes) && !/[\r\n]/.test(start) && body.size < SNIFFED_BYTES;
    if (!body.isEnded && (isShort || isInFirstLine)) continue;
    if (!isUnsigned(coding) && !isShort) return hasSignature(coding, bytes) === true;
    return !isText(bytes) || (!coding.endsWith('gzip') && CODED_AS_TEXT.test(start));
  }
}

/** gzip is deflate in a wrapper (RFC 1952 §2.3). */
export function isDeflate(coding: string): boolean {
  return /gzip|deflate/.test(coding);
}

/**
 * The same events without this coding, whether or not the source still has it.
 *
 * Many servers end gzip or deflate after a flush, with no last block. The platform's decoder fails
 * such a stream, but the flush marker shows that nothing is missing, so that failure is the end.
 * A flush of br or zstd leaves no mark, so those need an end of their own.
 */
export function plainEvents(source: BodySource, coding: string): BodySource {
  let read: ReadPiece | undefined;
  let lastBytes = '';
  let hasEndedAtFlush = false;
  /** The last byte of a flush marker, which is fed by itself. */
  let held: Bytes | null = null;

  async function readSource(): Promise<Bytes | null> {
    const piece = held ?? (await source.next());
    if (piece !== null && held === null)
      lastBytes = (lastBytes + String.fromCharCode(...piece.subarray(-4))).slice(-4);
    const isAtFlush = isDeflate(coding) && lastBytes === FLUSH_MARKER;
    hasEndedAtFlush = isAtFlush && piece === null;
    // Node loses the output of a failed stream's last write, and that byte has none.
    held = isAtFlush && piece !== null && piece.length > 1 ? piece.subarray(-1) : null;
    return piece?.subarray(0, held ? -1 : undefined) ?? null;
  }

  function endOrRethrow(error: { cause?: { code?: unknown } }): null {
    // Node decodes on another thread, and may only now report a fault, which has another code.
    if (hasEndedAtFlush && (error.cause?.code ?? 'Z_BUF_ERROR') === 'Z_BUF_ERROR') return null;
    throw error;
  }

  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    // Under a limit, however high, the decoder is fed in pieces that cannot expand far.
    read ??= (await areEventsCoded(coding, source))
      ? undo(coding, readSource, Number.MAX_SAFE_INTEGER)
      : () => source.next();
    do {
      const piece = await read().catch(endOrRethrow);
      if (piece === null) return controller.close();
      controller.enqueue(piece);
      // The failure that is coming would drop the output of the last pieces, so queue it here.
    } while (hasEndedAtFlush);
  }

  const cancel = (reason: unknown): void => source.cancel(reason);
  return new BodySource(new ReadableStream({ pull, cancel }, { highWaterMark: 0 }));
}
