// The working tree must do what an earlier commit did, but for corrections and the wording of errors.
import assert from 'node:assert/strict';
import * as current from 'h1codec';
import { parseFirst } from '../checks/outcome.ts';
import { type Random, randomFrom, seededRandom } from '../checks/random.ts';
import { type Input, splitUnchecked } from '../checks/round-trip.ts';
import { readScenario } from '../checks/scenario.ts';
import { vary, varyBody } from '../checks/vary.ts';
import { type Codec, importCommit, RELEASE } from '../release/build.ts';
import { type Corrections, IN_WRITING } from '../release/corrections.ts';
import { driveDecoder, parseOnce } from '../release/decoding.ts';
import { anyEncodeOptions, writeInPieces, writeWhole } from '../release/encoding.ts';

const earlier = await importCommit(process.env.H1CODEC_COMMIT ?? RELEASE);

function compare<C>(
  given: C,
  corrections: Corrections<C>,
  seed: number,
  script: (codec: Codec, random: Random) => string[],
): void {
  const [got, wanted] = [current, earlier].map((codec) => script(codec, seededRandom(seed)));
  const call = got.findIndex((result, index) => result !== wanted[index]);
  if (call < 0) assert.equal(got.length, wanted.length);
  else if (
    !Object.values(corrections).some((applies) => applies(given, got[call], wanted[call] ?? ''))
  ) {
    assert.equal(got[call], wanted[call]);
  }
}

export function fuzz(data: Uint8Array): void {
  const random = randomFrom(data);
  const inputs: Input[] = [];
  for (const side of ['request', 'response'] as const) {
    const scenario = vary(readScenario(side, data), random);
    compare(scenario, {}, 0, (codec) => parseOnce(codec, scenario));
    compare(scenario, {}, random(2 ** 32), (codec, choose) =>
      driveDecoder(codec, scenario, choose),
    );

    const { wire, methods, options } = scenario;
    const result = parseFirst(side, wire, methods[0], { ...options, eof: true });
    if (result.kind === 'message') {
      const { headers, trailers } = result.message;
      inputs.push({ ...result.message, headers: [...headers], trailers: [...trailers] });
    }
    const [request, response] = splitUnchecked(scenario);
    inputs.push(side === 'request' ? request : response);
  }
  for (const input of inputs.map((given) => varyBody(given, random))) {
    const options = anyEncodeOptions(random);
    const seed = random(2 ** 32);
    compare(input, IN_WRITING, seed, (codec, choose) => writeWhole(codec, input, options, choose));
    compare(input, IN_WRITING, seed, (codec, choose) =>
      writeInPieces(codec, input, options, choose),
    );
  }
}
