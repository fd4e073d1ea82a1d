import { expected } from '../syntax/arguments.js';
import { type FieldValue, isPresent } from './field-value.js';

const MONTHS = 'Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec';
const MONTH = `(?<month>${MONTHS})`;
const DAY_NAME = '(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)';
const LONG_DAY_NAME = '(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day';
const TIME = '(?<hour>[01]\\d|2[0-3]):(?<minute>[0-5]\\d):(?<second>[0-5]\\d|60)';

/** RFC 9110 §5.6.7: IMF-fixdate, rfc850-date and asctime-date. */
const FORMATS: readonly RegExp[] = /* @__PURE__ */ [
  `${DAY_NAME}, (?<day>\\d\\d) ${MONTH} (?<year>\\d{4}) ${TIME} GMT`,
  `${LONG_DAY_NAME}, (?<day>\\d\\d)-${MONTH}-(?<year>\\d\\d) ${TIME} GMT`,
  `${DAY_NAME} ${MONTH} (?<day>[ \\d]\\d) ${TIME} (?<year>\\d{4})`,
].map((format) => new RegExp(`^${format}$`));

/** The end of 2019: fifty years on, a two-digit year stands for 1970 to 2069. */
const DEFAULT_NOW = 1577836799999;

function toDate(name: string, time: Date | number): Date {
  const date = new Date(time);
  const year = date.getUTCFullYear();
  if (typeof time === 'string' || time === null || !(year >= 0 && year <= 9999)) {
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
 * Reads any of the three HTTP date formats; null for anything else. It reads no clock: a two-digit
 * year is the latest one at most fifty years after `now`, or without `now` one of 1970 to 2069.
 *
 * @example
 * parseHttpDate('Sunday, 06-Nov-94 08:49:37 GMT')?.getTime(); // 784111777000
 */
export function parseHttpDate(value: FieldValue, now: Date | number = DEFAULT_NOW): Date | null {
  const horizon = toDate('now', now);
  horizon.setUTCFullYear(horizon.getUTCFullYear() + 50);
  if (!isPresent(value)) return null;
  const parts = FORMATS.map((format) => format.exec(value)?.groups).find(Boolean);
  if (parts === undefined) return null;

  const day = Number(parts.day);
  const inYear = (year: number): Date => {
    const date = new Date(0);
    date.setUTCFullYear(year, MONTHS.split('|').indexOf(parts.month), day);
    // A Date has no leap second.
    date.setUTCHours(Number(parts.hour), Number(parts.minute), Math.min(Number(parts.second), 59));
    return date;
  };
  let year = Number(parts.year);
  if (parts.year.length === 2) {
    year += 100 * Math.floor(horizon.getUTCFullYear() / 100);
    if (inYear(year) > horizon) year -= 100;
  }
  const date = inYear(year);
  return date.getUTCDate() === day ? date : null;
}
