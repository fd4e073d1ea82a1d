// Turns the command's arguments into an audit's options. `-X`, `-H` and `-d` follow curl.
import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { quote, quoteWhole } from '../../src/syntax/quote.js';
import type { AuditOptions } from './index.ts';

const SWITCHES = ['--json', '--list', '--help'];
const WITH_VALUE = ['-X', '-H', '-d', '--known', '--only', '--wait'];

/** By flag, its values in order. What has no flag stands under `URL`. */
export type Flags = ReadonlyMap<string, readonly string[]>;

export function readFlags(args: readonly string[]): Flags {
  const flags = new Map<string, string[]>();
  const rest = [...args];
  while (rest.length > 0) {
    const arg = rest.shift() as string;
    const [, long, short, attached] = /^(?:(--[^=]*)=?|(-.?))(.+)?/s.exec(arg) ?? [];
    const flag = long ?? short ?? 'URL';
    let value: string | undefined = flag === 'URL' ? arg : attached;
    if (WITH_VALUE.includes(flag)) value ??= rest.shift();
    else if (SWITCHES.includes(flag) && attached !== undefined)
      throw new Error(`${flag} takes no value`);
    else if (SWITCHES.includes(flag)) value = '';
    else if (flag !== 'URL') throw new Error(`unknown option ${quote(flag)}; see --help`);
    if (value === undefined) throw new Error(`${flag} needs a value; see --help`);
    flags.set(flag, [...(flags.get(flag) ?? []), value]);
  }
  return flags;
}

function readFile(flag: string, path: string): Buffer {
  try {
    return readFileSync(path === '-' ? 0 : path);
  } catch (error) {
    throw new Error(
      `${flag}: cannot read ${quoteWhole(path)} (${(error as { code?: string }).code})`,
    );
  }
}

/** PowerShell's `>` writes UTF-16. */
function namesIn(file: Buffer): string[] {
  const lines = file.toString(file[0] === 0xff ? 'utf16le' : 'utf8').split(/[\r\n]/);
  return lines.map((line) => line.replace(/#.*/s, '').trim()).filter(Boolean);
}

/** `Name:` leaves the header out, which gives null, and `Name;` sends it empty. */
function readHeader(line: string): [name: string, value: string | null] {
  const [, name, value] = /^([^:;\s]+)(?::[ \t]*(.*?)[ \t]*|;)$/s.exec(line) ?? [];
  if (name === undefined)
    throw new Error("-H: expected a name, a colon and a value, as in 'Accept: */*'");
  return [name, value === '' ? null : Buffer.from(value ?? '').toString('latin1')];
}

function readBody(pieces: readonly string[]): Buffer {
  const read = (it: string): Buffer =>
    it[0] === '@' ? readFile('-d', it.slice(1)) : Buffer.from(it);
  return Buffer.concat(pieces.flatMap((it) => [Buffer.from('&'), read(it)]).slice(1));
}

export function toOptions(flags: Flags): AuditOptions {
  const [url, ...others] = flags.get('URL') ?? [];
  if (url === undefined)
    throw new Error("give a route's URL, such as http://127.0.0.1:8080/users; see --help");
  if (others.length > 0)
    throw new Error('expected one URL, but got more; put quotes around a value that has spaces');
  const wait = flags.get('--wait')?.at(-1);
  if (wait !== undefined && !/^[1-9]\d{0,8}$/.test(wait))
    throw new Error('--wait: expected a whole number of milliseconds, such as 5000');
  const data = flags.get('-d');
  const headers = flags.get('-H')?.map(readHeader) ?? [];
  if (data && !headers.some(([name]) => /^content-type$/i.test(name)))
    headers.push(['Content-Type', 'application/x-www-form-urlencoded']);
  return {
    url,
    method: flags.get('-X')?.at(-1),
    headers: headers.filter((it): it is [string, string] => it[1] !== null),
    body: data && readBody(data),
    known: flags.get('--known')?.flatMap((path) => namesIn(readFile('--known', path))),
    only: flags.get('--only'),
    waitMs: wait === undefined ? undefined : Number(wait),
  };
}
