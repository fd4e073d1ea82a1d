import type { Bytes } from '../syntax/bytes.js';
import type { HeaderList } from './header-list.js';

/** HTTP/1.2 to 1.9 read as `'1.1'`. */
export type Version = '1.0' | '1.1';

/** How the end of a body is found: there is none, by Content-Length, by chunks, or at EOF. */
export type Framing = 'none' | 'length' | 'chunked' | 'close';

/** What the heads of requests and responses share. Text has one code unit per wire byte. */
export interface Head {
  readonly version: Version;
  readonly headers: HeaderList;
  readonly framing: Framing;
  /** The declared length, also where no body follows, as in an answer to HEAD. */
  readonly contentLength: number | null;
  /** May another message follow this one? */
  readonly keepAlive: boolean;
  /** On a request: an Upgrade offer or CONNECT. On a response: the protocol has switched. */
  readonly upgrade: boolean;
}

/** A request up to its blank line. */
export interface RequestHead extends Head {
  /** Any token, case kept. */
  readonly method: string;
  /** As sent. */
  readonly target: string;
  /** Undecoded, and cut at a `#`. It is `'*'` for `OPTIONS *`, and `''` for CONNECT. */
  readonly path: string;
  /** Undecoded, without the `?`; `''` if there is none. */
  readonly query: string;
  /** The target's authority, else the Host header. */
  readonly host: string | null;
  /** Answer `'unsupported'` with 417. Always `'none'` on HTTP/1.0. */
  readonly expect: 'none' | 'continue' | 'unsupported';
}

/** A response up to its blank line. */
export interface ResponseHead extends Head {
  /** 100 to 999. */
  readonly status: number;
  /** As sent; `''` if there is none. */
  readonly reason: string;
}

/** A whole request. */
export interface HttpRequest extends RequestHead {
  /** Without chunk framing. May be a view of the input, unless decoded with `copy: true`. */
  readonly body: Bytes;
  readonly trailers: HeaderList;
}

/** A whole response. */
export interface HttpResponse extends ResponseHead {
  /** Without chunk framing. May be a view of the input, unless decoded with `copy: true`. */
  readonly body: Bytes;
  readonly trailers: HeaderList;
}
