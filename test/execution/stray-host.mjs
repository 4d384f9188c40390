// A host in a process of its own. Arguments: the library, how it listens for errors, and what it does.
import { setTimeout as pause } from 'node:timers/promises';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FluidScriptModule, ScriptService } from 'nestjs-fluid-script';

const [appLibrary, listening, action] = process.argv.slice(2);
if (listening === 'listener') {
  process.on('unhandledRejection', () => process.exit(21));
  process.on('uncaughtException', () => process.exit(22));
}

const charged = new Set();
const logger = { log() {}, warn() {}, error: (...args) => charged.add(args.at(-1)) };
const service = {
  soon: (callback) => void setImmediate(callback),
  async fail() {
    await new Promise(setImmediate);
    throw new Error('from the service');
  },
};
class HostModule {}
Module({
  imports: [FluidScriptModule.forRoot({ appLibrary })],
  providers: [{ provide: 'SERVICE', useValue: service }],
})(HostModule);
const app = await NestFactory.createApplicationContext(HostModule, { logger });
const scripts = app.get(ScriptService);

const actions = {
  async strays() {
    for (const { name } of scripts.list()) {
      await scripts.run(name).catch(() => charged.add(`script.${name}`));
      for (let tries = 0; tries < 200 && !charged.has(`script.${name}`); tries++) await pause(5);
    }
    console.log(JSON.stringify([...charged]));
  },
  reject: () => void Promise.reject(new Error('host fault')),
  throw: () =>
    void setImmediate(() => {
      throw new Error('host fault');
    }),
  forget: () => void scripts.run('fails'),
  forgetFrozen: () => void (async () => await scripts.run('frozen'))(),
};
if (action !== 'strays') await scripts.run('strays');
await actions[action]();
await pause(action === 'strays' ? 0 : 10_000);
await app.close();
