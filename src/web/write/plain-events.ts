// An event stream's head must not wait for the first event, since the client may be waiting for the
// head. So a Content-Encoding that may be stale is dropped, and any coding is undone as the bytes are sent.
import { join } from '../../encode/output.js';
import { fromByteString, toByteString } from '../../syntax/byte-string.js';
import { Byte, type Bytes } from '../../syntax/bytes.js';
import {
  hasSignature,
  isText,
  isUnsigned,
  SIGNATURE_BYTES,
  SNIFFED_BYTES,
} from '../../syntax/sniff.js';
import { type ReadPiece, undo } from '../read/decompress.js';
import { Wakeup } from '../wakeup.js';
import { BodySource } from './body-source.js';

/** A field of an event, or a short comment with nothing after it. */
const EVENTS_START = /^(\xef\xbb\xbf)?[\r\n]*((data|event|id|retry):|:[ -~]*[\r\n]+$)/;
const EVENTS_START_BYTES = 64;
/** RFC 1951 §3.2.4: a flush ends in a stored block of no bytes. */
const DEFLATE_FLUSH = '\0\0\xff\xff';
/** A last block with no data (RFC 1951 §3.2.3, RFC 7932 §9.2, RFC 8878 §3.1.1.2). */
const LAST_BLOCKS: Record<string, string> = { deflate: '\x03\0', br: '\x03', zstd: '\x01\0\0' };

/** Waits only for bytes that complete no line, and so can hold back no event. */
export async function areEventsCoded(coding: string, body: BodySource): Promise<boolean> {
  for (;;) {
    await body.readTo(body.size + 1);
    const bytes = body.peek();
    const start = toByteString(bytes, 0, Math.min(bytes.length, EVENTS_START_BYTES));
    if (EVENTS_START.test(start)) return false;
    const isInFirstLine = isText(bytes) && !bytes.some(isLineEnd) && body.size < SNIFFED_BYTES;
    if (!body.isEnded && (bytes.length < SIGNATURE_BYTES || isInFirstLine)) continue;
    // An empty br stream is one byte, which reads as text.
    if (coding === 'br' && start === ';') return true;
    return isUnsigned(coding) ? !isText(bytes) : hasSignature(coding, bytes) === true;
  }
}

/** The same events without this coding, whether or not the source still has it. */
export function plainEvents(source: BodySource, coding: string): BodySource {
  let read: ReadPiece | undefined;
  return new BodySource(
    new ReadableStream<Uint8Array>(
      {
        async pull(controller): Promise<void> {
          read ??= (await areEventsCoded(coding, source))
            ? decodeEvents(coding, () => nextPiece(source))
            : () => nextPiece(source);
          const piece = await read();
          if (piece === null) controller.close();
          else controller.enqueue(piece);
        },
        cancel: (reason) => source.cancel(reason),
      },
      { highWaterMark: 0 },
    ),
  );
}

async function nextPiece(source: BodySource): Promise<Bytes | null> {
  if (source.isDry) await source.readTo(source.size + 1);
  const piece = source.take();
  return piece.length > 0 ? piece : null;
}

/**
 * Many servers end a coded stream after a flush, with no last block. The platforms' decoders then fail,
 * and lose output: what they hold back, and what has not been read. So they are given a last block,
 * and only during a read, which then takes all the output that is left.
 */
function decodeEvents(coding: string, readCoded: ReadPiece): ReadPiece {
  const isDeflate = coding !== 'br' && coding !== 'zstd';
  const readBegun = new Wakeup();
  let isReading = false;
  let hasAddedBlock = false;
  let lastCoded = '';
  let lastDecoded: number = Byte.LF;
  let outcome: { readonly error: unknown } | 'ended' | null = null;

  async function feed(): Promise<Bytes | null> {
    const piece = hasAddedBlock ? null : await readCoded();
    if (piece !== null) {
      lastCoded = (lastCoded + String.fromCharCode(...piece.subarray(-4))).slice(-4);
      return piece;
    }
    // A flush of br or zstd leaves no mark, so those always get the block.
    if (hasAddedBlock || (isDeflate && lastCoded !== DEFLATE_FLUSH)) return null;
    while (!isReading) await readBegun.wait();
    hasAddedBlock = true;
    return fromByteString(LAST_BLOCKS[isDeflate ? 'deflate' : coding]);
  }
  // Any limit makes it feed the decoder in small pieces, which Deno's br decoder needs to keep up.
  const readDecoded = undo(coding, feed, Number.MAX_SAFE_INTEGER);

  /** The decoder may still miss a checksum, or find our block behind the stream's own last one. */
  const hasEndedWell = (error: unknown): boolean =>
    hasAddedBlock && !isCorruption(error) && (isDeflate || isLineEnd(lastDecoded));

  return async () => {
    const pieces: Bytes[] = [];
    isReading = true;
    readBegun.notify();
    while (outcome === null && (pieces.length === 0 || hasAddedBlock)) {
      try {
        const piece = await readDecoded();
        if (piece === null) outcome = 'ended';
        else pieces.push(piece);
        lastDecoded = piece?.at(-1) ?? lastDecoded;
      } catch (error) {
        outcome = hasEndedWell(error) ? 'ended' : { error };
      }
    }
    isReading = false;
    if (pieces.length > 0) return join(pieces);
    if (outcome !== null && outcome !== 'ended') throw outcome.error;
    return null;
  };
}

/** Node decodes on another thread, and so may report a fault of earlier bytes after the last block. */
function isCorruption(error: unknown): boolean {
  const { cause } = error as { cause?: { code?: string } };
  return /DATA_ERROR|FORMAT|corruption/.test(`${cause?.code}`);
}

function isLineEnd(byte: number): boolean {
  return byte === Byte.LF || byte === Byte.CR;
}
