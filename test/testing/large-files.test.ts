import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { LARGE_FILES } from '../support/large-files.ts';

const SIZE = 2_100_000;
const PROGRAM = `
  import { readFileSync } from 'node:fs';
  import { parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
  const file = readFileSync(0);
  const { error, message } = (file[0] === 72 ? parseSavedResponse : parseSavedRequest)(file);
  console.log(JSON.stringify(error?.code ?? message.body.length));`;

for (const [name, make] of Object.entries(LARGE_FILES)) {
  test(`a file of 2 MB is read within a heap of 16 MB: ${name}`, () => {
    const [input, due] = make(SIZE);
    const args = ['--max-old-space-size=16', '--input-type=module', '-e', PROGRAM];
    assert.equal(JSON.parse(execFileSync(process.execPath, args, { input })), due);
  });
}
