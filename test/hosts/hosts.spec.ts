import { cpSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { node, npm } from './commands.js';

const nest = (major) => ['common', 'core', 'testing', 'typeorm'].map((name) => `@nestjs/${name}@${major}`);
const everyHost = ['@types/node@20', 'reflect-metadata@0.2', 'rxjs@7', 'sql.js@1'];
const nest11 = [...nest(11), '@nestjs/schedule@6', '@nestjs/event-emitter@3', 'typeorm@0.3', 'typescript@5', 'jest@30'];
const nest12 = [...nest(12), '@nestjs/schedule@12', '@nestjs/event-emitter@12', 'typeorm@1', 'typescript@6'];

/** Installs the tarball in a copy of app/ and compiles that, which also checks the package's typings. */
async function createHost(type, packages) {
  const tarball: string = inject('tarball');
  const host = mkdtempSync(join(dirname(tarball), 'host-'));
  cpSync(join(import.meta.dirname, 'app'), host, { recursive: true });
  writeFileSync(join(host, 'package.json'), JSON.stringify({ name: 'host', private: true, type }));
  await npm(host, ['install', '--ignore-scripts', '--no-audit', '--no-fund', tarball, ...everyHost, ...packages]);
  await node(host, ['node_modules/typescript/bin/tsc']);
  return host;
}

async function mainJob(host) {
  await node(host, ['dist/main.js']);
  return JSON.parse(readFileSync(join(host, 'report.json'), 'utf8'));
}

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

  test('does the main job under Jest with no configuration', async () => {
    const summary = JSON.parse(await node(host, ['node_modules/jest/bin/jest.js', '--json']));
    expect(summary).toMatchObject({ success: true, numPassedTests: 8 });
  });
});

describe.each(['module', 'commonjs'])('Nest 12, "type": "%s", TypeORM 1', (type) => {
  let host;
  beforeAll(async () => {
    host = await createHost(type, nest12);
  });

  test('does the main job', async () => {
    expect(await mainJob(host)).toEqual(everythingWorks);
  });
});
