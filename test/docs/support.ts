import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Inject, Injectable, Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import { parse } from 'acorn';
import { transformSync } from 'esbuild';
import { DataSource, EntitySchema } from 'typeorm';
import { onTestFinished, vi } from 'vitest';
import * as fluid from '../../lib/index.js';
import { bin } from '../cli/cli.js';
import { classNamed } from '../script/injection/support.js';
import { tempFolder } from '../support/app.js';

const AsyncFunction = (async () => {}).constructor as any;

/**
 * Runs a block as the app's own TypeScript, and resolves with the value of its last statement. It sees the package's
 * exports, Nest's decorators and `scope`, where a key may also be a module that it imports. `self` is its `this`.
 */
export async function runAsHost(code, scope = {}, self?) {
  const plain = code.replace(/^export /gm, '').replace(/^import (\{.*\}) from ('.*');/gm, 'const $1 = $$scope[$2];');
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  const wrapped = transformSync(`async function main() {\n${plain}\n}`, { loader: 'ts', tsconfigRaw }).code;
  const last = (parse(wrapped, { ecmaVersion: 'latest' }).body.at(-1) as any).body.body.at(-1);
  const at = last.start;
  const source = last.type === 'ExpressionStatement' ? `${wrapped.slice(0, at)}return ${wrapped.slice(at)}` : wrapped;
  const run = new AsyncFunction('$scope', `with ($scope) {\n${source}\nreturn main.call(this);\n}`);
  return run.call(self, { ...fluid, Inject, Injectable, Module, ...scope });
}

/** The value that a block's closing comment shows. An ellipsis stands for more keys. */
export const shownValue = (code) => runAsHost(`(${/\/\/ (.*)\n$/.exec(code)![1]!.replace('…', '')})`);

/** Makes a folder with these files the working directory, until the test ends. */
export function workIn(files = {}) {
  const [before, folder] = [process.cwd(), tempFolder(files)];
  process.chdir(folder);
  onTestFinished(() => process.chdir(before));
  return folder;
}

export function setEnv(variables) {
  for (const [name, value] of Object.entries<any>(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** Boots an app whose `imports` bring their own `FluidScriptModule`. */
export async function bootModules(imports, providers: any[] = []) {
  const module = await Test.createTestingModule({ imports, providers }).compile();
  const app = module.createNestApplication({ logger: false });
  await app.listen(0, '127.0.0.1');
  onTestFinished(() => app.close());
  return { app, scripts: app.get(fluid.ScriptService), url: await app.getUrl() };
}

/** A provider that a header finds under this class name. */
export const service = (name, useValue) => ({ provide: classNamed(name), useValue });

const entity = (name, tableName, columns) =>
  new EntitySchema<any>({
    name,
    tableName,
    columns: { id: { type: Number, primary: true, generated: true }, ...columns },
  });

const ENTITIES = [
  entity('Order', 'orders', { status: { type: String } }),
  entity('Customer', 'customers', { email: { type: String } }),
  entity('Product', 'products', { sku: { type: String }, price: { type: Number } }),
];

export const database = (...more) =>
  TypeOrmModule.forRoot({
    type: 'better-sqlite3',
    database: ':memory:',
    entities: [...ENTITIES, ...more],
    synchronize: true,
  });

export const repositoryOf = (app, name) => app.get(DataSource).getRepository(name);

export const messagesOf = (logs, name) =>
  logs.filter(({ context }) => context === `script.${name}`).map(({ message }) => message);

/**
 * Runs a block in bash, with `npx fluid-script` standing for the built command. Every origin in the block becomes
 * `origin`, so that nothing leaves the test's own app. `npm` does nothing: the test has built what it needs.
 */
export async function shell(code, { origin = '', cwd = tempFolder(), env = {}, stdin = '' }: any = {}) {
  const prelude = `npx() { [ "$1" = fluid-script ] && shift && "$NODE" "$BIN" "$@"; }\nnpm() { :; }\ncurl() { command curl -q -sS "$@"; }\n`;
  const child = spawn('bash', ['--norc', '-c', prelude + code.replace(/https?:\/\/[^\s/]+/g, origin)], {
    cwd,
    env: { PATH: process.env.PATH, NODE: process.execPath, BIN: bin, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { out: '', err: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.out += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.err += text));
  child.stdin.on('error', () => {}).end(stdin);
  const [exitCode] = await once(child, 'close');
  return { exitCode, ...output };
}
