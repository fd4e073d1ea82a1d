import { Encoder } from '../encode/encoders.js';
import type { BodyInput, EncodeOptions, RequestInput, ResponseInput } from '../encode/inputs.js';
import { join, output, outputParts } from '../encode/output.js';
import type { Planner } from '../encode/plan.js';
import { serialize } from '../encode/serialize.js';
import { isBytes } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import type { Queue } from '../syntax/queue.js';

/** From this many bytes on, a separate write to the socket costs less than copying the bytes. */
const LARGE = 16_384;

const isLarge = (body: unknown): body is Uint8Array => isBytes(body) && body.length >= LARGE;

/** An encoder whose planner the connection supplies. */
export class PlannedEncoder<H extends object> extends Encoder<H> {
  /** The bytes to send for this piece of the body. A large array is passed on without a copy. */
  piecesOf(chunk: BodyInput): Bytes[] {
    return isLarge(chunk) ? this.writeParts(chunk) : [this.write(chunk)];
  }
}

/** The bytes of a whole message. A large body of bytes is passed on without a copy. */
export function piecesOf<M extends RequestInput | ResponseInput>(
  planner: Planner<M>,
  message: M,
  options: EncodeOptions,
): Bytes[] {
  if (isLarge(message.body)) return serialize(planner, message, options, outputParts);
  return [serialize(planner, message, options, output)];
}

/**
 * How many bytes to take as one array: the first piece alone if it is large, and otherwise all the
 * small pieces up to the next large one.
 */
export function worthJoining(pieces: Queue<Bytes>): number {
  let size = 0;
  for (let at = 0; at < pieces.length && pieces.at(at).length < LARGE; at++)
    size += pieces.at(at).length;
  return size || pieces.at(0).length;
}

/** Takes up to `most` bytes from the front, as one array. */
export function takeJoined(
  pieces: Queue<Bytes>,
  most: number,
  allocate: EncodeOptions['allocate'],
): Bytes {
  const taken: Bytes[] = [];
  for (let room = most; room > 0 && pieces.length > 0; room -= taken[taken.length - 1].length) {
    const first = pieces.at(0);
    if (first.length <= room) taken.push(pieces.shift());
    else {
      taken.push(first.subarray(0, room));
      pieces.replaceFirst(first.subarray(room));
    }
  }
  return join(taken, allocate);
}
