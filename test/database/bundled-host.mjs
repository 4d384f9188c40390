// A host that is bundled before it runs. It prints what became of a dry run.
import { setTimeout as sleep } from 'node:timers/promises';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FluidScriptModule, ScriptService } from 'nestjs-fluid-script';
import pg from 'pg';
import { DataSource } from 'typeorm';
import * as library from 'typeorm-transactional';

const options = { ...JSON.parse(process.argv[2]), driver: pg };
library.initializeTransactionalContext({ storageDriver: library.StorageDriver.AUTO });
const db = library.addTransactionalDataSource(await new DataSource(options).initialize());
const tenant = await new DataSource(options).initialize();
const pool = new pg.Pool({ ...options, user: options.username });
await db.query('CREATE TABLE note (label text)');

const WRITE = "INSERT INTO note VALUES ('a')";
const seen = { hasHeardCommit: false, refused: [] };
async function work() {
  await library.runInTransaction(async () => {
    await db.query(WRITE);
    library.runOnTransactionCommit(() => (seen.hasHeardCommit = true));
  });
  for (const attempt of [() => pool.query(WRITE), () => tenant.query(WRITE), () => tenant.destroy()]) {
    await attempt().catch(({ code }) => seen.refused.push(code));
  }
}

class HostModule {}
Module({
  imports: [FluidScriptModule.forRoot({ appLibrary: [] })],
  providers: [{ provide: DataSource, useValue: db }],
})(HostModule);
const lines = [];
const logger = { log: (line) => lines.push(line), warn: (line) => lines.push(line), error: console.error };
const app = await NestFactory.createApplicationContext(HostModule, { logger });
await app.get(ScriptService).evaluate('/** @Param any p */ p()', { p: work }, { dryRun: true });
await sleep(50);

console.log(JSON.stringify({ ...seen, log: lines.join('\n'), rows: await db.query('SELECT * FROM note') }));
await app.close();
await Promise.all([db.destroy(), tenant.isInitialized && tenant.destroy(), pool.end()]);
