// Parses the raw requests in a file, and prints each value and the bytes of its answer.
// Run: npm run demo -- [file] [--allow bareLf]
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import {
  type HttpRequest,
  jsonResponse,
  type ParseError,
  RequestDecoder,
  serializeResponse,
} from 'h1codec';

const LF = 0x0a;

/** JSON leaves the C1 controls raw, and a terminal may act on them. */
function toAsciiJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function show(request: HttpRequest): void {
  console.log('Request:');
  const body = Buffer.from(request.body).toString('latin1');
  for (const [key, value] of Object.entries({ ...request, body })) {
    console.log(`  ${key}: ${toAsciiJson(value)}`);
  }
  const facts = { method: request.method, bodyBytes: request.body.length };
  const status = request.method === 'CONNECT' ? 501 : 200;
  const answer = serializeResponse(jsonResponse(facts, { status }), { request });
  console.log(`\nAnswer:\n${Buffer.from(answer).toString().replaceAll('\r\n', '\\r\\n\n')}\n`);
}

function report(file: string, bytes: Uint8Array, error: ParseError): void {
  const before = bytes.subarray(0, error.offset);
  const line = before.filter((byte) => byte === LF).length + 1;
  const column = error.offset - before.lastIndexOf(LF);
  console.error(`${file}:${line}:${column}: ${error.code} (${error.status}): ${error.message}`);
  const switchName = /set allow\.(\w+)/.exec(error.message)?.[1];
  if (switchName) console.error(`To admit it here: npm run demo -- <file> --allow ${switchName}`);
}

function main(): boolean {
  const { values, positionals } = parseArgs({
    options: { allow: { type: 'string', multiple: true, default: [] } },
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
  const allow = Object.fromEntries(values.allow.map((name) => [name, true]));
  const decoder = new RequestDecoder({ allow });
  decoder.push(bytes);
  decoder.end();

  let count = 0;
  for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
    if (result.kind === 'error') {
      report(file, bytes, result.error);
      return false;
    }
    if (result.kind === 'message') {
      show(result.message);
      count++;
    }
  }
  if (count === 0) throw new Error(`${file} holds no request`);
  const unread = decoder.takeRest().length;
  if (unread > 0) console.log(`That request ends HTTP here; ${unread} more bytes were not parsed.`);
  return true;
}

try {
  process.exitCode = main() ? 0 : 1;
} catch (error) {
  console.error(`${(error as Error).message} (usage: npm run demo -- [file] [--allow bareLf])`);
  process.exitCode = 2;
}
