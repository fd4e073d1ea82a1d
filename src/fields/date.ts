import { expected } from '../syntax/arguments.js';
import { type FieldValue, isPresent } from './field-value.js';

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec';
const MONTH =
  '(?<month>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)';
const WEEKDAY = '(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?(?:, ?| ))?';
const DAY = '(?<day>\\d\\d?)';
const YEAR = '(?<year>\\d{4})';
const TIME = '(?<hour>[01]?\\d|2[0-3]):(?<minute>[0-5]?\\d)(?::(?<second>[0-5]?\\d|60))?';
/** A zone by any other name is ambiguous. */
const ZONE =
  '(?:gmt|utc?|z|(?:gmt|utc)?(?<sign>[+-])(?<hours>[01]\\d|2[0-3]):?(?<minutes>[0-5]\\d))';

/** The three of RFC 9110 §5.6.7 are among the first two. Then come `Date#toString` and RFC 3339. */
const FORMATS: readonly RegExp[] = /* @__PURE__ */ [
  `${WEEKDAY}${DAY}[ -]${MONTH}[ -](?<year>\\d{4}|\\d\\d) ${TIME}(?: ?${ZONE})?`,
  `${WEEKDAY}${MONTH} ${DAY} ${TIME}(?: gmt| utc)? ${YEAR}(?: ${ZONE})?`,
  `${WEEKDAY}${MONTH} ${DAY},? ${YEAR} ${TIME}(?: ?${ZONE}(?: \\([^()]*\\))?)?`,
  `${YEAR}-(?<month>0[1-9]|1[0-2])-${DAY}[t ]${TIME}(?:\\.\\d+)? ?${ZONE}`,
].map((format) => new RegExp(`^${format}$`, 'i'));

/** The end of 2019: fifty years on, a two-digit year stands for 1970 to 2069. */
const DEFAULT_NOW = 1577836799999;

function hasFourDigitYear(date: Date): boolean {
  return date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999;
}

function toDate(name: string, time: Date | number): Date {
  const date = new Date(time);
  if (typeof time === 'string' || time === null || !hasFourDigitYear(date)) {
    throw new RangeError(expected(name, 'a Date or milliseconds, in the years 0 to 9999', time));
  }
  return date;
}

/**
 * A time in the form that Date, Expires and Last-Modified take.
 *
 * @example
 * formatHttpDate(784111777000); // 'Sun, 06 Nov 1994 08:49:37 GMT'
 */
export function formatHttpDate(time: Date | number): string {
  return toDate('time', time).toUTCString();
}

/**
 * Reads the three HTTP date formats, and other spellings that can mean only one time; null for anything
 * else. Those include RFC 3339 and what `Date#toString` gives. A zone must be GMT, UTC or an offset,
 * and with none, as in a cookie, it is GMT. A fraction of a second is dropped.
 *
 * It reads no clock. A two-digit year is the latest one at most fifty years after `now`, or without
 * `now` one of 1970 to 2069.
 *
 * @example
 * parseHttpDate('Sunday, 06-Nov-94 08:49:37 GMT')?.getTime(); // 784111777000
 */
export function parseHttpDate(value: FieldValue, now: Date | number = DEFAULT_NOW): Date | null {
  const horizon = toDate('now', now);
  horizon.setUTCFullYear(horizon.getUTCFullYear() + 50);
  if (!isPresent(value)) return null;
  const spaced = value.replace(/[ \t]+/g, ' ').replace(/^ | $/g, '');
  // Old browsers add the length of their copy to If-Modified-Since.
  const text = spaced.replace(/ ?; ?length=\d+$/i, '');
  const parts = FORMATS.map((format) => format.exec(text)?.groups).find(Boolean);
  if (parts === undefined) return null;

  const number = (name: string): number => Number(parts[name] ?? 0);
  const month =
    (number('month') || MONTHS.indexOf(parts.month.slice(0, 3).toLowerCase()) / 4 + 1) - 1;
  const inYear = (year: number): Date => {
    const date = new Date(0);
    date.setUTCFullYear(year, month, number('day'));
    // A Date has no leap second.
    date.setUTCHours(number('hour'), number('minute'), Math.min(number('second'), 59));
    return date;
  };
  let year = number('year');
  if (parts.year.length === 2) {
    year += 100 * Math.floor(horizon.getUTCFullYear() / 100);
    if (inYear(year) > horizon) year -= 100;
  }
  const date = inYear(year);
  if (date.getUTCDate() !== number('day')) return null;
  const ahead = (parts.sign === '-' ? -1 : 1) * (60 * number('hours') + number('minutes'));
  date.setUTCMinutes(date.getUTCMinutes() - ahead);
  return hasFourDigitYear(date) ? date : null;
}
