import { Buffer } from 'node:buffer';
import {
  browser,
  chunked,
  highBytes,
  jsonPost,
  largeBody,
  largeTokens,
  response,
  small,
} from './messages.ts';

export interface Workload {
  readonly name: string;
  readonly side: 'request' | 'response';
  /** Each has an ArrayBuffer of its own, as a socket's reads do. */
  readonly reads: readonly Buffer[];
  readonly messageCount: number;
}

/** How many differing messages a workload rotates through. */
const VARIETY = 256;

export interface Shape {
  side?: Workload['side'];
  count?: number;
  messagesPerRead?: number;
  /** A number of bytes, or a share of the message if it is below 1. */
  readSize?: number | 'a line';
}

export function workload(name: string, make: () => string, shape: Shape = {}): Workload {
  const { side = 'request', count = VARIETY, messagesPerRead = 1, readSize = Infinity } = shape;
  const reads: Buffer[] = [];
  for (let made = 0; made < count; made += messagesPerRead) {
    const wire = Buffer.from(Array.from({ length: messagesPerRead }, make).join(''), 'latin1');
    for (let at = 0; at < wire.length; at += reads[reads.length - 1].length) {
      let size = readSize === 'a line' ? wire.indexOf('\n', at) + 1 - at : readSize;
      if (size < 1) size = Math.ceil(size * wire.length);
      reads.push(Buffer.from(new Uint8Array(wire.subarray(at, at + size)).buffer));
    }
  }
  return { name, side, reads, messageCount: count };
}

export const MAIN_WORKLOADS: readonly Workload[] = [
  workload('small', small),
  workload('browser', browser),
  workload('large tokens', largeTokens),
  workload('JSON POST', jsonPost),
  workload('small chunks', chunked),
  workload('16 pipelined', small, { messagesPerRead: 16 }),
];

export const OTHER_WORKLOADS: readonly Workload[] = [
  workload('response', response, { side: 'response' }),
  workload('1 MiB body, 64 KiB reads', largeBody, { count: 4, readSize: 65536 }),
  workload('browser, 16-byte reads', browser, { readSize: 16 }),
  workload('high bytes', highBytes),
  workload('browser, no common names', () => browser().replace(/\n(?!Host|\r)./g, '\nX')),
  workload('browser, a line a read', browser, { readSize: 'a line' }),
];
