import { checkObject, checkString, expected } from '../syntax/arguments.js';
import { checkPart } from './field-value.js';

/** One event of a `text/event-stream` body. */
export interface ServerSentEvent {
  /** May span lines. Without it, a client dispatches nothing. */
  data?: string;
  /** The event's type; clients assume `message`. */
  event?: string;
  id?: string;
  /** How many milliseconds a client waits before it reconnects. */
  retry?: number;
  /** Clients ignore it, so it can keep a connection busy. */
  comment?: string;
}

function eachLine(prefix: string, text: string): string[] {
  return text.split(/\r\n|\r|\n/).map((line) => `${prefix}: ${line}`);
}

/**
 * The text of one server-sent event, with its blank line.
 *
 * @throws {SerializeError} if `event` or `id` has a line break or NUL.
 * @example
 * formatServerSentEvent({ event: 'tick', data: 'a\nb' }); // 'event: tick\ndata: a\ndata: b\n\n'
 */
export function formatServerSentEvent(fields: ServerSentEvent): string {
  checkObject('event', fields);
  const { data, event, id, retry, comment } = fields;
  if (retry !== undefined && !(Number.isSafeInteger(retry) && retry >= 0)) {
    throw new RangeError(expected('retry', 'a whole number from 0', retry));
  }
  const oneLine = (name: string, text: string): string =>
    `${name}: ${checkPart(name, text, /[\0\r\n]/, 'remove it')}`;
  const lines = [
    comment === undefined ? [] : eachLine('', checkString('comment', comment)),
    event === undefined ? [] : oneLine('event', event),
    id === undefined ? [] : oneLine('id', id),
    retry === undefined ? [] : `retry: ${retry}`,
    data === undefined ? [] : eachLine('data', checkString('data', data)),
  ];
  return `${lines.flat().join('\n')}\n\n`;
}
