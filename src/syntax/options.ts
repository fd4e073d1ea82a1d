// An option is what `options[name]` gives, unless it comes from `Object.prototype`.
import { checkObject, hasOwn } from './arguments.js';
import { quoteWord } from './quote.js';

/** An object of a class may have methods named as options, such as `copy`. Only these can be functions. */
const CALLBACKS = /^(allocate|clock|on[A-Z].*)$/;

function isOption(options: object, name: string, value: unknown): boolean {
  if (hasOwn.call(options, name)) return true;
  let holder: Record<string, unknown> | null = Object.getPrototypeOf(options);
  while (holder !== null && !hasOwn.call(holder, name)) holder = Object.getPrototypeOf(holder);
  // Only a Proxy gives what nothing holds, or something other than what `Object.prototype` holds.
  if (holder === null) return true;
  // This test finds the `Object.prototype` of another realm too.
  if (hasOwn.call(holder, 'isPrototypeOf')) return !Object.is(holder[name], value);
  return typeof value !== 'function' || CALLBACKS.test(name);
}

/**
 * `value` if it counts as an option, and otherwise undefined. The caller reads it from `options`,
 * because a read by a fixed name is many times faster than `options[name]`.
 */
export function optionOf<T extends object, K extends keyof T & string>(
  options: T,
  name: K,
  value: T[K],
): T[K] | undefined {
  return value !== undefined && isOption(options, name, value) ? value : undefined;
}

/** A copy with no prototype. It keeps the own names that are not `known`, for the caller to refuse. */
export function flattenOptions<T extends object>(options: T, known: readonly string[]): T {
  checkObject('options', options);
  const flat: T = Object.assign(Object.create(null), options);
  for (const name of known as readonly (keyof T & string)[]) {
    const value = name in flat ? undefined : optionOf(options, name, options[name]);
    if (value !== undefined) flat[name] = value;
  }
  return flat;
}

export function unknownOption(name: string, known: readonly string[]): TypeError {
  return new TypeError(`unknown option ${quoteWord(name)}; expected one of ${known.join(', ')}`);
}

/** A misspelt option must not pass in silence, and nor must a value of a wholly other kind. */
export function checkOptions<T extends object>(options: T, known: readonly string[]): void {
  checkObject('options', options);
  for (const name in options) {
    if (known.includes(name)) continue;
    if (hasOwn.call(options, name) || optionOf(options, name, options[name]) !== undefined)
      throw unknownOption(name, known);
  }
}

/** `checkOptions`, and then `flattenOptions`. */
export function readOptions<T extends object>(options: T, known: readonly string[]): T {
  checkOptions(options, known);
  return flattenOptions(options, known);
}
