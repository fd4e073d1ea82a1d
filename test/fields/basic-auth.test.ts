import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseBasicAuth } from 'h1codec/fields';

test('Basic credentials are UTF-8, and split at the first colon', () => {
  const basic = (text) => `bAsIc  ${Buffer.from(text).toString('base64')}`;
  assert.deepEqual(parseBasicAuth(basic('zoë:a:£')), { username: 'zoë', password: 'a:£' });
  for (const value of [
    basic('no colon'),
    basic('a:\n'),
    'Bearer YTpi',
    'Basic YTp',
    'Basic Y===',
    'Basic YT*i',
    'Basic ',
  ]) {
    assert.equal(parseBasicAuth(value), null, value);
  }
});

test('Basic credentials that are not UTF-8 are Latin-1', () => {
  const value = `Basic ${Buffer.from('zoë:£', 'latin1').toString('base64')}`;
  assert.deepEqual(parseBasicAuth(value), { username: 'zoë', password: '£' });
});

test('Basic credentials may lack all of their padding, but not half of it', () => {
  assert.deepEqual(parseBasicAuth('Basic a2ltOnB3MQ'), { username: 'kim', password: 'pw1' });
  assert.deepEqual(parseBasicAuth('Basic YTo'), { username: 'a', password: '' });
  for (const value of ['Basic a2ltOnB3MQ=', 'Basic a2ltOnB3M', 'Basic a2ltOnB3MT'])
    assert.equal(parseBasicAuth(value), null, value);
});
