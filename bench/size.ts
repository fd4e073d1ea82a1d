import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { formatCount, printTable } from './report.ts';

const BUNDLES: Record<string, string> = {
  'parseRequest + serializeResponse':
    "export { parseRequest, serializeResponse } from '../dist/index.js'",
  'all of h1codec': "export * from '../dist/index.js'",
  'all of h1codec/web': "export * from '../dist/web/index.js'",
  'all of h1codec/fields': "export * from '../dist/fields/index.js'",
  'http-parser-js, which only parses': "export { HTTPParser } from 'http-parser-js'",
};

const rows = Object.entries(BUNDLES).map(([name, contents]) => {
  const stdin = { contents, resolveDir: fileURLToPath(new URL('.', import.meta.url)) };
  const [output] = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  return [
    name,
    formatCount(output.contents.length),
    formatCount(gzipSync(output.contents, { level: 9 }).length),
  ];
});
printTable('Bytes when bundled by esbuild', [['', 'minified', 'gzipped'], ...rows]);
