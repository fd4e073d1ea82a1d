// The package as a user gets it: packed or from git, and installed outside the checkout.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  cpSync,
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
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { after, test } from 'node:test';
import { blocksOf, PAGES, programsOf, promisedBy } from '../support/manual.ts';

const scratch = mkdtempSync(join(tmpdir(), 'h1codec-package-'));
after(() => rmSync(scratch, { recursive: true }));

function run(cwd, command, ...args) {
  const { NODE_TEST_CONTEXT, ...env } = process.env;
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${stdout}${stderr}`);
  return stdout;
}

const printedBy = (folder, file) => run(folder, process.execPath, file).trim().split(/\r?\n/);

function newProject(name) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

const [packed] = JSON.parse(
  run('.', 'npm', 'pack', '--json', '--pack-destination', scratch, '--foreground-scripts=false'),
);
const tarball = join(scratch, packed.filename);
const installed = newProject('installed');
run(installed, 'npm', 'install', tarball);

/** A project of its own, with the working tree's tarball installed. */
function install(name) {
  const folder = join(scratch, name);
  cpSync(installed, folder, { recursive: true });
  return folder;
}

// `npm run test:runtimes` installs these. npm 12 and fast-check 5 need a newer Node than this package does.
const runtime = (path) => resolve('test/runtimes/node_modules', path);
const newestNode = runtime('.bin/node');
const skip = !process.env.CI && !existsSync(newestNode);
const tool = (name) => resolve(`test/package/node_modules/.bin/${name}`);

test("the manual's install lines work as written, and then its first example runs", {
  skip,
}, async (t) => {
  const [clone, tools] = ['clone', 'tools'].map((name) => join(scratch, name));
  run('.', 'git', 'clone', '--quiet', '.', clone);
  mkdirSync(tools);
  for (const path of [newestNode, runtime('.bin/deno'), tool('npm'), tool('pnpm')])
    symlinkSync(path, join(tools, basename(path)));
  symlinkSync(runtime('bun/bin/bun.exe'), join(tools, 'bun'));
  const path = `PATH=${tools}${delimiter}${process.env.PATH}`;
  const shell = (folder, lines) =>
    run(
      folder,
      'env',
      path,
      'DENO_NO_UPDATE_CHECK=1',
      'sh',
      '-ec',
      lines.replaceAll('/path/to/clone', clone),
    );
  const shellBlocksOf = (page) =>
    Array.from(readFileSync(page, 'utf8').matchAll(/^```sh\n(.*?)\n```/gms), ([, lines]) => lines);

  const [pack, add] = shellBlocksOf('README.md')[0].split('\n');
  const [, fromGit] = /`(npm install [^`]*git\+[^`]*)`/.exec(readFileSync('README.md', 'utf8'));
  const [onDeno, onBun] = shellBlocksOf('docs/runtimes.md');
  const [{ code }] = programsOf('README.md');
  shell(clone, pack);
  for (const [name, lines] of Object.entries({
    npm: `${add}\nnode hello.mjs`,
    git: `${fromGit}\nnode hello.mjs`,
    pnpm: `${add.replace('npm install', 'pnpm add')}\nnode hello.mjs`,
    Deno: onDeno,
    Bun: onBun,
  })) {
    await t.test(name, () => {
      const folder = newProject(name);
      writeFileSync(join(folder, 'hello.mjs'), code);
      const [adding, running] = lines.split('\n');
      shell(folder, adding);
      const arrived = readdirSync(join(folder, 'node_modules')).filter((entry) => entry[0] !== '.');
      assert.deepEqual(arrived, ['h1codec']);
      assert.deepEqual(shell(folder, running).trim().split(/\r?\n/), promisedBy(code));
    });
  }
});

test("the audit's guide works in an empty folder, and its entry on each runtime", async (t) => {
  const server = spawn(process.execPath, ['--import', 'tsx', 'docs/examples/node-app.ts', '0'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  t.after(() => server.kill());
  const { port } = new URL(`${await once(server.stdout, 'data')}`);
  const empty = join(scratch, 'empty');
  mkdirSync(empty);
  writeFileSync(join(empty, 'known.txt'), 'target-with-fragment\n');
  const [, line] = /^(npx .*--known.*)$/m.exec(readFileSync('docs/audit.md', 'utf8'));
  const aimed = line.replace(/\/path\S+/, tarball).replace('8080/users', `${port}/form`);
  const cache = `npm_config_cache=${join(scratch, 'cache')}`;
  assert.match(
    run(empty, 'env', cache, 'npm_config_offline=true', 'sh', '-c', aimed),
    /0 failed, 1 known/,
  );

  const folder = install('audit');
  const call = `auditServer({ url: 'http://127.0.0.1:${port}/form' })
    .then(({ results }) => console.log(results.filter((it) => it.verdict !== 'pass').map((it) => it.name).join()));`;
  writeFileSync(join(folder, 'a.mjs'), `import { auditServer } from 'h1codec/audit'; ${call}`);
  writeFileSync(join(folder, 'a.cjs'), `require('h1codec/audit').${call}`);
  const others = [
    [runtime('.bin/deno'), 'run', '--allow-net=127.0.0.1', 'a.mjs'],
    [runtime('bun/bin/bun.exe'), 'a.mjs'],
    [runtime('bun-1.3/bin/bun.exe'), 'a.cjs'],
  ];
  for (const command of [
    [process.execPath, '--no-experimental-require-module', 'a.cjs'],
    ...(skip ? [] : others),
  ])
    assert.equal(run(folder, ...command), 'target-with-fragment\n');
});

test('the generators work with fast-check 5 too', { skip }, () => {
  const folder = install('fast-check');
  run(folder, 'npm', 'install', 'fast-check@5');
  writeFileSync(join(folder, 'example.js'), programsOf('docs/fuzzing.md')[0].code);
  run(folder, newestNode, 'example.js');
});

test('require works everywhere, and gives the one copy where Node can require ES modules', () => {
  const folder = install('require');
  symlinkSync(resolve('node_modules/fast-check'), join(folder, 'node_modules/fast-check'));
  const script = `(async () => {
    for (const entry of ['', '/arbitraries', '/audit', '/fields', '/testing', '/web']) {
      const [required, imported] = [require('h1codec' + entry), await import('h1codec' + entry)];
      assert.deepEqual(Object.keys(required).sort(), Object.keys(imported));
      console.log(Object.keys(imported).every((name) => required[name] === imported[name]));
    }
    const { message } = require('h1codec/testing').parseSavedRequest('GET http://a/');
    assert.ok(message.headers instanceof require('h1codec').HeaderList);
  })()`;
  writeFileSync(join(folder, 'both.cjs'), `const assert = require('node:assert');\n${script}`);
  const canRequire = Boolean(process.features.require_module);
  assert.equal(run(folder, process.execPath, 'both.cjs'), `${canRequire}\n`.repeat(6));
  const olderBun = resolve('test/runtimes/node_modules/bun-1.3/bin/bun.exe');
  if (!skip) assert.equal(run(folder, olderBun, 'both.cjs'), 'true\n'.repeat(6));
  if (canRequire) {
    const asOlderNode = run(
      folder,
      process.execPath,
      '--no-experimental-require-module',
      'both.cjs',
    );
    assert.equal(asOlderNode, 'false\n'.repeat(6));
  }
});

/** A project with the README's test, its files, and the suite that every runner must pass. */
function installForRunner(name) {
  const folder = install(name);
  writeFileSync(join(folder, 'package.json'), '{}');
  symlinkSync(resolve('node_modules/fast-check'), join(folder, 'node_modules/fast-check'));
  const readme = readFileSync('README.md', 'utf8');
  writeFileSync(
    join(folder, 'user.http'),
    'HTTP/2 200 \r\ncontent-type: application/json\r\n\r\n{"id":7}',
  );
  const [, code] = /^```cjs\n(.*?)^```/ms.exec(readme);
  assert.ok(code.trim().split('\n').length < 20);
  return { folder, suite: `${code}\n${readFileSync('test/package/runner-suite.cjs', 'utf8')}` };
}

const asModule = (code) => code.replace(/const (.*) = require\((.*)\);/g, 'import $1 from $2;');
const SUITE_SIZE = 7;

test('the suite passes under Jest, with no settings', () => {
  const { folder, suite } = installForRunner('jest');
  writeFileSync(join(folder, 'suite.test.js'), suite);
  assert.equal(JSON.parse(run(folder, tool('jest'), '--json')).numPassedTests, SUITE_SIZE);
});

test('the suite passes under Vitest, in the node and jsdom environments', () => {
  const { folder, suite } = installForRunner('vitest');
  const imports = asModule(suite);
  writeFileSync(join(folder, 'built.test.js'), imports);
  for (const copy of ['docs/examples/test-double.ts', 'dist/test-double.cjs']) {
    copyFileSync(join(folder, 'node_modules/h1codec', copy), join(folder, basename(copy)));
    const code = imports.replace('h1codec/examples/test-double', `./${basename(copy)}`);
    writeFileSync(join(folder, `${basename(copy)}.test.js`), code);
  }
  for (const environment of ['node', 'jsdom']) {
    const args = ['run', '--globals', '--reporter=json', `--environment=${environment}`];
    assert.equal(JSON.parse(run(folder, tool('vitest'), ...args)).numPassedTests, 3 * SUITE_SIZE);
  }
});

test('the suite passes under node:test, by require and by import', () => {
  const { folder, suite } = installForRunner('node-test');
  const expect = JSON.stringify(resolve('test/package/node_modules/expect/build/index.js'));
  const code = `const { test } = require('node:test');\nconst { expect } = require(${expect});\n${suite}`;
  writeFileSync(join(folder, 'suite.cjs'), code);
  writeFileSync(join(folder, 'suite.mjs'), asModule(code));
  for (const args of [
    ['suite.mjs'],
    ['suite.cjs'],
    ['--no-experimental-require-module', 'suite.cjs'],
  ]) {
    const printed = run(folder, process.execPath, '--test-reporter=tap', ...args);
    assert.match(printed, new RegExp(`# pass ${SUITE_SIZE}\n`));
  }
});

