// The options that aim a generator at a real server's routes.
import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import { HeaderList, type HeadersInput } from '../message/header-list.js';
import { expected } from '../syntax/arguments.js';
import { ByteClass, isToken, skipIn } from '../syntax/bytes.js';
import { isAuthority } from '../syntax/host.js';
import { anyLine, CONTROL_NAME, type FieldLine } from './pieces.js';

export interface Aim {
  methods?: readonly string[];
  /** Such as `localhost:8080`. */
  host?: string;
  /** Percent-encoded, such as `/users/7`. */
  paths?: readonly string[];
  /** Further fields, which no other field then repeats. */
  headers?: Arbitrary<HeadersInput>;
}

function checkList(
  name: string,
  list: unknown,
  wanted: string,
  test: (text: string) => boolean,
): void {
  const isValid = (text: unknown): boolean => typeof text === 'string' && test(text);
  if (list === undefined || (Array.isArray(list) && list.length > 0 && list.every(isValid))) return;
  throw new TypeError(expected(name, `an array of one or more ${wanted}`, list));
}

export function checkAim({ methods, host, paths, headers }: Aim): void {
  checkList('methods', methods, 'methods', isToken);
  checkArbitrary('headers', headers);
  checkList('paths', paths, 'percent-encoded paths such as "/a"', (path) =>
    /^\/[!"$-~]*$/.test(path),
  );
  if (host !== undefined && !(typeof host === 'string' && isAuthority(host))) {
    throw new TypeError(expected('host', 'a host and port such as "localhost:8080"', host));
  }
}

export function checkArbitrary(name: string, given: Arbitrary<unknown> | undefined): void {
  if (given === undefined || typeof given?.generate === 'function') return;
  throw new TypeError(expected(name, 'an arbitrary, such as fc.constant(value)', given));
}

/** The caller's fields, each in some legal spelling. */
export function givenLines(headers: Aim['headers']): Arbitrary<FieldLine[]> {
  if (headers === undefined) return fc.constant([]);
  return fc.tuple(headers, anyLine()).map(([given, spell]) =>
    Array.from(new HeaderList(given), ([name, value]) => {
      if (!isToken(name) || CONTROL_NAME.test(name))
        throw new TypeError(
          expected('headers', 'a name that the generator does not set itself', name),
        );
      if (skipIn(ByteClass.Value, value, 0) < value.length || /^[ \t]|[ \t]$/.test(value))
        throw new TypeError(expected('headers', 'a valid value', value));
      return spell(name, value);
    }),
  );
}

/** No other line repeats a given field. */
export function without(lines: FieldLine[], given: FieldLine[]): FieldLine[] {
  const taken = new Set(given.map(({ name }) => name.toLowerCase()));
  return lines.filter(({ name }) => !taken.has(name.toLowerCase()));
}
