// The `decompress` option of decodeFetchResponse.
import { decodeFetchResponse } from 'h1codec/web';
import { bareOf, knows, STACKS } from '../../support/portable-codings.ts';
import { expectSame, failureOf, openStream, textOf } from '../../support/portable-fetch.ts';

function decodeCoded(codings, coded, options, label = 'Content-Encoding') {
  const head = `HTTP/1.1 200 OK\r\n${label}: ${codings.replace('raw-', '')}\r\n`;
  const wire =
    label === 'Content-Encoding'
      ? [`${head}Content-Length: ${coded.length}\r\n\r\n${coded[0]}`, coded.slice(1)]
      : [`${head}\r\n${coded.length.toString(16)}\r\n${coded}\r\n0\r\n\r\n`];
  const socket = openStream(...wire);
  const decoding = decodeFetchResponse(socket.stream, { decompress: true, ...options });
  return decoding.then((response) => ({ response, socket }));
}

export const CHECKS = {
  async 'an empty body frees the socket at once, and can still be read'() {
    for (const rest of [
      'Content-Length: 0\r\n\r\n',
      'Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n',
    ]) {
      const socket = openStream(`HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n${rest}`);
      const response = await decodeFetchResponse(socket.stream, { decompress: true });
      expectSame(
        [socket.stream.locked, await textOf(response.body), socket.cancelled],
        [false, '', false],
      );
    }
  },
};

export const SERVER_SIDE_CHECKS = {
  async 'decompress undoes what the platform knows, and labels what is left'(origin) {
    const plain = await bareOf(origin, 'text');
    for (const codings of STACKS) {
      const coded = await bareOf(origin, 'text', codings);
      const { response, socket } = await decodeCoded(codings, coded);
      const unknown = /^(gzip,)?br/.test(codings) ? !knows('brotli') : !knows('zstd');
      const left = /br|zstd/.test(codings) && unknown ? codings.replace('br,gzip', 'br') : null;
      expectSame(
        [
          response.headers.get('content-encoding')?.replace(' ', '') ?? null,
          response.headers.has('content-length'),
          (await textOf(response.body)) === (left ? await bareOf(origin, 'text', left) : plain),
          socket.stream.locked,
          socket.cancelled,
        ],
        [left, left === codings, true, false, false],
      );
    }
    const coded = await bareOf(origin, 'text', 'gzip');
    const { response } = await decodeCoded('gzip, chunked', coded, {}, 'Transfer-Encoding');
    expectSame([[...response.headers], (await textOf(response.body)) === plain], [[], true]);
  },

  async 'a slow reader too gets what a body had before it was cut short'(origin) {
    const cut = (await bareOf(origin, 'zeros', 'gzip')).slice(0, 320);
    const sizes = [];
    for (const pauseMs of [0, 20]) {
      const reader = (await decodeCoded('gzip', cut)).response.body.getReader();
      let size = 0;
      async function readAll() {
        for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
          size += piece.value.length;
          if (pauseMs > 0) await new Promise((resolve) => setTimeout(resolve, pauseMs));
        }
      }
      expectSame(await failureOf(readAll()), 'TypeError');
      sizes.push(size);
    }
    // The decoders of Node and of Bun 1.3 may drop some output when they fail, whatever we do.
    const keepsAll = /^(Bun\/(?!1\.3)|Deno)/.test(globalThis.navigator?.userAgent);
    expectSame([sizes[1] > 150_000, !keepsAll || sizes[1] === sizes[0]], [true, true]);
  },

  async 'decompress fails a body that is corrupt, cut short or too large'(origin) {
    const coded = await bareOf(origin, 'text', 'gzip');
    const bomb = await bareOf(origin, 'zeros', 'gzip');
    for (const [body, failure] of [
      [`${coded.slice(0, 20)}\xff\xff${coded.slice(22)}`, 'TypeError'],
      [coded.slice(0, -12), 'TypeError'],
      [bomb, 'body-too-large'],
    ]) {
      const { response } = await decodeCoded('gzip', body, { maxBodyBytes: 100_000 });
      const reader = response.body.getReader();
      const readAll = async () => {
        while (!(await reader.read()).done);
      };
      expectSame(await failureOf(readAll()), failure);
    }
  },
};