test('the fuzzing guide passes sound frameworks, and fails a faulty one or a wrong aim', () => {
  const folder = install('frameworks');
  symlinkSync(resolve('node_modules/fast-check'), join(folder, 'node_modules/fast-check'));
  for (const name of ['express', 'fastify', 'koa', '@koa'])
    symlinkSync(resolve('test/package/node_modules', name), join(folder, 'node_modules', name));
  copyFileSync('test/package/frameworks.js', join(folder, 'app.js'));
  const [, valid, invalid] = programsOf('docs/fuzzing.md').map(({ code }) => code);
  const withoutBody = invalid.replace(/^ *body: .*/m, '');
  assert.notEqual(withoutBody, invalid);
  const anyUser = invalid.replace("['/users']", "fc.nat().map((id) => '/users/' + id)");
  const only = (fault) =>
    withoutBody.replace('(nodeRefuses)', `(({ code }) => code === '${fault}')`);
  for (const [server, code, path, outcome] of [
    ['express', valid, '/users', /^passed/],
    ['express', valid, '/decodes', /got 500/],
    ['express', invalid, '/own-parser', /^passed/],
    ['express', anyUser, '/users', /^passed/],
    ['express', invalid, '/usres', /aim is wrong/],
    ...['express', 'fastify', 'koa'].flatMap((name) => [
      [name, withoutBody, '/users', /^passed/],
      [name, invalid, '/named', /^passed/],
      [name, invalid, '/once', /^passed/],
      [name, withoutBody, '/named', /cannot tell.*give a body/],
      [`${name} lenient`, invalid, '/named', /the fault was admitted|did not close/],
    ]),
    ...['bare-lf', 'obs-fold', 'invalid-chunk-size'].map((fault) => [
      'fastify lenient',
      only(fault),
      '/users',
      /the fault was admitted: it was answered with 201/,
    ]),
  ]) {
    const script = code
      .replace('/users', path)
      .replace('port: 8080', 'port: globalThis.port, seed: 1, endOnFailure: true');
    writeFileSync(join(folder, 'script.js'), script);
    const printed = run(folder, process.execPath, 'app.js', ...server.split(' '));
    assert.match(printed, outcome, `${server} ${path}: ${printed}`);
  }
});

