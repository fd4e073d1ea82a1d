import assert from 'node:assert/strict';
import { test } from 'node:test';
import { formatHttpDate, parseHttpDate } from 'h1codec/fields';

test('all three date formats name the same instant', () => {
  for (const value of [
    'Sun, 06 Nov 1994 08:49:37 GMT',
    'Sunday, 06-Nov-94 08:49:37 GMT',
    'Sun Nov  6 08:49:37 1994',
  ]) {
    assert.equal(parseHttpDate(value).toISOString(), '1994-11-06T08:49:37.000Z');
  }
  assert.equal(
    parseHttpDate('Sat, 31 Dec 2016 23:59:60 GMT').toISOString(),
    '2016-12-31T23:59:59.000Z',
  );
});

test('a two-digit year is at most fifty years ahead', () => {
  const yearOf = (date, now) => parseHttpDate(`Monday, ${date} 00:00:00 GMT`, now).getUTCFullYear();
  assert.deepEqual([yearOf('31-Dec-69'), yearOf('01-Jan-70')], [2069, 1970]);
  const now = new Date('2060-06-01');
  assert.deepEqual([yearOf('01-Jun-10', now), yearOf('02-Jun-10', now)], [2110, 2010]);
});

test('a date that does not exist, or may mean several times, is null', () => {
  for (const value of [
    '0',
    '1994-11-06',
    'Sun, 29 Feb 2100 00:00:00 GMT',
    'Sun, 00 Nov 1994 08:49:37 GMT',
    'Sun, 06 Nov 1994 24:00:00 GMT',
    'Sun, 06 Nov 1994 08:49:37 CST',
    '06/11/1994 08:49:37 GMT',
    '1994-11-06T08:49:37',
    'Sun, 06 Nov 994 08:49:37 GMT',
    '9999-12-31T23:59:59-01:00',
  ]) {
    assert.equal(parseHttpDate(value), null, value);
  }
  for (const time of [Number.NaN, new Date(1e15), '2020', null])
    assert.throws(() => formatHttpDate(time), RangeError);
});

test('a date is read in any spelling that can mean only one time', () => {
  for (const value of [
    'Wed, 3 Mar 2021 10:00:00 GMT',
    'Wed, 03-Mar-2021 10:00:00 GMT',
    'Wed, 03-Mar-21 10:00:00 GMT',
    'Wednesday, 03 March 2021 10:00:00 UTC',
    'wed,03 mar 2021 10:0:0 gmt',
    '3 Mar 2021  10:00',
    'Wed, 03 Mar 2021 10:00:00 +0000',
    'Wed, 03 Mar 2021 4:30:00 -0530',
    'Tue, 02 Mar 2021 23:00:00 -1100',
    'Wed Mar 3 10:00:00 2021',
    'Wed Mar 03 10:00:00 UTC 2021',
    'Wed Mar 03 2021 11:00:00 GMT+0100 (Central European Standard Time)',
    'Wed Mar 03 2021 00:00:00 GMT-1000 (Hawaii-Aleutian Standard Time)',
    '2021-03-03T10:00:00.000Z',
  ]) {
    assert.equal(parseHttpDate(value)?.toISOString(), '2021-03-03T10:00:00.000Z', value);
  }
});

test('a date may be followed by the length that old browsers add', () => {
  const date = 'Tue, 04 Mar 2025 09:01:02 GMT';
  for (const rest of ['; length=4100', ' ;Length=0 '])
    assert.equal(parseHttpDate(date + rest).toUTCString(), date);
  assert.equal(parseHttpDate(`${date}; ${date}`), null);
});
