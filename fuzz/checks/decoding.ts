import assert from 'node:assert/strict';
import { decode, eventPuller, type Message, openDecoder, parseAll } from './outcome.ts';
import type { Random } from './random.ts';
import { everySwitch, type Scenario } from './scenario.ts';

const WHOLE_RESPONSE_LIMIT = 256 * 2 ** 20;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;

/** Whatever the input, every way of decoding it must come to the same, sound result. */
export function checkDecoding(scenario: Scenario, reads: readonly Uint8Array[]): void {
  const whole = decode(scenario);
  // Another protocol is named only if its name has arrived.
  const wording = /speaks \w+, not|in place of a response|curl -v/.test(whole.errorText)
    ? { errorText: whole.errorText }
    : {};
  assert.deepEqual(
    { ...decode(scenario, reads), ...wording },
    whole,
    'the cuts changed the result',
  );
  const { messages, error } = whole;
  assert.deepEqual(parseAll(scenario), { messages, error }, 'the pure function disagrees');
  assert.deepEqual(
    { ...decode(withOneBodyLimit(scenario), reads, eventPuller()), ...wording },
    whole,
    'next disagrees',
  );
  for (const message of messages) checkSound(message, scenario);

  if (error === null) checkSwitchesAddNothing(scenario, messages);
  else {
    assert.match(whole.errorText, /^[ -~]{10,400}$/, 'an error is short, printable ASCII');
    if (error.code === 'truncated') assert.equal(error.offset, scenario.wire.length);
    else {
      const upTo = (end: number): Scenario => ({
        ...scenario,
        wire: scenario.wire.subarray(0, end),
        eof: false,
      });
      assert.equal(decode(upTo(error.offset)).error, null, 'an error came before its offset');
      assert.deepEqual(decode(upTo(error.offset + 1)).error, error, 'an error came late');
    }
  }
}

/** By default only a response body that is held whole has a limit. */
function withOneBodyLimit(scenario: Scenario): Scenario {
  if (scenario.side === 'request') return scenario;
  const maxBodyBytes = scenario.options.maxBodyBytes ?? WHOLE_RESPONSE_LIMIT;
  return { ...scenario, options: { ...scenario.options, maxBodyBytes } };
}

/** What a caller may rely on in any message that was accepted. */
function checkSound(message: Message, { options }: Scenario): void {
  const forbidden = options.allow?.controlsInValues ? /[\0\r\n]/ : /[\0-\x08\n-\x1f\x7f]/;
  for (const [name, value] of [...message.headers, ...message.trailers]) {
    assert.match(name, TOKEN);
    assert.doesNotMatch(value, forbidden);
    assert.doesNotMatch(value, /^[ \t]|[ \t]$/);
  }
  const { headers, trailers, framing, body } = message;
  assert.ok(Math.max(headers.size, trailers.size) <= (options.maxHeaderCount ?? 1000));
  assert.ok(body.length <= (options.maxBodyBytes ?? Infinity));
  if (framing === 'none') assert.equal(body.length, 0);
  if (framing === 'length') {
    for (const length of headers.get('Content-Length')?.split(',') ?? ['']) {
      assert.equal(Number.parseInt(length, 10), body.length);
    }
  }
  if ('status' in message) assert.doesNotMatch(message.reason, /[\0-\x08\n-\x1f\x7f]/);
  else {
    assert.match(message.method, TOKEN);
    assert.match(message.target, /^[!-~\x80-\xff]+$/);
    assert.ok(headers.getAll('Host').length <= 1);
    assert.equal(headers.has('Content-Length'), framing === 'length');
    assert.equal(headers.has('Transfer-Encoding'), framing === 'chunked');
  }
}

function checkSwitchesAddNothing(scenario: Scenario, messages: Message[]): void {
  const allow = everySwitch(true);
  const lenient = decode({ ...scenario, options: { ...scenario.options, allow } });
  assert.deepEqual(
    [lenient.messages, lenient.error],
    [messages, null],
    'a switch changed valid input',
  );
}

/** Calls a decoder's members in any order. Nothing may throw, and the pulls must run dry. */
export function checkAnyOrder(
  scenario: Scenario,
  reads: readonly Uint8Array[],
  random: Random,
): void {
  const before = Buffer.from(scenario.wire);
  const decoder = openDecoder(scenario);
  let pushed = 0;
  let results = 0;
  let errors = 0;
  const pull = (): boolean => {
    const result = random(2) === 0 ? decoder.next() : decoder.nextMessage();
    if (result?.kind === 'error') errors++;
    if (result !== null) assert.ok(++results <= 2 * pushed + 1, 'the pulls do not run dry');
    assert.ok(decoder.buffered >= 0 && decoder.buffered <= pushed, 'buffered is out of range');
    return result !== null;
  };
  for (const read of reads) {
    decoder.push(read);
    pushed += read.length;
    while (random(3) > 0) pull();
    if (random(reads.length * 4) === 0) decoder.takeRest();
    if (random(reads.length * 4) === 0) decoder.end();
    if ('expect' in decoder && random(8) === 0) decoder.expect(random(2) ? 'HEAD' : 'CONNECT');
  }
  decoder.end();
  while (pull());
  assert.equal(decoder.state, errors === 0 ? 'done' : 'failed');
  assert.ok(errors <= 1 && before.equals(scenario.wire));
}
