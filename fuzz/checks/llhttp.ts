import { createRequire } from 'node:module';
import type { Side } from './scenario.ts';

const { HTTPParser, methods } = createRequire(import.meta.url)('node:_http_common');

export const LLHTTP_METHODS: readonly string[] = methods;

/** What both parsers can report of a message. */
export interface Reading {
  startLine: (string | number)[];
  headers: readonly string[];
  body: string;
  trailers: readonly string[];
  consumed: number;
}

export interface Refusal {
  readonly code: string;
  readonly reason: string;
  readonly offset: number;
}

const SKIP_BODY = 1;
const SKIP_BODY_AND_UPGRADE = 2;
const NO_HEAD_LIMIT = 2 ** 30;

const parser = new HTTPParser();

/** The first message as Node's llhttp reads it. It is fed byte by byte, to learn where that ends. */
export function readWithLlhttp(side: Side, wire: Uint8Array, method: string): Reading | Refusal {
  const reading: Reading = { startLine: [], headers: [], body: '', trailers: [], consumed: 0 };
  let flushed: string[] = [];
  let flushedTarget = '';
  let isComplete = false;
  parser.initialize(
    side === 'request' ? HTTPParser.REQUEST : HTTPParser.RESPONSE,
    {},
    NO_HEAD_LIMIT,
  );
  parser[HTTPParser.kOnHeaders] = (fields: string[], target: string): void => {
    flushed.push(...fields);
    flushedTarget += target;
  };
  parser[HTTPParser.kOnHeadersComplete] = (
    major: number,
    minor: number,
    fields: string[] | undefined,
    methodId: number,
    target: string | undefined,
    status: number,
    reason: string,
  ): number => {
    const start =
      side === 'request' ? [methods[methodId], target ?? flushedTarget] : [status, reason];
    reading.startLine = [`${major}.${minor}`, ...start];
    reading.headers = fields ?? flushed;
    flushed = [];
    // llhttp leaves it to its caller to know what a response answers.
    if (method === 'CONNECT' && status >= 200 && status < 300) return SKIP_BODY_AND_UPGRADE;
    return method === 'HEAD' ? SKIP_BODY : 0;
  };
  parser[HTTPParser.kOnBody] = (bytes: Buffer): void => {
    reading.body += bytes.toString('latin1');
  };
  parser[HTTPParser.kOnMessageComplete] = (): void => {
    reading.trailers = flushed;
    isComplete = true;
  };

  while (!isComplete && reading.consumed < wire.length) {
    const offset = reading.consumed++;
    const result = parser.execute(wire.subarray(offset, offset + 1));
    if (isComplete || result === 1) continue;
    // After an upgrade offer, Node reports an error only as a byte that was not taken.
    return { code: result.code ?? 'hidden', reason: result.reason ?? '', offset };
  }
  if (!isComplete) parser.finish();
  return isComplete ? reading : { code: 'incomplete', reason: '', offset: wire.length };
}
