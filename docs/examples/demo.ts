// Prints the requests or responses in a file as values, and the bytes of each request's answer.
// Run: npm run demo -- [file] [--wire] [--allow bareLf]
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import {
  type Allow,
  type HttpRequest,
  type HttpResponse,
  jsonResponse,
  type ParseError,
  RequestDecoder,
  ResponseDecoder,
  serializeResponse,
} from 'h1codec';
import { parseSavedRequest, parseSavedResponse, type SavedResult } from 'h1codec/testing';

type Message = HttpRequest | HttpResponse;
/** An error, whose offset counts from `start`. */
type Failure = { error: ParseError; start: number };

const USAGE = 'usage: npm run demo -- [file] [--wire] [--allow bareLf]';

/** JSON leaves the C1 controls raw, and a terminal may act on them. */
function toAsciiJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function show(message: Message): void {
  console.log('status' in message ? 'Response:' : 'Request:');
  const body = Buffer.from(message.body).toString('latin1');
  for (const [key, value] of Object.entries({ ...message, body })) {
    console.log(`  ${key}: ${toAsciiJson(value)}`);
  }
  if ('status' in message) return;
  const facts = { method: message.method, bodyBytes: message.body.length };
  const status = message.method === 'CONNECT' ? 501 : 200;
  const answer = serializeResponse(jsonResponse(facts, { status }), { request: message });
  console.log(`\nAnswer:\n${Buffer.from(answer).toString().replaceAll('\r\n', '\\r\\n\n')}\n`);
}

/** A character for each of the file's, which is enough to find lines and ASCII in any encoding. */
const roughText = (bytes: Buffer): string =>
  bytes.toString('latin1').replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, '');

/** The first line that is neither blank nor a comment. */
function firstLine(bytes: Buffer): string | undefined {
  const lines = roughText(bytes.subarray(0, 2 ** 16)).split(/[\r\n]/);
  return lines.find((line) => !/^\s*(#|\/\/|$)/.test(line));
}

const holdsResponse = (bytes: Buffer): boolean => /^\s*(HTTP\/|ICY )/i.test(firstLine(bytes) ?? '');

const parseSaved = (bytes: Buffer): SavedResult<Message> =>
  holdsResponse(bytes) ? parseSavedResponse(bytes) : parseSavedRequest(bytes);

/** The readers take one message, and say where a second begins. */
function readSaved(file: string, bytes: Buffer): Failure | null {
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    let result = parseSaved(bytes.subarray(start));
    end = bytes.length;
    while (result.kind === 'error' && result.error.code === 'several-messages') {
      end = start + result.error.offset;
      result = parseSaved(bytes.subarray(start, end));
    }
    if (result.kind === 'error') return { error: result.error, start };
    for (const repair of result.repairs) console.error(`${file}: ${repair}`);
    show(result.message);
    // A last separator may have nothing after it.
    if (bytes.length - end < 2 ** 16 && firstLine(bytes.subarray(end)) === undefined) break;
  }
  return null;
}

function readWire(file: string, bytes: Buffer, allow: Allow): Failure | null {
  const decoder = new (holdsResponse(bytes) ? ResponseDecoder : RequestDecoder)({ allow });
  decoder.push(bytes);
  decoder.end();
  let count = 0;
  for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
    if (result.kind === 'error') return { error: result.error, start: 0 };
    if (result.kind === 'continue') continue;
    show(result.message);
    count++;
  }
  if (count === 0) throw new Error(`${file} holds no message`);
  const unread = decoder.takeRest().length;
  if (unread > 0) console.log(`That message ends HTTP here; ${unread} more bytes were not parsed.`);
  return null;
}

function report(file: string, bytes: Buffer, { error, start }: Failure): void {
  const offset = start + error.offset;
  const lines = roughText(bytes.subarray(0, offset)).split(/\r\n|[\r\n]/);
  const place = `${file}:${lines.length}:${(lines.at(-1) as string).length + 1}`;
  const text = error.message.replace(`at byte ${error.offset}`, `at byte ${offset}`);
  console.error(`${place}: ${error.code} (${error.status}): ${text}`);
  const switchName = /set allow\.(\w+)/.exec(text)?.[1];
  if (switchName) console.error(`To admit it here: npm run demo -- <file> --allow ${switchName}`);
}

function main(): boolean {
  const { values, positionals } = parseArgs({
    options: {
      wire: { type: 'boolean', default: false },
      allow: { type: 'string', multiple: true, default: [] },
    },
    allowPositionals: true,
  });
  if (positionals.length > 1) throw new Error('expected one file at most');
  const [file = 'request.http'] = positionals;
  // npm runs scripts in the package's root, and keeps the user's folder in INIT_CWD.
  const bytes = readFileSync(
    positionals.length > 0
      ? resolve(process.env.INIT_CWD ?? '', file)
      : new URL(file, import.meta.url),
  );
  if (roughText(bytes).trim() === '') throw new Error(`${file} is empty`);
  const allow = Object.fromEntries(values.allow.map((name) => [name, true]));
  const isWire = values.wire || values.allow.length > 0;
  const failure = isWire ? readWire(file, bytes, allow) : readSaved(file, bytes);
  if (failure !== null) report(file, bytes, failure);
  return failure === null;
}

// A reader such as `head` may stop early.
process.stdout.on('error', () => process.exit());
try {
  process.exitCode = main() ? 0 : 1;
} catch (error) {
  console.error(`${(error as Error).message} (${USAGE})`);
  process.exitCode = 2;
}
