import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Body, Controller, Headers, HttpCode, Module, Post, UnauthorizedException } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { bearerTokens, FluidScriptModule } from 'nestjs-fluid-script';
import { DataSource, EntitySchema } from 'typeorm';
import { compare, reportThroughput, tempFolder } from './measure.mjs';

const TOKEN = 'the-token-of-the-rest-benchmark';
const SCRIPT = `/** @Param number[] prices */ prices.reduce((sum, price) => sum + price, 0);`;
const REQUEST = {
  headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
  body: JSON.stringify({ params: { prices: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10] } }),
  expected: 55,
};

const text = { type: String };
const Audit = new EntitySchema({
  name: 'Audit',
  columns: { id: { type: Number, primary: true, generated: true }, time: text, actor: text, action: text },
});

/** As durable as the store: a write-ahead log, with the driver's default for syncing. */
const connect = (database) =>
  new DataSource({
    type: 'better-sqlite3',
    database,
    entities: [Audit],
    synchronize: true,
    enableWAL: true,
  }).initialize();

function handWritten(source) {
  class TotalController {
    async total({ params }, authorization) {
      if (authorization !== REQUEST.headers.authorization) throw new UnauthorizedException();
      await source.manager.insert(Audit, { time: new Date().toISOString(), actor: 'bench', action: 'total' });
      return { result: params.prices.reduce((sum, price) => sum + price, 0) };
    }
  }
  const { prototype } = TotalController;
  Body()(prototype, 'total', 0);
  Headers('authorization')(prototype, 'total', 1);
  for (const decorate of [Post(), HttpCode(200)])
    decorate(prototype, 'total', Object.getOwnPropertyDescriptor(prototype, 'total'));
  Controller('total')(TotalController);
  return TotalController;
}

async function measure(name, adapter, folder, load) {
  const source = await connect(join(folder, `${name}-audit.sqlite`));
  const fluid = FluidScriptModule.forRoot({
    appLibrary: folder,
    store: { type: 'better-sqlite3', database: join(folder, `${name}-store.sqlite`) },
    http: { authenticate: bearerTokens({ [TOKEN]: { name: 'bench', roles: ['script-operator'] } }) },
  });
  class BenchModule {}
  Module({ imports: [fluid], controllers: [handWritten(source)] })(BenchModule);
  const app = await NestFactory.create(BenchModule, adapter, { logger: ['error', 'warn'] });
  await app.listen(0, '127.0.0.1');
  const origin = await app.getUrl();
  for (const clients of [1, 16]) {
    const requests = (path) => async (count) => {
      load.send({ ...REQUEST, url: origin + path, count, clients });
      await once(load, 'message');
    };
    const contenders = { byHand: requests('/total'), script: requests('/fluid/api/scripts/total/runs') };
    const { byHand, script } = await compare(contenders, { operations: 128, rounds: 15, warmUp: 8 });
    reportThroughput(`Stored run over REST, ${name}, ${clients} at a time`, script, byHand, 0.6);
  }
  await app.close();
  await source.destroy();
}

const folder = tempFolder({ 'total.js': SCRIPT });
const load = fork(new URL('rest-load.mjs', import.meta.url));
load.on('exit', (code) => assert.equal(code, 0, 'A request got a wrong answer.'));
try {
  await measure('Express', new ExpressAdapter(), folder, load);
  await measure('Fastify', new FastifyAdapter(), folder, load);
} finally {
  load.disconnect();
}
