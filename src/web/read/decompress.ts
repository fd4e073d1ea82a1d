import { bodyTooLarge } from '../../decode/fault.js';
import { join } from '../../encode/output.js';
import type { Bytes } from '../../syntax/bytes.js';
import { splitList } from '../../syntax/list.js';
import { hasSignature, SIGNATURE_BYTES } from '../../syntax/sniff.js';
import { ignore, Wakeup } from '../wakeup.js';
import { readBodyInMemory } from '../write/body-source.js';

/** Gives a body piece by piece, and then null. */
export type ReadPiece = () => Promise<Bytes | null>;

/**
 * Each coding's name in `DecompressionStream`, and how many bytes to feed at a time under a limit. Deno
 * and workerd expand all that they are fed before any of it can be counted; these make under 100 MiB.
 */
const FORMATS: Record<string, readonly [name: string, feedBytes: number]> = {
  gzip: ['gzip', 16384],
  'x-gzip': ['gzip', 16384],
  deflate: ['deflate', 16384],
  br: ['brotli', 64],
  zstd: ['zstd', 2048],
};
/** Each takes memory of its own, and a head has room for thousands. */
const MOST_CODINGS = 5;

/** The fields that describe a body only while it is coded. */
export const OF_CODED_BYTES: readonly string[] = [
  'content-length',
  'content-digest',
  'repr-digest',
  'digest',
  'content-md5',
];

export function listOf(headers: Headers, name: string): string[] {
  return splitList(headers.get(name)?.toLowerCase() ?? '');
}

function isKnown(coding: string): boolean {
  if (!Object.hasOwn(FORMATS, coding)) return false;
  try {
    return Boolean(new DecompressionStream(FORMATS[coding][0] as CompressionFormat));
  } catch {
    return false;
  }
}

export function canUndo(codings: readonly string[]): boolean {
  return codings.length <= MOST_CODINGS && codings.every(isKnown);
}

/** Whether the platform's decoder gets past `enough` bytes, or to the end. Undefined if it has none. */
export async function decodes(
  coding: string,
  coded: ReadPiece,
  enough: number,
): Promise<boolean | undefined> {
  if (!isKnown(coding)) return undefined;
  const read = undo(coding, coded, enough);
  try {
    while ((await read()) !== null);
    return true;
  } catch (error) {
    // Only the decoder's refusal is a TypeError with a cause.
    return !(error instanceof TypeError && 'cause' in error);
  }
}

/** Undoes the codings that the platform knows, the last first, and mends `headers` to suit. */
export function decompress(headers: Headers, coded: ReadPiece, limit: number): ReadPiece {
  let read = coded;
  let count = 0;
  for (const name of ['transfer-encoding', 'content-encoding']) {
    const codings = listOf(headers, name).filter((coding) => coding !== 'identity');
    if (name === 'transfer-encoding' && codings.at(-1) === 'chunked') codings.pop();
    const before = count;
    while (count < MOST_CODINGS && isKnown(codings.at(-1) ?? '')) {
      read = undo(codings.pop() as string, read, limit);
      count++;
    }
    if (count > before) {
      // A digest is of the content, which a transfer coding does not change.
      const stale = name === 'content-encoding' ? OF_CODED_BYTES : [];
      for (const each of [name, ...stale]) headers.delete(each);
      if (codings.length > 0) headers.set(name, codings.join(', '));
    }
    if (codings.length > 0) break;
  }
  return read;
}

/** Not `pipeThrough`, which on Node reads far ahead of the consumer. */
export function undo(coding: string, readCoded: ReadPiece, limit: number): ReadPiece {
  const [name, boundedFeed] = FORMATS[coding];
  const feedBytes = limit < Infinity ? boundedFeed : FORMATS.gzip[1];
  const wanted = new Wakeup();
  let isWanted = false;
  let reader: ReadableStreamDefaultReader<Bytes> | undefined;
  let feeding: Promise<void>;
  let sourceFailure: unknown;
  let size = 0;

  /**
   * Waits until a read goes unanswered, which shows that the decoder has no output left. The writer's
   * back-pressure would not show it, since workerd takes any input and queues the output.
   */
  async function starved(): Promise<void> {
    for (let seen = -1; seen !== size; await readBodyInMemory()) {
      if (!isWanted) await wanted.wait();
      seen = size;
    }
  }

  async function feed(writer: WritableStreamDefaultWriter<Bytes>, first: Bytes): Promise<void> {
    for (let piece: Bytes | null = first; piece !== null; ) {
      for (let at = 0; at < piece.length; at += feedBytes) {
        await starved();
        await writer.write(piece.subarray(at, at + feedBytes));
      }
      piece = await readCoded().catch((error) => {
        sourceFailure = error;
        throw error;
      });
    }
    // Closing a cut stream fails it and drops its unread output, so wait for a read that finds none.
    await starved();
    await writer.close();
  }

  function open(first: Bytes): ReadableStreamDefaultReader<Bytes> {
    // RFC 9110 §8.4.1.2: some servers send deflate without its header.
    const isRaw = coding === 'deflate' && !hasSignature(coding, first);
    const format = isRaw ? 'deflate-raw' : name;
    const { readable, writable } = new DecompressionStream(format as CompressionFormat);
    const decoded = readable.getReader();
    feeding = feed(writable.getWriter(), first);
    feeding.catch(() => decoded.cancel().catch(ignore));
    return decoded;
  }

  return async () => {
    if (reader === undefined) {
      const first = await readAtLeast(SIGNATURE_BYTES, readCoded);
      if (first.length === 0) return null;
      reader = open(first);
    }
    isWanted = true;
    wanted.notify();
    try {
      const { done, value } = await reader.read();
      // The message's own end, and its faults, may come after that of the coding.
      if (done) return await feeding.then(() => null);
      isWanted = false;
      size += value.length;
      if (size <= limit) return value;
    } catch (cause) {
      throw sourceFailure ?? new TypeError(`the body is not valid ${coding}`, { cause });
    }
    reader.cancel().catch(ignore);
    throw bodyTooLarge(limit, limit).toParseError(false);
  };
}

async function readAtLeast(size: number, read: ReadPiece): Promise<Bytes> {
  let bytes: Bytes = new Uint8Array(0);
  while (bytes.length < size) {
    const piece = await read();
    if (piece === null) break;
    bytes = join([bytes, piece]);
  }
  return bytes;
}
