// The ways in which a spelling departs from the plainest message.

/** The framing fields of a message, and the body as it lies on the wire. */
export interface Framed {
  readonly fields: string;
  readonly body: string;
  /** The content could not show the fault, and stands in sound chunks instead. */
  readonly fellBack?: boolean;
}

type Framer = (content: string) => Framed;

/** The parts of a sound message that a spelling replaces. */
export interface Parts {
  readonly method?: string;
  readonly target?: string;
  readonly version?: string;
  readonly status?: string;
  /** The Host line. */
  readonly host?: string;
  /** Further header lines. */
  readonly line?: string;
  /** `sound` frames the same content in the plainest way of its kind. */
  readonly framing?: { readonly spelt: Framer; readonly sound: Framer };
  /** The spelling lies in a chunk's data, so an empty body cannot have it. */
  readonly needsContent?: boolean;
  /** The same spelling for a request to a known route, which it then still reaches. */
  readonly aimedAt?: (host: string, target: string) => Parts;
}

const CHUNKED = 'Transfer-Encoding: chunked\r\n';
export const LAST_CHUNK = '0\r\n\r\n';

const sizeOf = (data: string): string => data.length.toString(16);
export const chunkOf = (data: string): string => data && `${sizeOf(data)}\r\n${data}\r\n`;
const inChunks: Framer = (data) => ({ fields: CHUNKED, body: chunkOf(data) + LAST_CHUNK });
const byLength: Framer = (body) => ({ fields: `Content-Length: ${body.length}\r\n`, body });
export const plainly: Framer = (body) => (body ? byLength(body) : { fields: '', body });

/** The content as this spelling frames it. */
export const frame = ({ framing }: Parts, content: string): Framed =>
  (framing?.spelt ?? plainly)(content);

const withFraming = (sound: Framer, spelt: Framer): Parts => ({ framing: { spelt, sound } });

export const withLine = (line: string): Parts => ({ line: `${line}\r\n` });
export const withHost = (host: string): Parts => ({ host: `Host: ${host}\r\n` });

/** Spells what follows the name Content-Length. */
export const withLength = (spell: (length: number) => string): Parts =>
  withFraming(byLength, (body) => ({ fields: `Content-Length${spell(body.length)}\r\n`, body }));

/** The longer length takes in an empty line, so that either one gives all of the content. */
export const withTwoLengths = (spell: (length: number, longer: number) => string): Parts =>
  withFraming(byLength, (data) => ({
    fields: `Content-Length: ${spell(data.length, data.length + 2)}\r\n`,
    body: `${data}\r\n`,
  }));

/** Spells the framing fields of a body in sound chunks, which has this length on the wire. */
export const withFields = (spell: (length: number) => string): Parts =>
  withFraming(inChunks, (data) => {
    const { body } = inChunks(data);
    return { fields: spell(body.length), body };
  });

export const withCoding = (value: string): Parts =>
  withFields(() => `Transfer-Encoding: ${value}\r\n`);

/**
 * Spells both framing fields around content that is not in chunks. A reader in which the length
 * wins admits it, and a reader of chunks must give up at the CRLF that follows it.
 *
 * Content that could begin a chunk's size would make that reader wait. It gets sound chunks in place
 * of that, which a server may admit.
 */
export const withLengthThatFits = (spell: (length: number) => string): Parts =>
  withFraming(byLength, (data) => {
    if (/^[^\s\da-f]/i.test(data)) return { fields: spell(data.length), body: `${data}\r\n` };
    const { body } = inChunks(data);
    return { fields: spell(body.length), body, fellBack: true };
  });

/** Spells a whole chunked body. */
export const withChunks = (spell: (data: string) => string): Parts =>
  withFraming(inChunks, (data) => ({ fields: CHUNKED, body: spell(data) }));

/** Spells the one chunk, whose size is given in hex. */
export const withChunk = (spell: (size: string, data: string) => string): Parts => ({
  ...withChunks((data) => spell(sizeOf(data), data) + LAST_CHUNK),
  needsContent: true,
});

/** Spells the first size line, which in an empty body is that of the last chunk. */
export const withSizeLine = (spell: (size: string) => string): Parts =>
  withChunks((data) => `${spell(sizeOf(data))}${data}\r\n${data && LAST_CHUNK}`);

/** Adds a parameter to a target's query. */
export const withQuery = (target: string, text: string): Parts => ({
  target: `${target}${target.includes('?') ? '&' : '?'}${text}`,
});
