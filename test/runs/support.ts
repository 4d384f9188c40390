import { join } from 'node:path';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { expect, vi } from 'vitest';
import { Engine } from '../../lib/engine.js';
import { boot, tempFolder } from '../support/app.js';

export const ANN = { name: 'ann', roles: [] };
export const never = new AbortController().signal;
export const tempStore = () => ({ type: 'better-sqlite3', database: join(tempFolder(), 'store.sqlite') });

/** Adds the engine's parts to a booted app. */
export function withRuns(booted) {
  const { runs, store, registry } = booted.app.get(Engine);
  const emitter = booted.app.get(EventEmitter2);
  const listen = () => {
    const events: any[] = [];
    emitter.onAny((name, run) => events.push({ name: name.replace('fluid-script.run.', ''), run }));
    return events;
  };
  const submit = (name, params?, more?) =>
    runs.submit({ script: registry.get(name), params, caller: ANN, dryRun: false, ...more });
  const ended = async (started) => runs.wait((await started).id, 5000);
  /** The stored runs, by script name, once there are `count` and all have ended. */
  const history = (count) =>
    vi.waitFor(async () => {
      const { items } = await store.runs({ limit: 200 });
      expect(items.map(({ finishedAt }) => finishedAt !== null)).toEqual(Array(count).fill(true));
      const whole = await Promise.all(items.map(({ id }) => store.run(id)));
      return whole.sort((a, b) => a.script.localeCompare(b.script));
    }, 5000);
  return { ...booted, runs, store, registry, emitter, listen, submit, ended, history };
}

export async function bootRuns(files, options = {}, settings = {}) {
  const app = Object.fromEntries(Object.entries(files).map(([name, text]) => [`${name}.js`, text]));
  const imports = [EventEmitterModule.forRoot()];
  return withRuns(await boot({ app, imports, options: { store: tempStore(), ...options }, ...settings }));
}

/** A script that goes on until its parameter's promise settles. */
export const WAITS =
  '/** @Param any gate */ $LOG.info("before"); $RUN.progress(1, 2); await gate; $LOG.warn("after"); 7';
