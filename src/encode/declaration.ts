// Reads what the caller's own Content-Length and Transfer-Encoding headers declare. A repeated length
// is written once, meaningless codings are removed, and a length beside chunked is refused or dropped.
import { Switch } from '../message/allow.js';
import { refuse } from '../message/errors.js';
import { Byte } from '../syntax/bytes.js';
import { Field, parseCoding, parseLength, splitTokens } from '../syntax/control-fields.js';
import { splitOutsideQuotes } from '../syntax/list.js';
import { quoteUrl } from '../syntax/quote.js';
import type { OutgoingFields } from './fields.js';

export interface Declaration {
  contentLength: number | null;
  /** The transfer codings, in lower case and without parameters. */
  readonly codings: string[];
  /** The same codings, as the caller wrote them. */
  readonly members: string[];
  /**
   * Transfer-Encoding had an empty member, `identity` or a repeated `chunked`. Those mean nothing,
   * but not every recipient ignores them, so the header is written again without them.
   */
  isUntidy: boolean;
}

const NOTHING: Declaration = { contentLength: null, codings: [], members: [], isUntidy: false };

export function readDeclaration(fields: OutgoingFields, allow: number): Declaration {
  if (fields.framingLines === null) return NOTHING;
  const declared: Declaration = { contentLength: null, codings: [], members: [], isUntidy: false };
  let lengthCount = 0;
  for (const [field, value] of fields.framingLines) {
    if (field === Field.ContentLength) lengthCount += noteLengths(declared, value);
    else noteCodings(declared, value, allow);
  }
  const { codings, members, isUntidy } = declared;
  // A Transfer-Encoding that names no coding is accepted only under the switches with which a
  // decoder would have accepted it.
  const mayBeEmpty = allow & (Switch.LegacyTransferEncoding | Switch.InvalidHeaderLines);
  const isEmpty = isUntidy && codings.length === 0 && !mayBeEmpty;
  if (lengthCount > 0 && (codings.length > 0 || isEmpty)) {
    if (!(allow & Switch.ChunkedWithLength) || codings.at(-1) !== 'chunked') {
      refuse(
        'conflicting-framing',
        'both Content-Length and Transfer-Encoding are set; remove one',
      );
    }
    // RFC 9112 §6.3: whoever forwards a message with both headers must remove Content-Length.
    fields.replace(Field.ContentLength, '');
    declared.contentLength = null;
  } else if (lengthCount > 1) {
    // RFC 9110 §8.6: a parsed response may repeat its length, but only one may be forwarded.
    fields.replace(Field.ContentLength, String(declared.contentLength));
  }
  if (isEmpty || codings.indexOf('chunked') !== codings.lastIndexOf('chunked')) {
    refuse('invalid-transfer-encoding', 'Transfer-Encoding must name a coding, and chunked once');
  }
  if (isUntidy) fields.replace(Field.TransferEncoding, members.join(', '));
  return declared;
}

/** Returns how many lengths the value lists. */
function noteLengths(declared: Declaration, value: string): number {
  const members = parseLength(value) >= 0 ? [value] : splitTokens(value);
  for (const member of members) {
    const length = parseLength(member);
    const earlier = declared.contentLength ?? length;
    if (length < 0 || length > Number.MAX_SAFE_INTEGER) {
      refuse('invalid-content-length', `Content-Length ${quoteUrl(value)} is not a number`);
    }
    if (earlier !== length) {
      refuse('invalid-content-length', `Content-Length is both ${earlier} and ${length}`);
    }
    declared.contentLength = length;
  }
  return members.length;
}

function noteCodings(declared: Declaration, value: string, allow: number): void {
  for (const member of splitOutsideQuotes(value, Byte.COMMA)) {
    const coding = parseCoding(member);
    const isRepeat = coding === 'chunked' && declared.codings.at(-1) === coding;
    const isLegacy = coding === 'identity' || isRepeat;
    if (member === '' || (isLegacy && allow & Switch.LegacyTransferEncoding))
      declared.isUntidy = true;
    else if (coding === null || coding === 'identity') {
      refuse('invalid-transfer-encoding', `${quoteUrl(member)} is not a transfer coding`);
    } else {
      declared.codings.push(coding);
      declared.members.push(member);
    }
  }
}
