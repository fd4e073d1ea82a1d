import { ParseError, type ParseErrorCode } from '../message/errors.js';

const REQUEST_STATUS: Partial<Record<ParseErrorCode, number>> = {
  'body-too-large': 413,
  'chunk-line-too-long': 413,
  'target-too-long': 414,
  'head-too-large': 431,
  'too-many-headers': 431,
  'trailers-too-large': 431,
  'unsupported-transfer-encoding': 501,
  'unsupported-version': 505,
  'http2-preface': 505,
};

/** Thrown by the grammar and caught by the reader, which returns it as a `ParseError`. */
export class Fault {
  constructor(
    readonly code: ParseErrorCode,
    readonly offset: number,
    readonly cause: string,
    readonly remedy?: string,
  ) {}

  toParseError(inRequest: boolean): ParseError {
    const { code, offset, cause, remedy } = this;
    const status = inRequest ? (REQUEST_STATUS[code] ?? 400) : 502;
    const message = `${cause} at byte ${offset}${remedy ? `; ${remedy}` : ''}`;
    return new ParseError(message, { code, status, offset });
  }
}

export function overLimit(
  code: ParseErrorCode,
  offset: number,
  subject: string,
  option: string,
  limit: number,
): Fault {
  const remedy = limit < Number.MAX_SAFE_INTEGER ? `raise ${option} to admit it` : undefined;
  return new Fault(code, offset, `${subject} passes the limit of ${limit}`, remedy);
}

export function bodyTooLarge(offset: number, limit: number): Fault {
  return overLimit('body-too-large', offset, 'the size of the body', 'maxBodyBytes', limit);
}
