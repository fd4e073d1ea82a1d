// The package as a user gets it: packed or from git, and installed outside the checkout.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { after, test } from 'node:test';
import { pathToFileURL } from 'node:url';

const scratch = mkdtempSync(join(tmpdir(), 'h1codec-package-'));
after(() => rmSync(scratch, { recursive: true }));

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${stdout}${stderr}`);
  return stdout;
}

function install(name, source) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  run(folder, 'npm', 'install', source);
  return folder;
}

const codeBlocks = (page) =>
  Array.from(
    readFileSync(page, 'utf8').matchAll(/^```([jt]s)\n(.*?)^```/gms),
    ([, language, code]) => ({ language, code }),
  );

const [packed] = JSON.parse(
  run('.', 'npm', 'pack', '--json', '--pack-destination', scratch, '--foreground-scripts=false'),
);
const tarball = join(scratch, packed.filename);

for (const [name, source] of [
  ['tarball', tarball],
  ['git', `git+${pathToFileURL('.')}`],
]) {
  test(`from a ${name} source, exactly one package arrives, and the README's example runs`, () => {
    const folder = install(name, source);
    assert.deepEqual(
      readdirSync(join(folder, 'node_modules')).filter((entry) => entry[0] !== '.'),
      ['h1codec'],
    );
    const [{ code }] = codeBlocks('README.md');
    writeFileSync(join(folder, 'example.js'), code);
    const promised = Array.from(code.matchAll(/^\/\/ > ?(.*)$/gm), ([, line]) => line);
    assert.deepEqual(run(folder, process.execPath, 'example.js').trim().split(/\r?\n/), promised);
  });
}

// fast-check 5 needs a newer Node than this package does. `npm run test:runtimes` installs one.
const newestNode = resolve('test/runtimes/node_modules/.bin/node');
const skip = !process.env.CI && !existsSync(newestNode);

test('the generators work with fast-check 5 too', { skip }, () => {
  const folder = install('fast-check', tarball);
  run(folder, 'npm', 'install', 'fast-check@5');
  writeFileSync(join(folder, 'example.js'), codeBlocks('docs/fuzzing.md')[0].code);
  run(folder, newestNode, 'example.js');
});

test('require works where Node can require ES modules', {
  skip: !process.features.require_module,
}, () => {
  const script =
    "for (const entry of ['/web', '/fields']) require('h1codec' + entry); console.log(require('h1codec').statusText(200))";
  assert.equal(
    run(install('require', tarball), process.execPath, '--input-type=commonjs', '-e', script),
    'OK\n',
  );
});

test('the tarball holds the build, its sources and the README, and its source maps resolve', () => {
  const paths = packed.files.map(({ path }) => path);
  assert.deepEqual(paths.filter((path) => !/^(dist|src)\//.test(path)).sort(), [
    'README.md',
    'package.json',
  ]);
  const root = join(install('maps', tarball), 'node_modules/h1codec');
  for (const path of paths.filter((name) => name.startsWith('dist/') && !name.endsWith('.map'))) {
    const { sources } = JSON.parse(readFileSync(join(root, `${path}.map`), 'utf8'));
    for (const source of sources) assert.ok(existsSync(join(root, dirname(path), source)), path);
  }
  const script =
    "import('h1codec').then((codec) => codec.parseRequest(1)).catch((error) => console.log(error.stack))";
  const stack = run(root, process.execPath, '--enable-source-maps', '--eval', script);
  const line = Number(/src\/decode\/parse\.ts:(\d+)/.exec(stack)[1]);
  assert.match(readFileSync('src/decode/parse.ts', 'utf8').split('\n')[line - 1], /new TypeError/);
});

test('publint and Are the Types Wrong find nothing', () => {
  assert.match(
    run('.', resolve('test/package/node_modules/.bin/publint'), '--strict', tarball),
    /All good/,
  );
  run(
    '.',
    resolve('test/package/node_modules/.bin/attw'),
    tarball,
    '--profile',
    'esm-only',
    '--no-definitely-typed',
  );
});

test("the manual's code type-checks against the installed package, and its JavaScript runs", () => {
  const folder = install('manual', tarball);
  for (const name of ['@types', 'fast-check'])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  const pages = [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const files = pages.flatMap((page) =>
    codeBlocks(page).map(({ language, code }, index) => {
      const file = `${page.replace(/\W/g, '-')}-${index}.${language}`;
      writeFileSync(join(folder, file), code);
      return file;
    }),
  );
  assert.ok(files.length >= 10);
  // Node's types alone, and no library check skipped: the strictest setting that users have.
  const compilerOptions = {
    strict: true,
    noEmit: true,
    checkJs: true,
    isolatedModules: true,
    module: 'nodenext',
    lib: ['es2022'],
    types: ['node'],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  run(folder, resolve('node_modules/.bin/tsc'));
  for (const file of files.filter((name) => name.endsWith('.js')))
    run(folder, process.execPath, file);
});

const COMPILERS = {
  5.4: 'test/package/node_modules/typescript-5.4/bin/tsc',
  5.9: 'test/package/node_modules/typescript-5.9/bin/tsc',
  newest: 'node_modules/typescript/bin/tsc',
};

test('ordinary uses compile on TypeScript 5.4, 5.9 and the newest, with and without the DOM', () => {
  const folder = install('types', tarball);
  for (const name of ['@types', 'fast-check'])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  copyFileSync('test/package/ordinary-uses.ts', join(folder, 'uses.ts'));
  for (const compiler of Object.values(COMPILERS)) {
    for (const platform of [
      { lib: ['es2022', 'dom', 'dom.iterable'], types: [] },
      { lib: ['es2022'], types: ['node'] },
    ]) {
      const compilerOptions = {
        strict: true,
        noEmit: true,
        target: 'es2022',
        module: 'nodenext',
        ...platform,
      };
      writeFileSync(
        join(folder, 'tsconfig.json'),
        JSON.stringify({ compilerOptions, files: ['uses.ts'] }),
      );
      run(folder, process.execPath, resolve(compiler));
    }
  }
});
