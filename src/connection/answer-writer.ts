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
import type { Exchange } from './exchange.js';
import { piecesOf } from './outbox.js';
import { protocolsOf, wasOffered, whyNoOffer } from './upgrade.js';

type Answered = NonNullable<EncodeOptions['request']>;
type Write<T> = (
  planner: Planner<ResponseInput>,
  response: ResponseInput,
  options: EncodeOptions,
) => T;

const ANY_REQUEST: Answered = { method: 'GET', version: '1.1', keepAlive: true };

export class AnswerWriter {
  constructor(
    private readonly allocate: EncodeOptions['allocate'],
    private readonly allow: Allow | undefined,
    private readonly clock: (() => number) | undefined,
  ) {}

  /**
   * Writes an answer, and notes on the exchange whether the connection stays. It returns null for one
   * that would suit any other request, which is no mistake of the caller's: a page for CONNECT, or a
   * coding for HTTP/1.0.
   */
  write<T>(
    exchange: Exchange,
    response: ResponseInput,
    mayStayOpen: boolean,
    write: Write<T>,
  ): T | null {
    const { allocate, allow } = this;
    const planner = this.plannerFor(exchange);
    const { method, version, keepAlive } = exchange.head;
    const request = { method, version, keepAlive: keepAlive && mayStayOpen };
    const options = { request, allocate, allow };
    if (method !== 'CONNECT' && version === '1.1') return write(planner, response, options);

    // An iterator could not be walked twice.
    const input = withHeaders(response, new HeaderList(response.headers));
    try {
      return write(planner, input, options);
    } catch (error) {
      if (!(error instanceof SerializeError)) throw error;
      write(planner, input, { request: ANY_REQUEST, allow });
      return null;
    }
  }

  /** The answer that ends a connection, to a request of which perhaps only the method is known. */
  writeLast(response: ResponseInput, method: string, head: RequestHead | null): Bytes[] {
    const request = { method, version: head?.version ?? '1.1', keepAlive: false };
    const options = { request, allocate: this.allocate, allow: this.allow };
    return piecesOf(this.plannerFor({ staysOpen: false }), response, options);
  }

  /** Adds Date, and the rules that only a server can keep. */
  private plannerFor(exchange: Pick<Exchange, 'staysOpen'>): Planner<ResponseInput> {
    const { clock } = this;
    return (response, body, options) => {
      const { status = 200 } = response;
      const date = clock !== undefined && status >= 200 ? dateLine(clock()) : undefined;
      const plan = planResponse(response, body, options, date);
      if (status === 205 && (body.length || plan.contentLength)) refuseResetContent();
      exchange.staysOpen = plan.keepAlive;
      return plan;
    };
  }
}

/** RFC 9110 §7.8: a 101 may switch only to what was offered, and must have the Connection option. */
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

/** RFC 9110 §15.3.6 */
export function refuseResetContent(): never {
  refuse('body-not-allowed', 'a 205 cannot have content');
}

/** Not a spread, which would miss what a class has on its prototype. */
function withHeaders(response: ResponseInput, headers: HeadersInput): ResponseInput {
  const { status, reason, version, body, framing } = response as ResponseInput & {
    framing?: unknown;
  };
  const trailers = new HeaderList(response.trailers);
  const copy = { status, reason, version, headers, body, trailers, framing };
  return copy;
}
