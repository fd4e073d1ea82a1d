import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';

test('the harness passes against node:http', () => {
  const args = ['--import', 'tsx', 'docs/examples/server-harness.ts'];
  assert.match(execFileSync(process.execPath, args, { encoding: 'utf8' }), /understood 100 valid/);
});
