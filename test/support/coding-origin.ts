import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import zlib, { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';

// Node 20 has no zstd, so these make a frame of raw blocks (RFC 8878 §3.1.1).
const ZSTD_HEAD = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0x58]);
function zstdBlock(data, isLast) {
  const head = Buffer.alloc(3);
  head.writeUIntLE((data.length << 3) | Number(isLast), 0, 3);
  return Buffer.concat([head, data]);
}
const zstd = (data) => Buffer.concat([ZSTD_HEAD, zstdBlock(data, true)]);

const CODERS = {
  gzip: gzipSync,
  'x-gzip': gzipSync,
  'stored-gzip': (data) => gzipSync(data, { level: 0 }),
  deflate: deflateSync,
  'raw-deflate': deflateRawSync,
  br: brotliCompressSync,
  zstd,
};
const text = Buffer.from(Array.from({ length: 300 }, (_, at) => `80 ${at ** 3} é\n`).join(''));
const noise = Buffer.concat(
  Array.from({ length: 2200 }, (_, at) => createHash('sha256').update(`${at}`).digest()),
);
const CONTENTS = {
  // As long in gzip as it is plain.
  same: ['application/json', Buffer.from('[0,0,0,0,0,0,0,0,0,0,0,0]\n')],
  sequence: ['application/json-seq', Buffer.from('\x1e{"a":1}\n'.repeat(9))],
  // These begin as deflate does, and as an empty br stream.
  port: ['text/plain', Buffer.from('8080')],
  digit: ['text/plain', Buffer.from('1')],
  semicolon: ['text/plain', Buffer.from(';')],
  wide: ['text/plain', Buffer.from(`\ufeff${text}`, 'utf16le')],
  noise: ['application/octet-stream', noise],
  events: ['text/event-stream', Buffer.from('data: é\n\n'.repeat(9))],
  text: ['text/plain', text],
  image: ['image/png', Buffer.concat([Buffer.from([0x89, 0, 0xff]), text])],
  archive: ['application/gzip', gzipSync(text)],
  empty: ['text/plain', Buffer.alloc(0)],
  zeros: ['application/octet-stream', Buffer.alloc(2 ** 25)],
};

const STREAMS = {
  gzip: zlib.createGzip,
  'stored-gzip': (options) => zlib.createGzip({ ...options, level: 0 }),
  deflate: zlib.createDeflate,
  'raw-deflate': zlib.createDeflateRaw,
  br: zlib.createBrotliCompress,
};

/** What a server sends for each event when it flushes after it, and then what ends the coding. */
async function flushed(coding, events) {
  if (coding === 'zstd') {
    const [first, ...rest] = [...events, ''].map((event) => zstdBlock(Buffer.from(event), !event));
    return [Buffer.concat([ZSTD_HEAD, first]), ...rest];
  }
  const params = { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 };
  const coder = STREAMS[coding]({ params, highWaterMark: 2 ** 24 });
  const pieces = [];
  for (const event of events) {
    coder.write(event);
    await new Promise((resolve) => coder.flush(resolve));
    pieces.push(Buffer.concat([...drain(coder)]));
  }
  return [...pieces, Buffer.concat(await coder.end().toArray())];
}

function* drain(stream) {
  for (let piece = stream.read(); piece !== null; piece = stream.read()) yield piece;
}

/**
 * POST /flushed?codings=a takes events in JSON, and gives the byte strings of `flushed`.
 * GET /content?codings=a,b sends that content coded. `bare` leaves out the label, so that no client
 * decodes it, and `chunked` the length. `late` sends the head first. With `cut`, a range
 * is cut before it is coded. Anything else is answered with what was received.
 */
export const createCodingOrigin = () =>
  createServer(async (request, response) => {
    const { pathname, searchParams: asked } = new URL(`http://a.test${request.url}`);
    if (pathname === '/reset') {
      response.writeHead(205, { 'Content-Length': 4 }).end('done');
      return;
    }
    if (pathname === '/flushed') {
      const events = JSON.parse((await request.toArray()).join(''));
      const pieces = await flushed(asked.get('codings'), events);
      response.end(JSON.stringify(pieces.map((piece) => piece.toString('latin1'))));
      return;
    }
    if (!Object.hasOwn(CONTENTS, pathname.slice(1))) {
      const { method, url, headers } = request;
      const body = (await request.toArray()).join('');
      response.end(JSON.stringify({ method, url, headers, body }));
      return;
    }
    const [type, content] = CONTENTS[pathname.slice(1)];
    const codings = asked.get('codings')?.split(',') ?? [];
    const code = (plain) => codings.reduce((data, name) => CODERS[name.toLowerCase()](data), plain);
    const whole = asked.has('cut') ? content : code(content);
    const [, first, last] = /(\d+)-(\d*)/.exec(request.headers.range ?? '0-');
    const part = whole.subarray(Number(first), last ? Number(last) + 1 : undefined);
    const body = asked.has('cut') ? code(part) : part;
    const headers = { 'Content-Type': type };
    if (!asked.has('bare'))
      headers['Content-Encoding'] = codings.join(', ').replace(/raw-|stored-/, '');
    if (!asked.has('chunked')) headers['Content-Length'] = body.length;
    if (request.headers.range)
      headers['Content-Range'] =
        `bytes ${first}-${Number(first) + part.length - 1}/${whole.length}`;
    response.writeHead(request.headers.range ? 206 : 200, headers);
    if (asked.has('late')) {
      response.flushHeaders();
      await sleep(25);
    }
    response.end(body);
  });
