import type { ParseError } from '../message/errors.js';
import type { HeaderList } from '../message/header-list.js';
import type { HttpRequest, RequestHead } from '../message/types.js';
import type { Bytes } from '../syntax/bytes.js';

/** What `parseRequest` and `parseResponse` return. `consumed` is where the next message starts. */
export type ParseResult<M> =
  | { readonly kind: 'message'; readonly message: M; readonly consumed: number }
  | { readonly kind: 'incomplete'; readonly needs: 'head' | 'body' | 'eof' }
  | { readonly kind: 'error'; readonly error: ParseError };

/** What `next` returns: for each message a head, its data, and an end. */
export type DecodeEvent<H> =
  | { readonly kind: 'head'; readonly head: H }
  | {
      readonly kind: 'chunk';
      readonly size: number;
      readonly extensions: [name: string, value: string | null][];
    }
  | { readonly kind: 'data'; readonly bytes: Bytes }
  | { readonly kind: 'end'; readonly trailers: HeaderList }
  | { readonly kind: 'error'; readonly error: ParseError };

/** What `nextMessage` returns. Only requests give `continue`: send 100 Continue, and pull on. */
export type MessageResult<M = HttpRequest> =
  | { readonly kind: 'message'; readonly message: M }
  | (M extends HttpRequest ? { readonly kind: 'continue'; readonly head: RequestHead } : never)
  | { readonly kind: 'error'; readonly error: ParseError };

/** Between messages, inside a head, inside a body, at the end of HTTP, or after an error. */
export type DecoderState = 'idle' | 'head' | 'body' | 'done' | 'failed';

export type Failure = { kind: 'error'; error: ParseError };
