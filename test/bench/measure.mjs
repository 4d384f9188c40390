import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FluidScriptModule, ScriptService } from 'nestjs-fluid-script';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the contenders in turn, round after round, and gives each one's median time per operation in nanoseconds. */
export async function compare(contenders, { operations, rounds = 21, warmUp = 3, fewer = {} }) {
  const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -warmUp; round < rounds; round++) {
    for (const [name, work] of Object.entries(contenders)) {
      await new Promise(setImmediate);
      const start = process.hrtime.bigint();
      const count = fewer[name] ?? operations;
      await work(count);
      if (round >= 0) times[name].push(Number(process.hrtime.bigint() - start) / count);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, values]) => [name, median(values)]));
}

export const duration = (ns) =>
  ns < 1e3
    ? `${ns.toFixed(ns < 10 ? 1 : 0)} ns`
    : ns < 1e6
      ? `${(ns / 1e3).toFixed(1)} µs`
      : `${(ns / 1e6).toFixed(1)} ms`;
export const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;
export const rate = (perSecond) => `${Math.round(perSecond)} a second`;

/** Prints a figure as a ratio to its baseline. The target is a ceiling, unless it is `atLeast`. */
export function report(work, figure, baseline, target, { unit = duration, atLeast = false } = {}) {
  const ratio = figure / baseline;
  const isMet = atLeast ? ratio >= target : ratio <= target;
  const verdict = `target ${target}× or ${atLeast ? 'more' : 'less'}: ${isMet ? 'met' : 'MISSED'}`;
  console.log(`${work.padEnd(58)} ${ratio.toFixed(2)}×  (${unit(figure)} / ${unit(baseline)}; ${verdict})`);
}

/** Prints how many operations get done, given the time that each takes, as a ratio to the baseline's. */
export function reportThroughput(work, time, baseline, target) {
  report(work, 1e9 / time, 1e9 / baseline, target, { unit: rate, atLeast: true });
}

/** A folder with these files, which is removed when the process ends. */
export function tempFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'fluid-bench-'));
  folders.push(folder);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}
const folders = [];
process.on('exit', () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

export async function liveHeap() {
  // Weak references are cleared between turns, so one collection is not enough.
  for (let round = 0; round < 3; round++) {
    await new Promise(setImmediate);
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed;
}

/** Boots an app with these scripts, gives it to `use`, and cleans up. */
export async function withApp({ files = {}, options, imports = [], providers = [], logger = ['error', 'warn'] }, use) {
  const appLibrary = tempFolder(files);
  class BenchModule {}
  Module({ imports: [...imports, FluidScriptModule.forRoot({ appLibrary, ...options })], providers })(BenchModule);
  const app = await NestFactory.createApplicationContext(BenchModule, { logger, abortOnError: false });
  try {
    return await use({ app, scripts: app.get(ScriptService) });
  } finally {
    await app.close();
  }
}
