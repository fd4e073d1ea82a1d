import { Encoder } from '../encode/encoders.js';
import type { BodyInput, EncodeOptions, RequestInput, ResponseInput } from '../encode/inputs.js';
import { join, output, outputParts } from '../encode/output.js';
import type { Planner } from '../encode/plan.js';
import { serialize } from '../encode/serialize.js';
import { isBytes } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';

/** From this size on, a write of its own costs less than a copy. */
const LARGE = 16 * 1024;

const isLarge = (body: unknown): body is Uint8Array => isBytes(body) && body.length >= LARGE;

/** An encoder whose planner the connection supplies. */
export class PlannedEncoder<H extends object> extends Encoder<H> {
  /** A large payload is left uncopied. */
  piecesOf(chunk: BodyInput): Bytes[] {
    return isLarge(chunk) ? this.writeParts(chunk) : [this.write(chunk)];
  }
}

/** The bytes of a whole message. A large payload is left uncopied. */
export function piecesOf<M extends RequestInput | ResponseInput>(
  planner: Planner<M>,
  message: M,
  options: EncodeOptions,
): Bytes[] {
  if (isLarge(message.body)) return serialize(planner, message, options, outputParts);
  return [serialize(planner, message, options, output)];
}

/** Takes the first piece if it is large, and else joins all the small ones before the next such. */
export function takeJoined(pieces: Bytes[], allocate: EncodeOptions['allocate']): Bytes {
  let count = 0;
  while (count < pieces.length && pieces[count].length < LARGE) count++;
  return count <= 1 ? (pieces.shift() as Bytes) : join(pieces.splice(0, count), allocate);
}
