// What the RFCs ask of a server that meets a fault.

/** `close`: whether or not it admits the request, the server answers nothing after it. */
export type Due = 'read' | 'refuse' | 'refuse and close' | 'close' | 'anything';

export interface Ruling {
  readonly rule: string;
  /** `grammar`: the chunks' grammar forbids it, and no sentence says what a server is to do. */
  readonly level: 'must' | 'should' | 'grammar' | 'may';
  readonly due: Due;
  /** The RFCs give leave to admit it, or it fits the grammar and they ask for no refusal. */
  readonly tolerated: boolean;
}

export function ruling(
  level: Ruling['level'],
  due: Due,
  rule: string,
  tolerated: boolean = due === 'anything',
): Ruling {
  return { rule: `RFC ${rule}`, level, due, tolerated };
}

export const leaveIn = (rule: string): Ruling => ruling('may', 'anything', rule);

export const BAD_REQUEST_LINE: Ruling = ruling('should', 'refuse', '9112 §3.2');
export const BAD_LENGTH: Ruling = ruling('must', 'refuse and close', '9112 §6.3');
export const BAD_CHUNK: Ruling = ruling('grammar', 'refuse and close', '9112 §7.1');
export const BAD_EXTENSION: Ruling = ruling('grammar', 'refuse and close', '9112 §7.1.1');
/** A bare CR may become a space, which mends a value but not a chunk. */
export const CR_IN_CHUNK: Ruling = ruling('must', 'refuse and close', '9112 §2.2');
export const BAD_HOST: Ruling = ruling('must', 'refuse', '9112 §3.2');
/** A proxy may have framed the body by that field, so its end is in doubt too. */
export const SPACED_FRAMING: Ruling = ruling('must', 'refuse and close', '9112 §5.1');
/** A server may go by the chunks alone, but must then close. */
export const BOTH_FRAMINGS: Ruling = ruling('must', 'close', '9112 §6.1', true);
