/** Why bytes are not a message. The words are stable; a later release may add more. */
export type ParseErrorCode =
  | 'truncated'
  | 'tls-handshake'
  | 'http2-preface'
  | 'byte-order-mark'
  | 'bare-cr'
  | 'bare-lf'
  | 'invalid-method'
  | 'invalid-target'
  | 'invalid-version'
  | 'unsupported-version'
  | 'invalid-status'
  | 'invalid-reason'
  | 'invalid-header-name'
  | 'invalid-header-value'
  | 'obs-fold'
  | 'missing-host'
  | 'repeated-host'
  | 'invalid-host'
  | 'invalid-content-length'
  | 'repeated-content-length'
  | 'conflicting-content-length'
  | 'invalid-transfer-encoding'
  | 'unsupported-transfer-encoding'
  | 'conflicting-framing'
  | 'body-not-allowed'
  | 'invalid-chunk-size'
  | 'invalid-chunk-extension'
  | 'invalid-chunk-end'
  | 'forbidden-trailer'
  | 'head-too-large'
  | 'too-many-headers'
  | 'target-too-long'
  | 'body-too-large'
  | 'chunk-line-too-long'
  | 'trailers-too-large'
  | 'rest-too-large'
  | 'unasked-response'
  | 'invalid-encoding'
  | 'several-messages';

/**
 * Faulty input. The parsers and decoders return it; they never throw it. Its message is safe to log.
 *
 * @example
 * if (result.kind === 'error') socket.end(serializeResponse(errorResponse(result.error)));
 */
export class ParseError extends Error {
  override readonly name: string = 'ParseError';
  readonly code: ParseErrorCode;
  /** The status to answer with; 502 for any faulty response. */
  readonly status: number;
  /** The byte at which the fault became known, counted from the stream's first byte. */
  readonly offset: number;

  constructor(message: string, details: { code: ParseErrorCode; status: number; offset: number }) {
    super(message);
    this.code = details.code;
    this.status = details.status;
    this.offset = details.offset;
  }
}

/** Why a value cannot be written. The words are stable; a later release may add more. */
export type SerializeErrorCode =
  | 'invalid-method'
  | 'invalid-target'
  | 'invalid-version'
  | 'invalid-status'
  | 'invalid-reason'
  | 'invalid-header-name'
  | 'invalid-header-value'
  | 'missing-host'
  | 'repeated-host'
  | 'invalid-host'
  | 'invalid-content-length'
  | 'invalid-transfer-encoding'
  | 'conflicting-framing'
  | 'length-mismatch'
  | 'length-required'
  | 'body-not-allowed'
  | 'forbidden-trailer'
  | 'write-after-end'
  | 'out-of-order';

/**
 * Thrown in place of bytes that would be unsafe, or that a peer would read with another meaning.
 *
 * @example
 * serializeResponse({ headers: { Location: '/\r\nSet-Cookie: a=b' } }); // invalid-header-value
 */
export class SerializeError extends Error {
  override readonly name: string = 'SerializeError';
  readonly code: SerializeErrorCode;

  constructor(message: string, details: { code: SerializeErrorCode }) {
    super(message);
    this.code = details.code;
  }
}

export function refuse(code: SerializeErrorCode, message: string): never {
  throw new SerializeError(message, { code });
}
