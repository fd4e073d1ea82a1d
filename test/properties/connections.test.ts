import { test } from 'node:test';
import { checkAnyPeer, checkDialogue } from '../../fuzz/checks/dialogue.ts';
import { checkTime } from '../../fuzz/checks/time.ts';
import { anyScenario, check, random, withReads } from '../support/properties.ts';

test('each request gets one final answer, in order, and both ends agree when it is over', () => {
  check(random, checkDialogue);
});

test('nothing that a peer sends makes the server throw, or write what does not parse', () => {
  check(withReads(anyScenario('request')), random, ([scenario, reads], choose) =>
    checkAnyPeer(scenario, reads, choose),
  );
});

test('a peer that stalls has a deadline, one that keeps up is not late, and no answer is lost', () => {
  check(random, checkTime);
});
