import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, inject, test, vi } from 'vitest';
import { node, npm } from './commands.js';

const root = join(import.meta.dirname, '../..');
const SQLITE = join(root, 'node_modules/better-sqlite3');
const NOBODY = 65534;

const nest = (major) =>
  ['common', 'core', 'testing', 'typeorm', 'platform-express'].map((name) => `@nestjs/${name}@${major}`);
const everyHost = ['@types/node@20', 'reflect-metadata@0.2', 'rxjs@7', 'sql.js@1'];
const nest11 = [...nest(11), '@nestjs/schedule@6', '@nestjs/event-emitter@3', 'typeorm@0.3', 'typescript@5', 'jest@30'];
const nest12 = [...nest(12), '@nestjs/schedule@12', '@nestjs/event-emitter@12', 'typeorm@1', 'typescript@6'];

function addSqlite(host) {
  // The checkout's is compiled already.
  for (const name of ['better-sqlite3', 'bindings', 'file-uri-to-path']) {
    cpSync(join(SQLITE, '..', name), join(host, 'node_modules', name), {
      recursive: true,
      filter: (path) => !/\/(deps|obj|obj\.target)$/.test(path),
    });
  }
}

/** Installs the tarball in a copy of app/ and compiles that, which also checks the package's typings. */
async function createHost(type, packages) {
  const tarball: string = inject('tarball');
  const host = mkdtempSync(join(dirname(tarball), 'host-'));
  cpSync(join(import.meta.dirname, 'app'), host, { recursive: true });
  writeFileSync(join(host, 'package.json'), JSON.stringify({ name: 'host', private: true, type }));
  await npm(host, ['install', '--ignore-scripts', '--no-audit', '--no-fund', tarball, ...everyHost, ...packages]);
  addSqlite(host);
  await node(host, ['node_modules/typescript/bin/tsc']);
  return host;
}

async function mainJob(host) {
  await node(host, ['dist/main.js']);
  return JSON.parse(readFileSync(join(host, 'report.json'), 'utf8'));
}

const operate = async (cwd, entry = 'dist/operate-main.js') => JSON.parse(await node(cwd, [entry]));
const operated = { console: true, changed: 'note', notes: ['from the descriptor'], stored: 'succeeded' };

const everythingWorks = {
  result: { size: 'large', notes: ['from startup'], sameDataSourceClass: true },
  hostExceptionClass: true,
  fileText: 'written',
  startupEvent: ['@Observes', '@OnEvent'],
  scheduled: true,
  reloads: ['first', 'second'],
  strayRejection: 'nobody handles this',
};

describe('Nest 11, CommonJS, TypeORM 0.3', () => {
  let host;
  beforeAll(async () => {
    host = await createHost('commonjs', nest11);
  });

  test('does the main job under Node', async () => {
    expect(await mainJob(host)).toEqual(everythingWorks);
  });

  test('serves the console and stores runs', async () => {
    expect(await operate(host)).toEqual(operated);
  });

  test('does so bundled, in a folder that has only the SQLite driver installed', async () => {
    const image = mkdtempSync(join(dirname(host), 'image-'));
    const optional = [
      'better-sqlite3',
      'class-transformer',
      'class-validator',
      '@nestjs/microservices',
      '@nestjs/websockets',
    ];
    const entryPoints = [join(host, 'dist/operate-main.js')];
    buildSync({
      entryPoints,
      outfile: join(image, 'main.js'),
      bundle: true,
      platform: 'node',
      keepNames: true,
      external: optional,
      logLevel: 'error',
    });
    for (const path of ['tasks', 'tasks.yaml']) cpSync(join(host, path), join(image, path), { recursive: true });
    mkdirSync(join(image, 'node_modules'));
    symlinkSync(SQLITE, join(image, 'node_modules/better-sqlite3'));
    expect(await operate(image, 'main.js')).toEqual(operated);
  });

  test('says where it cannot write on a read-only file system', async () => {
    const image = mkdtempSync(join(dirname(host), 'read-only-'));
    for (const path of ['tasks', 'tasks.yaml']) cpSync(join(host, path), join(image, path), { recursive: true });
    for (const folder of [dirname(host), host]) chmodSync(folder, 0o755);
    chmodSync(image, 0o555);
    // File modes mean nothing to root.
    const drop = `if (process.getuid() === 0) process.setuid(${NOBODY}); require(${JSON.stringify(join(host, 'dist/operate-main.js'))})`;
    const output = await node(image, ['--eval', drop]).finally(() => chmodSync(image, 0o755));
    expect(JSON.parse(output).failure).toMatch(/store cannot open .*store\.sqlite.*Set the `store` option/);
  });

  test('does the main job under Jest with no configuration', async () => {
    const summary = JSON.parse(await node(host, ['node_modules/jest/bin/jest.js', '--json']));
    expect(summary).toMatchObject({ success: true, numPassedTests: 9 });
  });
});

describe.each(['module', 'commonjs'])('Nest 12, "type": "%s", TypeORM 1', (type) => {
  let host;
  beforeAll(async () => {
    host = await createHost(type, nest12);
  });

  test('does the main job, serves the console and stores runs', async () => {
    expect(await mainJob(host)).toEqual(everythingWorks);
    expect(await operate(host)).toEqual(operated);
  });

  if (type === 'module')
    test('does the same when installed from a git URL', { timeout: 600_000 }, async () => {
      await npm(host, ['uninstall', '--ignore-scripts', 'nestjs-fluid-script']);
      // npm installs the dev dependencies to build the package, and finds SQLite's binary here instead of compiling it.
      const prebuilds = mkdtempSync(join(dirname(host), 'prebuilds-'));
      const { version } = JSON.parse(readFileSync(join(SQLITE, 'package.json'), 'utf8'));
      const archive = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
      execFileSync('tar', ['-czf', join(prebuilds, archive), '-C', SQLITE, 'build/Release/better_sqlite3.node']);
      vi.stubEnv('npm_config_better_sqlite3_local_prebuilds', prebuilds);
      await npm(host, ['install', '--no-audit', '--no-fund', `git+${pathToFileURL(root)}`]).finally(vi.unstubAllEnvs);
      addSqlite(host);
      expect(await mainJob(host)).toEqual(everythingWorks);
      expect(await operate(host)).toEqual(operated);
    });
});
