import { createHash, randomInt } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { inspect, parseArgs } from 'node:util';
import { CORPUS, DICTIONARY } from './corpus.ts';
import { Coverage } from './engine/coverage.ts';
import { type Failure, search } from './engine/search.ts';

const USAGE = `usage: npm run fuzz -- [target] [--seconds 60] [--seed N] [--runs N] [--out folder] [--commit C]
target: ${Object.keys(CORPUS).join(', ')}, or a file that exports fuzz(data). Default: each in turn.`;
const PROGRESS_MS = 5000;

function fail(problem: string): never {
  console.error(`${problem}\n${USAGE}`);
  process.exit(2);
}

function readArguments(): {
  names: string[];
  seconds: number;
  seed: number;
  runs: number;
  out: string;
} {
  const text = { type: 'string' } as const;
  const options = { seconds: text, seed: text, runs: text, out: text, commit: text };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const count = (name: keyof typeof options, otherwise: number): number => {
    const value = values[name];
    if (value !== undefined && !/^\d+$/.test(value))
      throw new Error(`--${name} takes a whole number`);
    return Number(value ?? otherwise);
  };
  const unknown = positionals.find(
    (name) => !Object.hasOwn(CORPUS, name) && !/\.m?[jt]s$/.test(name),
  );
  if (unknown !== undefined) throw new Error(`no target is named ${unknown}`);
  // A target is a plain module, so its one setting reaches it through the environment.
  if (values.commit !== undefined) process.env.H1CODEC_COMMIT = values.commit;
  return {
    names: positionals.length > 0 ? positionals : Object.keys(CORPUS),
    seconds: count('seconds', values.runs ? Infinity : 60),
    seed: count('seed', randomInt(2 ** 32)),
    runs: count('runs', Infinity),
    out: values.out ?? fileURLToPath(new URL('failures', import.meta.url)),
  };
}

function save(folder: string, { input, error }: Failure): void {
  const file = join(folder, `${createHash('sha256').update(input).digest('hex').slice(0, 12)}.bin`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, input);
  const report = `${inspect(error)}\ninput: ${inspect(Buffer.from(input).toString('latin1'))}`;
  console.error(`${report.replace(/[^\n -~]/g, escapeCharacter)}\nsaved as ${file}`);
}

const escapeCharacter = (character: string): string =>
  `\\u{${character.charCodeAt(0).toString(16)}}`;

let settings: ReturnType<typeof readArguments>;
try {
  settings = readArguments();
} catch (error) {
  fail((error as Error).message);
}

const { names, seconds, seed, runs: mostRuns, out } = settings;
const coverage = new Coverage(new URL('../dist/', import.meta.url).href);
for (const name of names) {
  const isOurs = Object.hasOwn(CORPUS, name);
  const { fuzz } = await import(
    isOurs ? `./targets/${name}.ts` : pathToFileURL(resolve(name)).href
  );
  const start = Date.now();
  let shownAt = start;
  coverage.reset();
  const failure = await search({
    target: fuzz,
    coverage,
    corpus: isOurs ? CORPUS[name] : CORPUS['round-trip'],
    dictionary: DICTIONARY,
    seed,
    goOn(runs, kept): boolean {
      const now = Date.now();
      const isOver = runs >= mostRuns || now - start >= 1000 * seconds;
      if (isOver || runs === 0 || now - shownAt >= PROGRESS_MS) {
        shownAt = now;
        const progress = `${Math.round((now - start) / 1000)} s, ${runs} runs, ${kept} inputs kept`;
        console.log(
          `${name}, seed ${seed}: ${progress}, ${coverage.size} features${isOver ? ', clean' : ''}`,
        );
      }
      return !isOver;
    },
  });
  if (failure !== null) {
    save(join(out, isOurs ? name : 'other'), failure);
    process.exit(1);
  }
}
