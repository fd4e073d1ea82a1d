import assert from 'node:assert/strict';
import { isUtf8 } from 'node:buffer';
import { MIMEType } from 'node:util';
import { SerializeError, serializeResponse } from 'h1codec';
import {
  acceptsTrailers,
  decodeUtf8,
  encodeUtf8,
  formatContentDisposition,
  formatHttpDate,
  formatServerSentEvent,
  formatSetCookie,
  negotiateEncoding,
  negotiateMediaType,
  parseBasicAuth,
  parseCookies,
  parseHttpDate,
  parseMediaType,
} from 'h1codec/fields';

/** No parser throws, and what one accepts means the same when it is written out again. */
export function checkFieldParsers(value: string): void {
  const media = parseMediaType(value);
  if (media !== null) {
    const parameters = [...media.parameters].map(
      ([name, text]) => `;${name}="${text.replace(/["\\]/g, '\\$&')}"`,
    );
    assert.deepEqual(parseMediaType(media.type + parameters.join('')), media);
    assert.equal(negotiateMediaType(media.type, [value]), value);
    assert.equal(media.type, new MIMEType(value.split(',')[0]).essence);
  }
  const cookies = parseCookies(value);
  if (cookies !== null) {
    assert.deepEqual(parseCookies([...cookies].map((pair) => pair.join('=')).join('; ')), cookies);
  }
  const credentials = parseBasicAuth(value);
  if (credentials !== null) {
    const sent = Buffer.from(value.slice('Basic'.length), 'base64');
    assert.equal(
      `${credentials.username}:${credentials.password}`,
      sent.toString(isUtf8(sent) ? 'utf8' : 'latin1'),
    );
  }
  const date = parseHttpDate(value);
  if (date !== null) assert.deepEqual(parseHttpDate(formatHttpDate(date)), date);
  const text = decodeUtf8(value);
  if (text !== null) assert.equal(encodeUtf8(text), value);

  assert.ok(['a/b', 'text/plain', null].includes(negotiateMediaType(value, ['a/b', 'text/plain'])));
  const coding = negotiateEncoding(value, ['gzip']);
  if (coding === 'gzip') assert.match(value, /gzip|\*/i);
  if (coding === null) assert.match(value, /q="?[\\0.]/i);
  if (acceptsTrailers(value)) assert.match(value, /trailers/i);
}

/** Runs `check` on the output, unless the formatter refuses in the proper way. */
function ifFormatted(format: () => string, check: (output: string) => void): void {
  let output: string;
  try {
    output = format();
  } catch (error) {
    if (!(error instanceof SerializeError)) throw error;
    assert.match(error.message, /^[ -~]+$/);
    return;
  }
  check(output);
}

/** A formatter refuses a text, or its output is safe to send and holds that text and nothing more. */
export function checkFieldFormatters(text: string): void {
  const [first, second = '', third = ''] = text.split('=');
  ifFormatted(
    () => formatSetCookie(first, second, { path: `/${third}` }),
    (cookie) => {
      serializeResponse({ headers: { 'Set-Cookie': cookie } });
      assert.deepEqual(cookie.split(';'), [`${first}=${second}`, ` Path=/${third}`]);
    },
  );
  ifFormatted(
    () => formatContentDisposition('attachment', text),
    (disposition) => {
      assert.match(disposition, /^[ -~]+$/);
      const parameters = parseMediaType(`a/${disposition}`)?.parameters;
      const exact = parameters?.get('filename*')?.slice("UTF-8''".length);
      assert.equal(
        exact === undefined ? parameters?.get('filename') : decodeURIComponent(exact),
        text,
      );
    },
  );
  ifFormatted(
    () => formatServerSentEvent({ id: first, data: text }),
    (event) => {
      const [id, ...lines] = event.split(/\r\n|\r|\n/);
      assert.deepEqual([id, lines.splice(-2)], [`id: ${first}`, ['', '']]);
      assert.deepEqual(
        lines,
        text.split(/\r\n|\r|\n/).map((line) => `data: ${line}`),
      );
    },
  );
}
