// The options that aim a generator at a real server's routes.

import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import { HeaderList, type HeadersInput } from '../message/header-list.js';
import { expected, expectedWord } from '../syntax/arguments.js';
import { isToken } from '../syntax/bytes.js';
import { isAuthority } from '../syntax/host.js';
import { readOptions } from '../syntax/options.js';
import { checkGivenField, toContent } from './given.js';
import { anyLine, type FieldLine, oneOf } from './pieces.js';

export interface Aim {
  methods?: readonly string[];
  /** Such as `localhost:8080`. */
  host?: string;
  /** Percent-encoded, such as `/users/7`. */
  paths?: readonly string[] | Arbitrary<string>;
  /** Further fields, which no other field then repeats. */
  headers?: Arbitrary<HeadersInput>;
  /** The content, as bytes or as text to send in UTF-8. */
  body?: Arbitrary<Uint8Array | string>;
}

const PATHS = 'percent-encoded paths such as "/a"';
const isPath = (text: unknown): boolean => typeof text === 'string' && /^\/[!"$-~]*$/.test(text);
const isArbitrary = (given: unknown): given is Arbitrary<unknown> =>
  typeof (given as Arbitrary<unknown> | undefined)?.generate === 'function';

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

export function readAim(given: Aim): Aim {
  const aim = readOptions(given, ['methods', 'host', 'paths', 'headers', 'body']);
  const { methods, host, paths, headers, body } = aim;
  checkList('methods', methods, 'methods', isToken);
  checkArbitrary('headers', headers);
  checkArbitrary('body', body);
  if (!isArbitrary(paths)) checkList('paths', paths, `${PATHS}, or an arbitrary of them`, isPath);
  if (host !== undefined && !(typeof host === 'string' && isAuthority(host))) {
    throw new TypeError(expectedWord('host', 'a host and port such as "localhost:8080"', host));
  }
  return aim;
}

function checkArbitrary(name: string, given: Arbitrary<unknown> | undefined): void {
  if (given === undefined || isArbitrary(given)) return;
  throw new TypeError(expected(name, 'an arbitrary, such as fc.constant(value)', given));
}

export function givenPaths(paths: Aim['paths']): Arbitrary<string> | undefined {
  if (!isArbitrary(paths)) return paths && oneOf(...paths);
  return paths.map((path) => {
    if (!isPath(path)) throw new TypeError(expectedWord('paths', PATHS, path));
    return path;
  });
}

/** The caller's content, as a byte string. */
export function givenContent(body: Aim['body']): Arbitrary<string> | undefined {
  return body?.map(toContent);
}

/** The caller's fields, each in some legal spelling. */
export function givenLines(headers: Aim['headers']): Arbitrary<FieldLine[]> {
  if (headers === undefined) return fc.constant([]);
  return fc.tuple(headers, anyLine()).map(([given, spell]) =>
    Array.from(new HeaderList(given), ([name, value]) => {
      checkGivenField(name, value);
      return spell(name, value);
    }),
  );
}
