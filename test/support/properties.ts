import fc from 'fast-check';
import {
  cutIntoReads,
  invalidRequest,
  invalidResponse,
  validRequest,
  validResponse,
} from 'h1codec/arbitraries';
import { seededRandom } from '../../fuzz/checks/random.ts';
import { LIMITS, SWITCHES } from '../../fuzz/checks/scenario.ts';
import { DICTIONARY } from '../../fuzz/corpus.ts';
import { mutate } from '../../fuzz/engine/mutate.ts';

/** What has run so far, for the runtimes that report it. */
export const tally = { properties: 0, runs: 0 };

/** SEED and RUNS in the environment explore further. */
export function check(...args) {
  tally.properties++;
  const property = fc.property(...args).beforeEach(() => void tally.runs++);
  fc.assert(property, {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.RUNS ?? 500),
  });
}

export const random = fc.noShrink(fc.nat()).map(seededRandom);
export const VALID = { request: validRequest(), response: validResponse() };

export const switches = fc.record(
  Object.fromEntries(SWITCHES.map((name) => [name, fc.boolean()])),
  {
    requiredKeys: [],
  },
);

export const anyOptions = fc
  .tuple(
    switches,
    fc.dictionary(fc.constantFrom(...LIMITS), fc.nat(400), { maxKeys: 2 }),
    fc.boolean(),
    fc.boolean(),
  )
  .map(([allow, limits, copy, chunkEvents]) => ({ allow, ...limits, copy, chunkEvents }));

export function scenarioOf(side, samples, options = {}) {
  return {
    side,
    wire: new Uint8Array(Buffer.concat(samples.map(({ wire }) => wire))),
    options,
    methods: samples
      .filter(({ message }) => message?.status >= 200 || message?.status === 101)
      .map(({ method }) => method),
    eof: true,
  };
}

/** Valid, invalid, mutated and random input, under any limits and switches. */
export function anyScenario(side) {
  const noise = fc.uint8Array().map((wire) => ({ wire }));
  const sample = fc.oneof(
    { arbitrary: VALID[side], weight: 8 },
    side === 'request' ? invalidRequest() : invalidResponse(),
    noise,
  );
  return fc
    .tuple(
      fc.array(sample, { minLength: 1, maxLength: 3 }),
      anyOptions,
      fc.boolean(),
      fc.option(random, { freq: 2 }),
    )
    .map(([samples, options, eof, mutator]) => {
      const scenario = scenarioOf(side, samples, options);
      const wire = mutator
        ? mutate(scenario.wire, [scenario.wire], DICTIONARY, mutator)
        : scenario.wire;
      return { ...scenario, wire, eof };
    });
}

export const withReads = (scenarios) =>
  scenarios.chain((scenario) => fc.tuple(fc.constant(scenario), cutIntoReads(scenario.wire)));
