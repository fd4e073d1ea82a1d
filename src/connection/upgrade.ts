import type { HeaderList } from '../message/header-list.js';
import { ConnectionOption, parseConnection } from '../syntax/control-fields.js';
import { splitList } from '../syntax/list.js';

/** RFC 9110 §7.8: the names in Upgrade, without their versions, in lower case. */
export function protocolsOf(headers: HeaderList): string[] {
  const members = headers.getAll('Upgrade').flatMap(splitList);
  return members.map((protocol) => protocol.split('/', 1)[0].toLowerCase());
}

/** A 101 must name the protocols that it switches to, and each must have been offered. */
export function wasOffered(answer: HeaderList, offered: readonly string[]): boolean {
  const chosen = protocolsOf(answer);
  const known = new Set(offered);
  return chosen.length > 0 && chosen.every((protocol) => known.has(protocol));
}

/**
 * RFC 9110 §7.8: says why a request's Upgrade header is not a valid offer. Returns undefined if it
 * is valid, or if there is no such header.
 */
export function whyNoOffer(version: string, headers: HeaderList): string | undefined {
  if (!headers.has('Upgrade')) return undefined;
  if (version !== '1.1') return 'an HTTP/1.0 request cannot offer an upgrade';
  if (parseConnection(headers.get('Connection') ?? '') & ConnectionOption.Upgrade) return undefined;
  return 'the request has Upgrade, but lacks the option "Connection: upgrade"';
}
