// The decoders with which a connection reads what its peer sends. They add the operations that a
// connection needs to those of the public decoders.
import type { ParseError } from '../message/errors.js';
import type {
  Head,
  HttpRequest,
  HttpResponse,
  RequestHead,
  ResponseHead,
} from '../message/types.js';
import { toByteString } from '../syntax/byte-string.js';
import { Byte } from '../syntax/bytes.js';
import { Decoder } from './decoders.js';
import type { Fault } from './fault.js';
import { REQUESTS } from './head/requests.js';
import { Responses } from './head/responses.js';
import { Seen } from './head/section.js';
import { MessageReader, Outcome } from './message-reader.js';
import {
  type DecodeOptions,
  REQUEST_DEFAULTS,
  RESPONSE_DEFAULTS,
  resolveSettings,
} from './options.js';

/** A request's head, or the error in it. An error has a `head` too if that was read to its end. */
type HeadResult =
  | { readonly head: RequestHead; readonly error: null }
  | { readonly head: RequestHead | null; readonly error: ParseError; readonly method: string };

export class PeerDecoder<H extends Head, M> extends Decoder<H, M> {
  /** The head of the message whose body is being read. */
  get head(): H | null {
    return this.reader.head;
  }

  /** Bytes of the current message's body are still to be read. */
  get isInsideBody(): boolean {
    return this.reader.body?.isFinished === false;
  }

  /** The stream offset of the next byte to read. */
  get offset(): number {
    return this.reader.input.offset;
  }

  /** How many bytes have been pushed and not read. */
  get unread(): number {
    return this.reader.input.unread;
  }

  /** The peer has closed its side. */
  get hasEnded(): boolean {
    return this.reader.input.ended;
  }

  /**
   * The stream offset of the first unread byte that is neither CR nor LF, or -1 if there is none.
   */
  findText(): number {
    const { input } = this.reader;
    const { bytes, end } = input;
    for (let at = input.position; at < end; at++)
      if (bytes[at] !== Byte.CR && bytes[at] !== Byte.LF) return input.offsetOf(at);
    return -1;
  }

  /**
   * Returns up to `count` bytes from the stream offset `offset` as text, and leaves them unread.
   */
  peekText(offset: number, count: number): string {
    const { input } = this.reader;
    const start = input.position + (offset - input.offset);
    return toByteString(input.bytes, start, Math.min(input.end, start + count));
  }

  /** Copies what is still needed out of the caller's array, as a pull that returns null does. */
  stopBorrowing(): void {
    this.release();
  }

  dropUnread(): void {
    this.reader.input.forget();
  }

  /**
   * For a connection that is not reading: returns an error if too much unread input has piled up.
   */
  checkRest(): ParseError | null {
    this.boundRest();
    return this.takeLateError();
  }

  /** Stops parsing, and keeps the unread bytes for `takeRest`. */
  endHttp(): void {
    this.reader.outcome = Outcome.Done;
  }

  /** Stops parsing, and drops the unread bytes and any unfinished message. */
  stop(): void {
    this.reader.stop(Outcome.Done);
  }
}

export class ServerDecoder extends PeerDecoder<RequestHead, HttpRequest> {
  /** `others` names the options that the connection reads itself, so they are not unknown ones. */
  constructor(options: DecodeOptions | undefined, others: readonly string[]) {
    super(new MessageReader(REQUESTS, resolveSettings(REQUEST_DEFAULTS, options, others)), null);
  }

  /**
   * The method of a request whose head is incomplete. Only HEAD changes how a refusal is written,
   * so every other method is reported as GET.
   */
  get methodSoFar(): string {
    return methodOf(this.reader.section);
  }

  /** Reads the next head, which the next pull will still return. Null if it has not all come. */
  readHead(): HeadResult | null {
    const { reader } = this;
    let head: RequestHead | null = null;
    try {
      head = reader.readHead();
      reader.body?.checkSize(reader.input, reader.settings.maxBodyBytes);
      return head === null ? null : { head, error: null };
    } catch (fault) {
      const method = head?.method ?? methodOf((fault as Fault).section ?? reader.section);
      return { head, error: reader.fail(fault).error, method };
    }
  }
}

export class ClientDecoder extends PeerDecoder<ResponseHead, HttpResponse> {
  constructor(options: DecodeOptions | undefined, others: readonly string[]) {
    const side = new Responses();
    super(new MessageReader(side, resolveSettings(RESPONSE_DEFAULTS, options, others)), side);
  }

  expect(method: string): void {
    (this.responses as Responses).expect(method);
  }
}

function methodOf(section: { readonly seen: number } | null): string {
  return (section?.seen ?? 0) & Seen.MethodHead ? 'HEAD' : 'GET';
}
