import type { DecodeOptions } from 'h1codec';
import { splice } from '../engine/mutate.ts';
import { pick, type Random } from './random.ts';
import type { Input } from './round-trip.ts';
import { LIMITS, type Scenario } from './scenario.ts';

/** How much of the input the decoder scans at first, and at most, and the longest line that fits. */
const PIECE = 8192;
const EXTENDED = 2 ** 16;
const WINDOW = 2 ** 18 + PIECE;

const NO_LIMITS: DecodeOptions = Object.fromEntries(LIMITS.map((name) => [name, Infinity]));

/** Now and then adds a second limit, or repeats a byte, a few or a line to cross a boundary. */
export function vary(scenario: Scenario, random: Random): Scenario {
  const { wire, options } = scenario;
  if (random(8) === 0) {
    const limit = { [pick(LIMITS, random)]: random(1 + random(wire.length)) };
    return { ...scenario, options: { ...options, ...limit } };
  }
  if (random(20) > 0 || wire.length === 0) return scenario;
  let at = random(wire.length);
  let unit = wire.subarray(at, at + (random(2) ? 1 : 1 + random(8)));
  if (random(3) === 0) {
    at = wire.subarray(0, at).lastIndexOf(0x0a) + 1;
    unit = wire.subarray(at, wire.indexOf(0x0a, at) + 1 || wire.length);
  }
  const boundary = random(40) > 0 ? PIECE : random(3) > 0 ? EXTENDED : WINDOW + random(PIECE);
  const size = random(2) ? boundary - random(wire.length % PIECE) : random(2 * boundary);
  const run = Buffer.alloc(unit.length * Math.ceil(size / unit.length), unit);
  const varied = splice(wire, at, 0, run);
  // A byte that stands out inside the run, where whole blocks are checked at once.
  if (random(4) === 0) varied[at + random(run.length)] = random(256);
  return {
    ...scenario,
    wire: varied,
    options: random(4) === 0 ? options : { ...options, ...NO_LIMITS },
  };
}

const SCRIPTS = [
  'plain text ',
  'déjà vu ',
  'Привет ',
  '你好世界',
  '😀',
  '\ud83d',
  '\ude00',
  '\0\x7f',
];
/** In code units, near which the serializer takes another way with a text. */
const TEXT_LENGTHS = [48, 1400, 4096, 2 ** 14, 2 ** 16];
const TOO_LONG_TO_KEEP = Math.floor(2 ** 22 / 3);

/** Now and then gives a message a long text in up to three scripts, with lone surrogates among them. */
export function varyBody(input: Input, random: Random): Input {
  if (random(10) > 0) return input;
  const near = random(100) > 0 ? pick(TEXT_LENGTHS, random) : TOO_LONG_TO_KEEP;
  const length = random(2) ? near - 2 + random(5) : random(2 * near);
  const unit = Array.from({ length: 1 + random(3) }, () => pick(SCRIPTS, random)).join('');
  const headers = input.headers.filter(([name]) => !/^content-length$/i.test(name));
  return { ...input, headers, body: 'a'.repeat(random(4)).padEnd(length, unit) };
}
