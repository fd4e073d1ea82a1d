import { ParseError, type ParseErrorCode } from '../message/errors.js';

const REQUEST_STATUS: Partial<Record<ParseErrorCode, number>> = {
  'body-too-large': 413,
  'chunk-line-too-long': 413,
  'rest-too-large': 413,
  'target-too-long': 414,
  'head-too-large': 431,
  'too-many-headers': 431,
  'trailers-too-large': 431,
  'unsupported-transfer-encoding': 501,
  'unsupported-version': 505,
  'http2-preface': 505,
};

/** What is wrong, and what to do about it. */
export type Objection = readonly [code: ParseErrorCode, cause: string, remedy?: string];

/** Thrown where input is refused, and caught by the reader, which returns it as a `ParseError`. */
export class Fault {
  constructor(
    readonly offset: number,
    readonly objection: Objection,
    /** What had been read of a faulty head. */
    readonly section?: { readonly seen: number },
  ) {}

  toParseError(inRequest: boolean): ParseError {
    const { offset } = this;
    const [code, cause, remedy] = this.objection;
    const status = inRequest ? (REQUEST_STATUS[code] ?? 400) : 502;
    const message = `${cause} at byte ${offset}${remedy ? `; ${remedy}` : ''}`;
    return new ParseError(message, { code, status, offset });
  }
}

export function overLimit(code: ParseErrorCode, option: string, limit: number): Objection {
  const remedy = limit < Number.MAX_SAFE_INTEGER ? `raise ${option} to admit it` : undefined;
  return [code, `${code.replaceAll('-', ' ')} for the limit of ${limit}`, remedy];
}

export function bodyTooLarge(offset: number, limit: number): Fault {
  return new Fault(offset, overLimit('body-too-large', 'maxBodyBytes', limit));
}

export function truncatedHead(offset: number): Fault {
  return new Fault(offset, ['truncated', 'the input ends before the blank line that ends a head']);
}
