// An exported name can never be taken back. This list only grows.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { test } from 'node:test';
import { rollup } from 'rollup';

const ENTRIES = {
  '': {
    values:
      'ClientConnection HeaderList ParseError RequestDecoder RequestEncoder ResponseDecoder ResponseEncoder SerializeError ServerConnection errorResponse htmlResponse jsonResponse parseRequest parseResponse redirectResponse serializeRequest serializeResponse statusText textResponse',
    types:
      'Allow BodyInput Bytes ConnectionOptions DecodeEvent DecodeOptions DecoderState EncodeOptions Framing Head HeadersInput HttpRequest HttpResponse MessageResult ParseErrorCode ParseResult Refusal RequestHead RequestInput ResponseHead ResponseInput SerializeErrorCode ServerOptions Timeouts Version',
  },
  '/fields': {
    values:
      'acceptsTrailers decodeUtf8 encodeUtf8 formatContentDisposition formatHttpDate formatServerSentEvent formatSetCookie negotiateEncoding negotiateMediaType parseBasicAuth parseCookies parseHttpDate parseMediaType withoutHopByHop',
    types: 'CookieAttributes FieldValue MediaType ServerSentEvent',
  },
  '/web': {
    values:
      'FetchConnection decodeFetchResponse encodeFetchRequest encodeFetchResponse respondWith toFetchRequest',
    types: 'RespondOptions Transport',
  },
  '/testing': {
    values: 'faultyResponse parseSavedRequest parseSavedResponse',
    types: 'ResponseFault SavedResult',
  },
  '/arbitraries': {
    values: 'cutIntoReads invalidRequest invalidResponse validRequest validResponse',
    types: 'InvalidRequest InvalidResponse Spelling ValidRequest ValidResponse',
  },
};

const sources = readdirSync('src', { recursive: true })
  .filter((path) => path.endsWith('.ts'))
  .map((path) => ({ path: path.replaceAll('\\', '/'), text: readFileSync(`src/${path}`, 'utf8') }));

for (const [entry, { values, types }] of Object.entries(ENTRIES)) {
  test(`h1codec${entry} exports exactly its public names`, async () => {
    assert.equal(
      Object.keys(await import(`../../dist${entry}/index.js`))
        .sort()
        .join(' '),
      values,
    );
    const declarations = readFileSync(`dist${entry}/index.d.ts`, 'utf8');
    const typeNames = [...declarations.matchAll(/export type \{(.*?)\}/gs)].flatMap(([, list]) =>
      list.match(/\w+/g),
    );
    assert.equal(typeNames.sort().join(' '), types);
  });

  test(`each export of h1codec${entry} has JSDoc, and a place in the manual`, () => {
    const manual = ['api', 'connections', 'fields', 'web', 'testing', 'fuzzing']
      .map((page) => readFileSync(`docs/${page}.md`, 'utf8'))
      .join('');
    for (const name of `${values} ${types}`.split(' ')) {
      const documented = new RegExp(
        `\\*/\\nexport (async )?(class|function|interface|type) ${name}\\b`,
      );
      assert.ok(
        sources.some(({ text }) => documented.test(text)),
        name,
      );
    }
    for (const name of values.split(' ')) assert.match(manual, new RegExp(`\\b${name}\\b`));
  });
}

test('the manual explains every error code', () => {
  const manual = readFileSync('docs/limits.md', 'utf8');
  const codes = Array.from(
    readFileSync('src/message/errors.ts', 'utf8').matchAll(/\| '([a-z\d-]+)'/g),
    ([, code]) => code,
  );
  assert.ok(codes.length > 40);
  for (const code of codes) assert.ok(manual.includes(`\`${code}\``), code);
});

test('imports point one way, and only the generators import a package', () => {
  const MAY_IMPORT = {
    syntax: [],
    message: ['syntax'],
    decode: ['syntax', 'message'],
    encode: ['syntax', 'message'],
    fields: ['syntax', 'message'],
    connection: ['syntax', 'message', 'decode', 'encode'],
    web: ['syntax', 'message', 'decode', 'encode', 'connection'],
    testing: ['syntax', 'message', 'decode', 'encode'],
    arbitraries: ['syntax', 'message', 'fast-check'],
  };
  for (const { path, text } of sources.filter(({ path }) => path !== 'index.ts')) {
    const [own] = path.split('/');
    for (const [, source] of text.matchAll(/ from '([^']+)'/g)) {
      const [other] = (source[0] === '.' ? posix.join(path, '..', source) : source).split('/');
      assert.ok(other === own || MAY_IMPORT[own].includes(other), `${path} imports ${other}`);
    }
  }
});

test('the five entries load nothing of Node, and no example', async () => {
  for (const format of ['dist', 'dist/cjs']) {
    const files = readdirSync(format, { recursive: true }).filter(
      (path) => /(?<!^(examples|audit).*)\.js$/.test(path) && !path.startsWith('cjs'),
    );
    assert.ok(files.length > Object.keys(ENTRIES).length);
    for (const file of files)
      assert.doesNotMatch(
        readFileSync(`${format}/${file}`, 'utf8'),
        /(from |import |require\()'(node:|.*examples)/,
        file,
      );
  }
});

test('each example that can be imported exports exactly its public names', async () => {
  for (const [name, values] of [
    ['test-double', 'startTestDouble'],
    ['server-harness', 'checkInvalid checkValid nodeReads nodeRefuses'],
  ])
    assert.equal(Object.keys(await import(`../../dist/examples/${name}.js`)).join(' '), values);
});

test('the audit exports exactly its public names, and loads no package', async () => {
  assert.deepEqual(Object.keys(await import('../../dist/audit/index.js')), ['auditServer']);
  const types = readFileSync('dist/audit/index.d.ts', 'utf8').match(/(?<=^export interface )\w+/gm);
  assert.deepEqual(types, ['AuditOptions', 'AuditReport', 'CaseResult']);
  for (const file of readdirSync('dist/audit').filter((name) => name.endsWith('.js')))
    assert.doesNotMatch(
      readFileSync(`dist/audit/${file}`, 'utf8'),
      /^import .*'(?!node:|\.).+';$/m,
    );
});

test('a bundle holds only what it uses', async () => {
  const bundleOf = async (names, entry = '') => {
    const code = `export { ${names} } from ${JSON.stringify(resolve(`dist${entry}/index.js`))};`;
    const source = {
      name: 'source',
      resolveId: (id) => (id === 'main' ? id : null),
      load: (id) => (id === 'main' ? code : null),
    };
    const { output } = await (await rollup({ input: 'main', plugins: [source] })).generate({});
    return ['Window', 'Scratch', 'ServerConnection'].filter((name) =>
      output[0].code.includes(`class ${name} `),
    );
  };
  assert.deepEqual(await bundleOf('parseRequest'), ['Window']);
  assert.deepEqual(await bundleOf('serializeResponse'), ['Scratch']);
  assert.deepEqual(await bundleOf('withoutHopByHop', '/fields'), []);
});
