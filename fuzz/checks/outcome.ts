// Three ways to decode a scenario, each reported in the same form.
import assert from 'node:assert/strict';
import {
  type DecodeOptions,
  type HttpRequest,
  type HttpResponse,
  type ParseError,
  type ParseResult,
  parseRequest,
  parseResponse,
  RequestDecoder,
  type RequestHead,
  ResponseDecoder,
  type ResponseHead,
} from 'h1codec';
import type { Scenario, Side } from './scenario.ts';

export type Message = HttpRequest | HttpResponse;
export type Decoder = RequestDecoder | ResponseDecoder;

export interface Outcome {
  readonly messages: Message[];
  error: Pick<ParseError, 'code' | 'status' | 'offset'> | null;
}

export interface DecoderOutcome extends Outcome {
  errorText: string;
  state: string;
  rest: Uint8Array | null;
}

export function openDecoder({ side, options, methods }: Scenario): Decoder {
  if (side === 'request') return new RequestDecoder(options);
  const decoder = new ResponseDecoder(options);
  for (const method of methods) decoder.expect(method);
  return decoder;
}

/** Pulls all that a decoder has for now. */
export type Pull = (decoder: Decoder, outcome: DecoderOutcome) => void;

function noteError(outcome: DecoderOutcome, { code, status, offset, message }: ParseError): void {
  assert.equal(outcome.error, null, 'an error is delivered once');
  outcome.error = { code, status, offset };
  outcome.errorText = message;
}

export const pullMessages: Pull = (decoder, outcome) => {
  for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
    if (result.kind === 'error') noteError(outcome, result.error);
    else if (result.kind === 'message') {
      outcome.messages.push({ ...result.message, body: result.message.body.slice() });
    }
  }
};

export function eventPuller(): Pull {
  let head: RequestHead | ResponseHead | null = null;
  let pieces: Uint8Array[] = [];
  return (decoder, outcome) => {
    for (let event = decoder.next(); event; event = decoder.next()) {
      if (event.kind === 'error') noteError(outcome, event.error);
      else assert.equal(head === null, event.kind === 'head', `${event.kind} is out of turn`);
      if (event.kind === 'head') head = event.head;
      else if (event.kind === 'data') {
        assert.ok(event.bytes.length > 0, 'data is never empty');
        pieces.push(event.bytes.slice());
      } else if (event.kind === 'end' && head) {
        const body = new Uint8Array(Buffer.concat(pieces));
        outcome.messages.push({ ...head, body, trailers: event.trailers });
        head = null;
        pieces = [];
      }
    }
  };
}

/** Pauses after each read. The read buffer is overwritten as soon as the borrowing rule allows. */
export function* decodeStepwise(
  scenario: Scenario,
  reads: readonly Uint8Array[],
  pull: Pull,
): Generator<void, DecoderOutcome> {
  const decoder = openDecoder(scenario);
  const outcome: DecoderOutcome = {
    messages: [],
    error: null,
    errorText: '',
    state: '',
    rest: null,
  };
  const buffer = new Uint8Array(reads.reduce((most, read) => Math.max(most, read.length), 0));
  for (const read of reads) {
    const view = buffer.subarray(0, read.length);
    view.set(read);
    decoder.push(view);
    pull(decoder, outcome);
    assert.equal(Buffer.compare(view, read), 0, 'input is never written to');
    view.fill(0x0d);
    yield;
  }
  if (scenario.eof) decoder.end();
  pull(decoder, outcome);
  outcome.state = decoder.state;
  if (decoder.state === 'done') outcome.rest = decoder.takeRest();
  return outcome;
}

export function decode(
  scenario: Scenario,
  reads: readonly Uint8Array[] = [scenario.wire],
  pull: Pull = pullMessages,
): DecoderOutcome {
  const steps = decodeStepwise(scenario, reads, pull);
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export function parseFirst(
  side: Side,
  wire: Uint8Array,
  method: string | undefined,
  options: DecodeOptions & { eof?: boolean },
): ParseResult<Message> {
  return side === 'request'
    ? parseRequest(wire, options)
    : parseResponse(wire, { ...options, method });
}

/** Calls a pure function again and again. */
export function parseAll({ side, wire, options, methods, eof }: Scenario): Outcome {
  const outcome: Outcome = { messages: [], error: null };
  const waiting = [...methods];
  for (let at = 0; outcome.messages.at(-1)?.keepAlive !== false; ) {
    const rest = wire.subarray(at);
    const result = parseFirst(side, rest, waiting[0], { ...options, eof });
    if (result.kind === 'incomplete') break;
    if (result.kind === 'error') {
      const { code, status, offset } = result.error;
      // For a decoder that is owed nothing, an EOF between messages is a clean close.
      const isClean =
        waiting.length === 0 &&
        code === 'truncated' &&
        /^(\r?\n)*$/.test(Buffer.from(rest).toString('latin1'));
      if (!isClean) outcome.error = { code, status, offset: at + offset };
      break;
    }
    outcome.messages.push(result.message);
    if ('status' in result.message && result.message.status >= 200) waiting.shift();
    at += result.consumed;
  }
  const last = outcome.messages.at(-1);
  if (eof && waiting.length > 0 && last?.keepAlive === false && !last.upgrade) {
    outcome.error = { code: 'truncated', status: 502, offset: wire.length };
  }
  return outcome;
}
