import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import operated from './app/operated.json' with { type: 'json' };
import { node } from './commands.js';
import {
  addSqlite,
  buildApp,
  command,
  folderFor,
  imageOf,
  install,
  installHost,
  mainJob,
  operate,
  readJson,
  root,
  SQLITE,
} from './host.js';

const NOBODY = 65534;

const nest = (major) =>
  ['common', 'core', 'testing', 'typeorm', 'platform-express'].map((name) => `@nestjs/${name}@${major}`);
const nest11 = [...nest(11), '@nestjs/schedule@6', '@nestjs/event-emitter@3', 'typeorm@0.3', 'typescript@5', 'jest@30'];
const nest12 = [...nest(12), '@nestjs/schedule@12', '@nestjs/event-emitter@12', 'typeorm@1', 'typescript@6'];

async function expectEverythingWorks(host) {
  const [report, operation] = await Promise.all([mainJob(host), operate(host)]);
  expect(report).toEqual({
    result: { size: 'large', notes: ['from startup'], sameDataSourceClass: true },
    hostExceptionClass: true,
    fileText: 'written',
    startupEvent: ['@Observes', '@OnEvent'],
    scheduled: true,
    reloads: ['first', 'second'],
    strayRejection: 'nobody handles this',
  });
  expect(operation).toEqual(operated);
}

/** Runs the app as one file, in a folder that has only the SQLite driver installed. */
async function operateBundled(host, format) {
  const image = imageOf(host);
  const outfile = join(image, format === 'esm' ? 'main.mjs' : 'main.cjs');
  const giveRequire = "const require = process.getBuiltinModule('module').createRequire(import.meta.url);";
  await build({
    entryPoints: [join(host, 'dist/operate-main.js')],
    outfile,
    format,
    banner: { js: format === 'esm' ? giveRequire : '' },
    bundle: true,
    platform: 'node',
    keepNames: true,
    external: ['better-sqlite3', 'class-transformer', 'class-validator', '@nestjs/microservices', '@nestjs/websockets'],
    logLevel: 'error',
  });
  addSqlite(image);
  return operate(image, [outfile]);
}

async function expectCheckPasses(host) {
  const report = await command(host, ['check', '--module', 'dist/app.module.js', '--json']);
  expect(JSON.parse(report)).toMatchObject({ problems: [], scripts: 7, typesChecked: true });
}

describe('Nest 11, CommonJS, TypeORM 0.3', () => {
  let host;
  beforeAll(async () => {
    host = await installHost(nest11);
    await buildApp(host, 'commonjs');
  });

  test('passes the check command', () => expectCheckPasses(host));
  test('does the main job, serves the console and stores runs', () => expectEverythingWorks(host));
  test('works bundled', async () => expect(await operateBundled(host, 'cjs')).toEqual(operated));

  test('says where it cannot write on a read-only file system', async () => {
    const image = imageOf(host);
    for (const folder of [dirname(host), host]) chmodSync(folder, 0o755);
    chmodSync(image, 0o555);
    // File modes mean nothing to root.
    const drop = `if (process.getuid() === 0) process.setuid(${NOBODY})`;
    const start = ['--eval', `${drop}; require(${JSON.stringify(join(host, 'dist/operate-main.js'))})`];
    try {
      const { failure } = await operate(image, start);
      expect(failure).toMatch(/store cannot open .*store\.sqlite.*Set the `store` option/);
      const volume = folderFor('volume');
      chmodSync(volume, 0o777);
      vi.stubEnv('STORE_FILE', join(volume, 'store.sqlite'));
      expect(await operate(image, start)).toEqual(operated);
    } finally {
      vi.unstubAllEnvs();
      chmodSync(image, 0o755);
    }
  });

  test('works under Jest with no configuration', async () => {
    const summary = JSON.parse(await node(host, ['node_modules/jest/bin/jest.js', '--json', '--runInBand']));
    expect(summary).toMatchObject({ success: true, numPassedTests: 12 });
  });
});

// The tests go on from each other, in one installation.
describe('Nest 12, TypeORM 1', () => {
  let host;
  beforeAll(async () => {
    host = await installHost(nest12);
  });

  test.each(['commonjs', 'module'])('does the main job and serves the console with "type": "%s"', async (type) => {
    await buildApp(host, type);
    await expectEverythingWorks(host);
  });

  test('works bundled', async () => expect(await operateBundled(host, 'esm')).toEqual(operated));

  test('does the same when installed from a git URL', { timeout: 600_000 }, async () => {
    // npm installs the dev dependencies to build the package, and finds SQLite's binary here instead of compiling it.
    const prebuilds = folderFor('prebuilds');
    const { version } = readJson(SQLITE, 'package.json');
    const archive = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
    execFileSync('tar', ['-czf', join(prebuilds, archive), '-C', SQLITE, 'build/Release/better_sqlite3.node']);
    vi.stubEnv('npm_config_better_sqlite3_local_prebuilds', prebuilds);
    await install(host, [`nestjs-fluid-script@git+${pathToFileURL(root)}`]).finally(vi.unstubAllEnvs);
    const { packages } = readJson(host, 'package-lock.json');
    expect(packages['node_modules/nestjs-fluid-script'].resolved).toMatch(/^git\+file:/);
    expect(existsSync(join(host, 'node_modules/nestjs-fluid-script/lib'))).toBe(false);
    addSqlite(host);
    await expectEverythingWorks(host);
    await expectCheckPasses(host);
  });
});
