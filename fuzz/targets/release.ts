// The working tree must do what an earlier commit did, but for the wording of errors.
import assert from 'node:assert/strict';
import * as current from 'h1codec';
import { parseFirst } from '../checks/outcome.ts';
import { type Random, randomFrom, seededRandom } from '../checks/random.ts';
import { type Input, splitUnchecked } from '../checks/round-trip.ts';
import { readScenario } from '../checks/scenario.ts';
import { type Codec, importCommit, RELEASE } from '../release/build.ts';
import { driveDecoder, parseOnce, vary } from '../release/decoding.ts';
import { anyEncodeOptions, driveEncoders } from '../release/encoding.ts';

const earlier = await importCommit(process.env.H1CODEC_COMMIT ?? RELEASE);

function compare(seed: number, script: (codec: Codec, random: Random) => string[]): void {
  const [got, wanted] = [current, earlier].map((codec) => script(codec, seededRandom(seed)));
  for (let call = 0; call < Math.max(got.length, wanted.length); call++) {
    assert.equal(got[call], wanted[call]);
  }
}

export function fuzz(data: Uint8Array): void {
  const random = randomFrom(data);
  const inputs: Input[] = [];
  for (const side of ['request', 'response'] as const) {
    const scenario = vary(readScenario(side, data), random);
    compare(0, (codec) => parseOnce(codec, scenario));
    compare(random(2 ** 32), (codec, choose) => driveDecoder(codec, scenario, choose));

    const { wire, methods, options } = scenario;
    const result = parseFirst(side, wire, methods[0], { ...options, eof: true });
    if (result.kind === 'message') {
      const { headers, trailers } = result.message;
      inputs.push({ ...result.message, headers: [...headers], trailers: [...trailers] });
    }
    const [request, response] = splitUnchecked(scenario);
    inputs.push(side === 'request' ? request : response);
  }
  for (const input of inputs) {
    const options = anyEncodeOptions(random);
    compare(random(2 ** 32), (codec, choose) => driveEncoders(codec, input, options, choose));
  }
}
