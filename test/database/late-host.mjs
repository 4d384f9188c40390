// A host in a process of its own, whose service does database work that nobody awaits.
import { setTimeout as pause } from 'node:timers/promises';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import Database from 'better-sqlite3';
import { FluidScriptModule, ScriptService } from 'nestjs-fluid-script';
import { debounceTime, mergeMap, Subject } from 'rxjs';
import { DataSource } from 'typeorm';

const db = await new DataSource({ type: 'better-sqlite3', database: ':memory:', timeout: 50 }).initialize();
await db.query('CREATE TABLE note (label text)');
const write = () => db.query("INSERT INTO note VALUES ('late')");
const soon = (work) => void setTimeout(work, 20);
const changed = new Subject();
changed.pipe(debounceTime(20)).subscribe(write);
const piped = new Subject();
piped.pipe(debounceTime(20), mergeMap(write)).subscribe();
const early = db.createQueryRunner();
const raw = new Database(':memory:');

const ways = {
  debounced: () => changed.next(),
  piped: () => piped.next(),
  timer: () => soon(write),
  earlyRunner: () => soon(() => early.query("INSERT INTO note VALUES ('late')")),
  transaction: () => soon(() => db.transaction(write)),
  wrapped: () => soon(() => write().catch(({ message }) => Promise.reject(new Error(`Could not save: ${message}`)))),
  script: () => soon(() => scripts.evaluate('/** @Inject("SERVICE") any service */ service.write()')),
  any: () => soon(() => Promise.any([write(), write()])),
  raw: () => soon(async () => raw.exec('VACUUM')),
  refused: () => void db.query('VACUUM'),
  unrelated: () => soon(() => Promise.reject(new Error('host fault'))),
};

const warnings = [];
let endedStreams = 0;
class HostModule {}
Module({
  imports: [FluidScriptModule.forRoot({ appLibrary: [] })],
  providers: [
    { provide: DataSource, useValue: db },
    { provide: 'SERVICE', useValue: { write, ways } },
  ],
})(HostModule);
const logger = {
  log() {},
  error: (message) => (/RxJS/.test(message) ? endedStreams++ : /VACUUM/.test(message) && warnings.push(message)),
  warn: (message) => warnings.push(message),
};
const app = await NestFactory.createApplicationContext(HostModule, { logger });
const scripts = app.get(ScriptService);

const outcomes = {};
for (const way of process.argv.slice(2)) {
  const source = `/** @Inject("SERVICE") any service */ service.write(); service.ways.${way}();`;
  await scripts.evaluate(source, {}, { dryRun: true });
  for (let tries = 0; tries < 200 && warnings.length === 0; tries++) await pause(10);
  await pause(20);
  outcomes[way] = warnings.splice(0).length;
}

// The app's own call gives up on the connection that a script holds.
const holding = scripts.evaluate(
  '/** @Inject("SERVICE") any service @Param any p */ service.write(); p()',
  { p: () => pause(300) },
  { dryRun: true },
);
setTimeout(write, 100);
await holding;

console.log(JSON.stringify({ outcomes, endedStreams, rows: await db.query('SELECT * FROM note') }));
await app.close();
