import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseRequest, parseResponse } from 'h1codec';
import { invalidRequest, invalidResponse } from 'h1codec/arbitraries';
import { checkAnyOrder, checkDecoding } from '../../fuzz/checks/decoding.ts';
import { decode, decodeStepwise, parseFirst, pullMessages } from '../../fuzz/checks/outcome.ts';
import { text } from '../support/byte-strings.ts';
import {
  anyScenario,
  check,
  random,
  scenarioOf,
  switches,
  VALID,
  withReads,
} from '../support/properties.ts';

/** What each limit counts in a valid message, worked out from its text alone. */
function sizesOf({ wire, message }) {
  const all = text(wire);
  const headEnd = all.indexOf('\r\n\r\n', 1) + 4;
  const sizes = {
    maxHeadBytes: [headEnd, 'head-too-large'],
    maxHeaderCount: [Math.max(message.headers.size, message.trailers.size), 'too-many-headers'],
    maxTargetBytes: [message.target?.length ?? 0, 'target-too-long'],
    maxBodyBytes: [message.body.length, 'body-too-large'],
  };
  if (message.framing !== 'chunked') return sizes;
  let at = headEnd;
  let longest = 0;
  for (let size = 1; size > 0; ) {
    const line = all.slice(at, all.indexOf('\r\n', at));
    size = Number.parseInt(line, 16);
    longest = Math.max(longest, line.length + 2);
    sizes.maxBodyBytes[0] += line.replace(/^[\da-f]*/i, '').length;
    at += line.length + 2 + (size && size + 2);
  }
  return {
    ...sizes,
    maxChunkLineBytes: [longest, 'chunk-line-too-long'],
    maxTrailerBytes: [message.trailers.size && all.length - at, 'trailers-too-large'],
  };
}

for (const [side, valid] of Object.entries(VALID)) {
  test(`${side}s: a valid message means what its generator says, under any switches`, () => {
    check(valid, switches, ({ wire, message, method }, allow) => {
      const result = parseFirst(side, wire, method, { allow, eof: true });
      assert.deepEqual(result, { kind: 'message', message, consumed: wire.length });
    });
  });

  test(`${side}s: a pipeline of N gives N, however it is cut`, () => {
    const pipelines = fc
      .tuple(
        fc.array(
          valid.filter(({ message }) => message.keepAlive),
          { maxLength: 5 },
        ),
        valid,
      )
      .map((groups) => ({ ...scenarioOf(side, groups.flat()), samples: groups.flat() }));
    check(withReads(pipelines), ([scenario, reads]) => {
      const { messages, error } = decode(scenario, reads);
      assert.deepEqual([messages, error], [scenario.samples.map(({ message }) => message), null]);
    });
  });

  test(`${side}s: a proper prefix of a valid message is incomplete`, () => {
    check(valid, ({ wire, method }) => {
      for (let end = 0; end < wire.length; end++) {
        assert.equal(parseFirst(side, wire.subarray(0, end), method, {}).kind, 'incomplete');
      }
    });
  });

  test(`${side}s: each limit passes at N and fails at N+1`, () => {
    check(valid, (sample) => {
      for (const [option, [size, code]] of Object.entries(sizesOf(sample))) {
        const parse = (limit) =>
          parseFirst(side, sample.wire, sample.method, { [option]: limit, eof: true });
        assert.deepEqual(parse(size).message, sample.message, option);
        if (size > 0) assert.equal(parse(size - 1).error?.code, code);
      }
    });
  });

  test(`${side}s: any cut of any input, and every way to pull, gives the same result`, () => {
    check(withReads(anyScenario(side)), ([scenario, reads]) => checkDecoding(scenario, reads));
  });

  test(`${side}s: no order of calls throws, hangs or changes the input`, () => {
    check(withReads(anyScenario(side)), random, ([scenario, reads], pick) =>
      checkAnyOrder(scenario, reads, pick),
    );
  });
}

test('an invalid request gets the status and code that it is due', () => {
  check(invalidRequest(), ({ wire, status, code }) => {
    const { error } = parseRequest(wire);
    assert.deepEqual([error?.status, error?.code], [status, code]);
  });
});

test('an invalid response gets its code, before any close', () => {
  check(invalidResponse(), ({ wire, status, code }) => {
    const { error } = parseResponse(wire);
    assert.deepEqual([error?.status, error?.code], [status, code]);
  });
});

test('two interleaved decoders do not disturb each other', () => {
  const connection = withReads(fc.oneof(anyScenario('request'), anyScenario('response')));
  check(connection, connection, (...connections) => {
    // Another parse between any two pulls takes over all that is shared.
    const disturbedPull = (decoder, outcome) =>
      pullMessages(
        {
          nextMessage: () =>
            parseRequest('PUT /other HTTP/1.1\r\nA: b\r\n') && decoder.nextMessage(),
        },
        outcome,
      );
    const runs = connections.map(([scenario, reads]) =>
      decodeStepwise(scenario, reads, disturbedPull),
    );
    const steps = runs.map((run) => run.next());
    while (steps.some(({ done }) => !done)) {
      for (const [index, run] of runs.entries()) if (!steps[index].done) steps[index] = run.next();
    }
    assert.deepEqual(
      steps.map(({ value }) => value),
      connections.map(([scenario, reads]) => decode(scenario, reads)),
    );
  });
});
