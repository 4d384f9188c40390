import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FluidScriptModule, ScriptService } from 'nestjs-fluid-script';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the contenders in turn, round after round, and gives each one's median time per operation in nanoseconds. */
export async function compare(contenders, { operations, rounds = 21, warmUp = 3 }) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -warmUp; round < rounds; round++) {
    for (const [name, work] of Object.entries(contenders)) {
      await new Promise(setImmediate);
      const start = process.hrtime.bigint();
      await work(operations);
      if (round >= 0) times[name].push(Number(process.hrtime.bigint() - start) / operations);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, values]) => [name, median(values)]));
}

const duration = (ns) =>
  ns < 1e3
    ? `${ns.toFixed(ns < 10 ? 1 : 0)} ns`
    : ns < 1e6
      ? `${(ns / 1e3).toFixed(1)} µs`
      : `${(ns / 1e6).toFixed(1)} ms`;

/** Prints a time as a ratio to its baseline. */
export function report(work, time, baseline, target) {
  const ratio = time / baseline;
  const verdict = `target ${target}× or less: ${ratio <= target ? 'met' : 'MISSED'}`;
  console.log(`${work.padEnd(52)} ${ratio.toFixed(2)}×  (${duration(time)} / ${duration(baseline)}; ${verdict})`);
}

/** Boots an app with these scripts, gives it to `use`, and cleans up. */
export async function withApp({ files, options, imports = [], providers = [] }, use) {
  const appLibrary = mkdtempSync(join(tmpdir(), 'fluid-bench-'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(appLibrary, name), text);
  class BenchModule {}
  Module({ imports: [...imports, FluidScriptModule.forRoot({ appLibrary, ...options })], providers })(BenchModule);
  const app = await NestFactory.createApplicationContext(BenchModule, { logger: ['error', 'warn'] });
  try {
    return await use({ app, scripts: app.get(ScriptService) });
  } finally {
    await app.close();
    rmSync(appLibrary, { recursive: true });
  }
}
