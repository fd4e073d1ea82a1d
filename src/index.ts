export { ClientConnection } from './connection/client.js';
export type { ConnectionOptions } from './connection/connection.js';
export type { Refusal } from './connection/refusal.js';
export { ServerConnection } from './connection/server.js';
export type { ServerOptions } from './connection/server-options.js';
export type { Timeouts } from './connection/timeouts.js';
export { RequestDecoder, ResponseDecoder } from './decode/decoders.js';
export type { DecodeOptions } from './decode/options.js';
export { parseRequest, parseResponse } from './decode/parse.js';
export type { DecodeEvent, DecoderState, MessageResult, ParseResult } from './decode/results.js';
export { RequestEncoder, ResponseEncoder } from './encode/encoders.js';
export type { BodyInput, EncodeOptions, RequestInput, ResponseInput } from './encode/inputs.js';
export {
  errorResponse,
  htmlResponse,
  jsonResponse,
  redirectResponse,
  textResponse,
} from './encode/responses.js';
export { serializeRequest, serializeResponse } from './encode/serialize.js';
export type { Allow } from './message/allow.js';
export type { ParseErrorCode, SerializeErrorCode } from './message/errors.js';
export { ParseError, SerializeError } from './message/errors.js';
export type { HeadersInput } from './message/header-list.js';
export { HeaderList } from './message/header-list.js';
export { statusText } from './message/status.js';
export type {
  Framing,
  Head,
  HttpRequest,
  HttpResponse,
  RequestHead,
  ResponseHead,
  Version,
} from './message/types.js';
export type { Bytes } from './syntax/bytes.js';
