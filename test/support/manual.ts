import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** `example` names the file in `docs/examples` that a block is an excerpt of. */
export const blocksOf = (page) =>
  Array.from(
    readFileSync(page, 'utf8').matchAll(/^```([jt]s)\n(?:\/\/ From (\S+)\n)?(.*?)^```/gms),
    ([, language, example, code]) => ({ language, example, code }),
  );

export const programsOf = (page) => blocksOf(page).filter(({ example }) => !example);

/** The lines that a block says it prints. */
export const promisedBy = (code) =>
  Array.from(code.matchAll(/^\/\/ > ?(.*)$/gm), ([, line]) => line);
