// What a server's answers become on the wire, for the request that each one answers.
import type { EncodeOptions, ResponseInput } from '../encode/inputs.js';
import { type Planner, planResponse } from '../encode/plan.js';
import type { Allow } from '../message/allow.js';
import { refuse, SerializeError } from '../message/errors.js';
import { HeaderList, type HeadersInput } from '../message/header-list.js';
import type { RequestHead } from '../message/types.js';
import type { Bytes } from '../syntax/bytes.js';
import { ConnectionOption, parseConnection } from '../syntax/control-fields.js';
import { dateLine } from './date-line.js';
import { PlannedEncoder, piecesOf } from './outbox.js';
import { protocolsOf, wasOffered, whyNoOffer } from './upgrade.js';

/** An answer that has been turned into bytes, none of which has been queued yet. */
interface WrittenAnswer {
  /** The bytes of the whole answer, or only of its head if it is streamed. */
  readonly pieces: Bytes[];
  /** Whether the connection stays open after this answer. */
  readonly staysOpen: boolean;
  /** Writes the body of a streamed answer. It is null for a whole answer. */
  readonly encoder: PlannedEncoder<ResponseInput> | null;
}

const ORDINARY_REQUEST: EncodeOptions['request'] = {
  method: 'GET',
  version: '1.1',
  keepAlive: true,
};

/** Turns a server's answers into bytes. It changes no state, so a throw leaves nothing to undo. */
export class AnswerWriter {
  constructor(
    private readonly allocate: EncodeOptions['allocate'],
    private readonly allow: Allow | undefined,
    private readonly clock: (() => number) | undefined,
  ) {}

  /**
   * Writes the answer to the request `head`, and throws if the answer is faulty.
   *
   * It returns null if the answer would suit an ordinary request, but not this one: a 2xx with a
   * body or trailers for CONNECT, or a transfer coding other than chunked for HTTP/1.0. The peer
   * brought that about, and nothing that the peer does may make a connection throw.
   */
  write(
    head: RequestHead,
    response: ResponseInput,
    mayStayOpen: boolean,
    isStreamed: boolean,
  ): WrittenAnswer | null {
    const { allocate, allow } = this;
    const { method, version, keepAlive } = head;
    const request = { method, version, keepAlive: keepAlive && mayStayOpen };
    const options = { request, allocate, allow };
    if (method !== 'CONNECT' && version === '1.1')
      return this.encode(response, options, isStreamed);

    // The answer may be encoded twice, and headers that come from an iterator can be read only once.
    const copy = withHeaders(response, new HeaderList(response.headers));
    try {
      return this.encode(copy, options, isStreamed);
    } catch (error) {
      if (!(error instanceof SerializeError)) throw error;
      // If the answer is faulty whatever the request, this throws the caller's mistake.
      this.encode(copy, { request: ORDINARY_REQUEST, allow }, isStreamed);
      return null;
    }
  }

  /** Writes an answer that closes the connection. `head` is null if only the method is known. */
  writeLast(response: ResponseInput, method: string, head: RequestHead | null): Bytes[] {
    const request = { method, version: head?.version ?? '1.1', keepAlive: false };
    const options = { request, allocate: this.allocate, allow: this.allow };
    return this.encode(response, options, false).pieces;
  }

  private encode(
    response: ResponseInput,
    options: EncodeOptions,
    isStreamed: boolean,
  ): WrittenAnswer {
    const { clock } = this;
    let staysOpen = false;
    // The encoding calls this once it knows the body's length. To the plan of any response, a
    // server adds a Date header and the rule that a 205 has no content.
    const planner: Planner<ResponseInput> = (_, body) => {
      const { status = 200 } = response;
      const date = clock !== undefined && status >= 200 ? dateLine(clock()) : undefined;
      const plan = planResponse(response, body, options, date);
      if (status === 205 && (body.length || plan.contentLength)) refuseResetContent();
      staysOpen = plan.keepAlive;
      return plan;
    };
    const encoder = isStreamed ? new PlannedEncoder(planner, response, options) : null;
    const pieces = encoder === null ? piecesOf(planner, response, options) : [encoder.head];
    return { pieces, staysOpen, encoder };
  }
}

/**
 * RFC 9110 §7.8: checks that a 101 switches only to protocols that the request offered. Returns the
 * response, with `Connection: Upgrade` added if it lacks that.
 */
export function acceptOffer(head: RequestHead, response: ResponseInput): ResponseInput {
  const headers = new HeaderList(response.headers);
  const offered = head.upgrade && head.method !== 'CONNECT' ? protocolsOf(head.headers) : [];
  if (!wasOffered(headers, offered)) {
    const problem = 'a 101 needs an Upgrade header that names what the request offered';
    const reason = whyNoOffer(head.version, head.headers);
    refuse('invalid-status', reason === undefined ? problem : `${problem}; ${reason}`);
  }
  const hasOption = parseConnection(headers.get('Connection') ?? '') & ConnectionOption.Upgrade;
  return withHeaders(response, hasOption ? headers : [...headers, ['Connection', 'Upgrade']]);
}

/** RFC 9110 §15.3.6: a 205 Reset Content must not have content. */
export function refuseResetContent(): never {
  refuse('body-not-allowed', 'a 205 cannot have content');
}

/**
 * Copies a response, with other headers. It names each property, because a spread would miss those
 * that an instance of a class has on its prototype.
 */
function withHeaders(response: ResponseInput, headers: HeadersInput): ResponseInput {
  const { status, reason, version, body, framing } = response as ResponseInput & {
    framing?: unknown;
  };
  const trailers = new HeaderList(response.trailers);
  const copy = { status, reason, version, headers, body, trailers, framing };
  return copy;
}
