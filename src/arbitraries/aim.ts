// The options that aim a generator at a real server's routes.
import type { Arbitrary } from 'fast-check';
import { expected } from '../syntax/arguments.js';
import { isAuthority } from '../syntax/host.js';

export interface Aim {
  /** Such as `localhost:8080`. */
  host?: string;
  /** Percent-encoded, such as `/users/7`. */
  paths?: readonly string[];
}

export function checkList(
  name: string,
  list: unknown,
  wanted: string,
  test: (text: string) => boolean,
): void {
  const isValid = (text: unknown): boolean => typeof text === 'string' && test(text);
  if (list === undefined || (Array.isArray(list) && list.length > 0 && list.every(isValid))) return;
  throw new TypeError(expected(name, `an array of one or more ${wanted}`, list));
}

export function checkAim({ host, paths }: Aim): void {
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
