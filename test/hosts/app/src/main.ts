import { writeFileSync } from 'node:fs';
import { NotFoundException } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ScriptService } from 'nestjs-fluid-script';
import { AppModule, Journal } from './app.module.js';
import { dropIn, eventually } from './steps.js';

async function main() {
  const app = await NestFactory.createApplicationContext(AppModule);
  const scripts = app.get(ScriptService);
  const journal = app.get(Journal);
  const report = {
    strayRejection: await scripts.run('stray').catch((error) => error.message),
    result: await scripts.run('summary', { count: 12 }),
    hostExceptionClass: await scripts.run('missing').catch((error) => error instanceof NotFoundException),
    fileText: await scripts.run('write-file', { path: 'node.txt' }),
    startupEvent: journal.startupListeners.toSorted(),
    scheduled: await eventually(() => journal.ticks > 0),
    reloads: [await dropIn(scripts, 'node', 'first'), await dropIn(scripts, 'node', 'second')],
  };
  await app.close();
  writeFileSync('report.json', JSON.stringify(report));
}

void main();
