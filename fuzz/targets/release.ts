// The working tree must do what each release did, but for corrections and the wording of errors.
import { parseFirst } from '../checks/outcome.ts';
import { type Random, randomFrom } from '../checks/random.ts';
import { type Input, splitUnchecked } from '../checks/round-trip.ts';
import { readScenario, type Scenario, SETTINGS_SIZE, type Side } from '../checks/scenario.ts';
import { vary, varyBody } from '../checks/vary.ts';
import { RELEASES } from '../release/build.ts';
import { Earlier } from '../release/compare.ts';
import { driveClient, driveServer } from '../release/connections.ts';
import * as corrections from '../release/corrections.ts';
import { driveDecoder, parseOnce } from '../release/decoding.ts';
import { anyEncodeOptions, writeInPieces, writeWhole } from '../release/encoding.ts';
import { useFields } from '../release/fields.ts';
import { anySavedFile, readSaved } from '../release/saved.ts';
import {
  anyAnswer,
  convertRequest,
  readResponse,
  sendAnswer,
  serveRequests,
} from '../release/web.ts';

const SIDES = ['request', 'response'] as const;
const commits = process.env.H1CODEC_COMMIT ? [process.env.H1CODEC_COMMIT] : RELEASES;
const releases: Earlier[] = [];
for (const commit of commits) releases.push(await Earlier.of(commit));

const anySeed = (random: Random): number => random(2 ** 32);

/** The first release throws on the names of the two switches that came after it. */
function scenarioFor(earlier: Earlier, side: Side, data: Uint8Array): Scenario {
  const scenario = readScenario(side, data);
  const { allow } = scenario.options;
  if (allow && !earlier.has('c35cd95')) {
    delete allow.anyTarget;
    delete allow.looseStatusLine;
  }
  return scenario;
}

function compareDecoding(earlier: Earlier, given: Scenario, random: Random): void {
  const scenario = vary(given, random);
  earlier.compare(scenario, corrections.IN_DECODING, 0, ({ codec }) => parseOnce(codec, scenario));
  earlier.compare(scenario, corrections.IN_DECODING, anySeed(random), ({ codec }, choose) =>
    driveDecoder(codec, scenario, choose),
  );
}

function compareEncoding(earlier: Earlier, scenario: Scenario, random: Random): void {
  const { side, wire, methods } = scenario;
  const inputs: Input[] = [splitUnchecked(scenario)[SIDES.indexOf(side)]];
  const result = parseFirst(side, wire, methods[0], { ...scenario.options, eof: true });
  if (result.kind === 'message') {
    const { headers, trailers } = result.message;
    inputs.push({ ...result.message, headers: [...headers], trailers: [...trailers] });
  }
  for (const input of inputs.map((given) => varyBody(given, random))) {
    const options = anyEncodeOptions(random);
    for (const write of [writeWhole, writeInPieces]) {
      earlier.compare(
        { input, options },
        corrections.IN_WRITING,
        anySeed(random),
        (build, choose) => write(build.codec, input, options, choose),
      );
    }
  }
}

function compareConnection(earlier: Earlier, scenario: Scenario, random: Random): void {
  earlier.compare(scenario, corrections.IN_CONNECTIONS, anySeed(random), ({ codec }, choose) =>
    scenario.side === 'request'
      ? driveServer(codec, earlier, scenario, choose)
      : driveClient(codec, scenario, choose),
  );
}

function compareSaved(earlier: Earlier, { side, wire }: Scenario, random: Random): void {
  const file = anySavedFile(side, random);
  earlier.compare(file, corrections.IN_SAVED_BODIES, 0, (it) => readSaved(it, side, file.text));
  earlier.compare({ side, wire }, corrections.IN_SAVED, 0, (it) => readSaved(it, side, wire));
}

async function compareWeb(earlier: Earlier, scenario: Scenario, random: Random): Promise<void> {
  const { IN_FETCH, IN_FETCH_ANSWERS } = corrections;
  if (scenario.side === 'request') {
    await earlier.compareAsync(scenario, IN_FETCH, 0, (build) => convertRequest(build, scenario));
    return earlier.compareAsync(scenario, IN_FETCH, anySeed(random), (build, choose) =>
      serveRequests(build, earlier, scenario, choose),
    );
  }
  await earlier.compareAsync(scenario, IN_FETCH, anySeed(random), (build, choose) =>
    readResponse(build, scenario, choose),
  );
  const answer = anyAnswer(random);
  return earlier.compareAsync(answer, IN_FETCH_ANSWERS, anySeed(random), (build, choose) =>
    sendAnswer(build, earlier, answer, choose),
  );
}

export async function fuzz(data: Uint8Array): Promise<void> {
  const random = randomFrom(data);
  const text = Buffer.from(data.subarray(SETTINGS_SIZE)).toString(random(2) ? 'latin1' : 'utf8');
  const waiting: (() => Promise<void>)[] = [];
  for (const earlier of releases) {
    earlier.compare(text, corrections.IN_FIELDS, 0, (build) => useFields(build, earlier, text));
    for (const side of SIDES) {
      const scenario = scenarioFor(earlier, side, data);
      compareDecoding(earlier, scenario, random);
      compareEncoding(earlier, scenario, random);
      waiting.push(() => compareWeb(earlier, scenario, random));
      if (!earlier.has('c35cd95')) continue;
      compareConnection(earlier, scenario, random);
      compareSaved(earlier, scenario, random);
    }
  }
  // These come last, because the search can interrupt a hang only before the first `await`.
  for (const compare of waiting) await compare();
}
