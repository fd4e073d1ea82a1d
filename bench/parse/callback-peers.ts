// Two peers with one interface: Node's binding of llhttp, and http-parser-js, which imitates it.
import { Buffer } from 'node:buffer';
import { createRequire } from 'node:module';
import process from 'node:process';
import type { Feed, Parser } from './sink.ts';

const require = createRequire(import.meta.url);

function feedOf(parser: { execute(read: Buffer): unknown }): Feed {
  return (read) => {
    const result = parser.execute(read);
    if (typeof result !== 'number') throw result;
  };
}

export const nativeLlhttp: Parser = {
  name: `llhttp ${process.versions.llhttp}, native`,
  open(side, sink): Feed {
    const { HTTPParser, methods } = require('node:_http_common');
    const parser = new HTTPParser();
    parser.initialize(side === 'request' ? HTTPParser.REQUEST : HTTPParser.RESPONSE, {}, 2 ** 18);
    // Past 32 fields, and for trailers, the binding hands them over in batches.
    let earlier: string[] = [];
    let earlierTarget = '';
    parser[HTTPParser.kOnHeaders] = (fields: string[], target: string): void => {
      earlier.push(...fields);
      earlierTarget += target;
    };
    parser[HTTPParser.kOnHeadersComplete] = (
      _major: number,
      _minor: number,
      fields: string[] = earlier,
      method: number,
      target: string = earlierTarget,
      status: number,
      reason: string,
    ): number => {
      if (side === 'request') sink.head(methods[method], target, fields);
      else sink.head(status, reason, fields);
      return 0;
    };
    parser[HTTPParser.kOnBody] = (bytes: Buffer): void => sink.data(bytes);
    parser[HTTPParser.kOnMessageComplete] = (): void => {
      if (earlier.length > 0) [earlier, earlierTarget] = [[], ''];
      sink.end();
    };
    return feedOf(parser);
  },
};

/** The same, with each body joined as a caller who wants it whole would. */
export const nativeLlhttpWhole: Parser = {
  name: `${nativeLlhttp.name}, and Buffer.concat`,
  open(side, sink): Feed {
    let pieces: Uint8Array[] = [];
    return nativeLlhttp.open(side, {
      head: (first, second, fields) => sink.head(first, second, fields),
      data: (bytes) => pieces.push(bytes),
      end(): void {
        sink.data(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));
        pieces = [];
        sink.end();
      },
    });
  },
};

interface HeadInfo {
  method: number;
  url: string;
  statusCode: number;
  statusMessage: string;
  headers: string[];
}

export const httpParserJs: Parser = {
  name: 'http-parser-js',
  open(side, sink): Feed {
    const { HTTPParser } = require('http-parser-js');
    // Its default, ASCII, drops the top bit of each byte.
    HTTPParser.encoding = 'latin1';
    const parser = new HTTPParser(side === 'request' ? HTTPParser.REQUEST : HTTPParser.RESPONSE);
    parser[HTTPParser.kOnHeadersComplete] = (info: HeadInfo): void => {
      if (side === 'request') sink.head(HTTPParser.methods[info.method], info.url, info.headers);
      else sink.head(info.statusCode, info.statusMessage, info.headers);
    };
    parser[HTTPParser.kOnBody] = (bytes: Buffer, offset: number, length: number): void =>
      sink.data(length === bytes.length ? bytes : bytes.subarray(offset, offset + length));
    parser[HTTPParser.kOnMessageComplete] = (): void => sink.end();
    return feedOf(parser);
  },
};