test('every link of the README and the manual leads somewhere in the installed package', () => {
  const root = join(install('links'), 'node_modules/h1codec');
  const anchorsOf = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    Array.from(
      readFileSync(join(root, page), 'utf8').matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g),
      ([, path, anchor]) => ({
        file: join(root, path ? join(dirname(page), path) : page),
        anchor,
      }),
    ),
  );
  assert.ok(links.length > 50);
  for (const { file, anchor } of links) {
    assert.ok(existsSync(file), file);
    if (anchor) assert.ok(anchorsOf(file).includes(anchor), `${file}#${anchor}`);
  }
});

test('the tarball holds the build, its sources and the manual, and its source maps resolve', () => {
  const paths = packed.files.map(({ path }) => path);
  assert.deepEqual(paths.filter((path) => !/^(dist|docs|src|fuzz\/audit)\//.test(path)).sort(), [
    'README.md',
    'package.json',
  ]);
  const root = join(install('maps'), 'node_modules/h1codec');
  for (const path of paths.filter((name) => /^dist\/(.*\.js|(?!cjs).*\.d\.ts)$/.test(name))) {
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
  assert.match(run('.', tool('publint'), '--strict', tarball), /All good/);
  run('.', tool('attw'), tarball, '--no-definitely-typed');
});

test("the manual's code type-checks against the installed package, and its JavaScript runs", () => {
  const folder = install('manual');
  for (const name of ['@types', 'fast-check'])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  const files = PAGES.flatMap((page) =>
    programsOf(page).map(({ language, code }, index) => {
      const file = `${page.replace(/\W/g, '-')}-${index}.${language}`;
      writeFileSync(join(folder, file), code);
      return file;
    }),
  );
  assert.ok(files.length >= 10);
  for (const name of ['safe-server.ts', 'node-client.ts', 'node-server.ts', 'node-socket.ts'])
    copyFileSync(join(folder, 'node_modules/h1codec/docs/examples', name), join(folder, name));
  // Node's types alone, and no library check skipped: the strictest setting that users have.
  const compilerOptions = {
    strict: true,
    noEmit: true,
    checkJs: true,
    allowImportingTsExtensions: true,
    isolatedModules: true,
    module: 'nodenext',
    lib: ['es2022'],
    types: ['node'],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  run(folder, resolve('node_modules/.bin/tsc'));
  for (const file of files.filter((name) => name.endsWith('.js'))) {
    const promised = promisedBy(readFileSync(join(folder, file), 'utf8'));
    assert.deepEqual(printedBy(folder, file).join('\n'), promised.join('\n'), file);
  }
});

test('each excerpt in the manual stands so in its example', () => {
  const flat = (code) => code.replace(/^ +/gm, '');
  const excerpts = PAGES.flatMap(blocksOf).filter(({ example }) => example);
  assert.ok(excerpts.length > 0);
  for (const { example, code } of excerpts)
    assert.ok(flat(readFileSync(`docs/examples/${example}`, 'utf8')).includes(flat(code)), code);
});

const COMPILERS = {
  5.4: 'test/package/node_modules/typescript-5.4/bin/tsc',
  5.9: 'test/package/node_modules/typescript-5.9/bin/tsc',
  newest: 'node_modules/typescript/bin/tsc',
};

test('ordinary uses compile on TypeScript 5.4, 5.9 and the newest, with and without the DOM', () => {
  const folder = install('types');
  for (const name of ['@types', 'fast-check'])
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  const files = ['uses.ts', 'uses.cts'];
  for (const file of files) copyFileSync('test/package/ordinary-uses.ts', join(folder, file));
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
      writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
      run(folder, process.execPath, resolve(compiler));
    }
  }
});
