// The fields that the codec itself acts on, and the grammar of their values.
import { equalsIgnoreCase, sliceTrimmed } from './byte-string.js';
import { Byte, isDigit, isToken } from './bytes.js';

export const enum Field {
  Other,
  Host,
  Expect,
  Connection,
  ContentLength,
  TransferEncoding,
}

/** Their names all differ in length, so the length leaves one candidate. */
export function fieldOfLength(length: number): Field {
  switch (length) {
    case 4:
      return Field.Host;
    case 6:
      return Field.Expect;
    case 10:
      return Field.Connection;
    case 14:
      return Field.ContentLength;
    case 17:
      return Field.TransferEncoding;
    default:
      return Field.Other;
  }
}

/** Indexed by `Field`. */
export const FIELD_NAMES: readonly string[] = [
  '',
  'Host',
  'Expect',
  'Connection',
  'Content-Length',
  'Transfer-Encoding',
];

/** RFC 9110 §7.6.1: of a request or a response, these speak only of one connection. */
export const HOP_BY_HOP: readonly string[] = [
  'connection',
  'keep-alive',
  'proxy-connection',
  'transfer-encoding',
  'upgrade',
];

export function identifyField(name: string): Field {
  const field = fieldOfLength(name.length);
  return field !== Field.Other && equalsIgnoreCase(name, FIELD_NAMES[field]) ? field : Field.Other;
}

export function isFramingField(field: number): boolean {
  return field === Field.ContentLength || field === Field.TransferEncoding;
}

/** Content-Length = 1*DIGIT. Returns -1 for anything else; inexact past 2^53-1. */
export function parseLength(text: string): number {
  let length = text === '' ? -1 : 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (!isDigit(code)) return -1;
    length = length * 10 + (code - Byte.ZERO);
  }
  return length;
}

/** The members of a list of tokens. Quotes mean nothing here, so they cannot hide a member. */
export function splitTokens(text: string): string[] {
  return text.split(',').map((member) => sliceTrimmed(member, 0, member.length));
}

/**
 * transfer-coding = token *( OWS ";" OWS transfer-parameter ). Returns the name in lower case, or
 * null if it is malformed. Chunked takes no parameters (RFC 9112 §7.1).
 */
export function parseCoding(member: string): string | null {
  const semicolon = member.indexOf(';');
  const name = semicolon < 0 ? member : sliceTrimmed(member, 0, semicolon);
  if (!isToken(name)) return null;
  const coding = name.toLowerCase();
  return semicolon < 0 || (coding !== 'chunked' && PARAMETERS.test(member.slice(semicolon)))
    ? coding
    : null;
}

const PARAMETERS =
  /^(?:[ \t]*;[ \t]*[\w!#$%&'*+.^`|~-]+[ \t]*=[ \t]*(?:[\w!#$%&'*+.^`|~-]+|"(?:[^"\\]|\\.)*"))+$/;

export const enum ConnectionOption {
  None = 0,
  Close = 1,
  KeepAlive = 2,
  Upgrade = 4,
}

function identifyOption(token: string): ConnectionOption {
  if (equalsIgnoreCase(token, 'keep-alive')) return ConnectionOption.KeepAlive;
  if (equalsIgnoreCase(token, 'close')) return ConnectionOption.Close;
  return equalsIgnoreCase(token, 'upgrade') ? ConnectionOption.Upgrade : ConnectionOption.None;
}

/** Connection = #connection-option. Returns a set of `ConnectionOption` bits. */
export function parseConnection(text: string): number {
  if (text === 'keep-alive') return ConnectionOption.KeepAlive;
  let options = ConnectionOption.None;
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf(',', start);
    if (end < 0) end = text.length;
    options |= identifyOption(sliceTrimmed(text, start, end));
  }
  return options;
}

/** RFC 9112 §9.3: HTTP/1.1 stays unless it says close, HTTP/1.0 only if it says keep-alive. */
export function persists(version: string, options: number): boolean {
  if (options & ConnectionOption.Close) return false;
  return version === '1.1' || (options & ConnectionOption.KeepAlive) !== 0;
}
