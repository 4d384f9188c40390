import { Global, Module } from '@nestjs/common';
import { vi } from 'vitest';
import { boot } from '../support/app.js';

export const script = (header, body = '') => `/**\n * ${[header].flat().join('\n * ')}\n */\n${body}\n`;

/** A script that can write to the test's `seen` list. */
export const noting = (header, body) => script([header, '@Inject("SEEN") List seen'].flat(), body);

export async function bootNoting(settings, seen: any[] = []) {
  const providers = [{ provide: 'SEEN', useValue: seen }, ...(settings.providers ?? [])];
  return { ...(await boot({ ...settings, providers })), seen };
}

export const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

export const failureOf = (promise): Promise<any> =>
  promise.then(
    () => Promise.reject(new Error('Expected a failure')),
    (error) => error,
  );

export const messages = (logs, level) => logs.filter((log) => log.level === level).map((log) => log.message);

export function moduleOf(metadata, { global = false } = {}) {
  class HostModule {}
  Module(metadata)(HostModule);
  if (global) Global()(HostModule);
  return HostModule;
}

/** Holds a script up until the test lets it go. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, provider: { provide: 'GATE', useValue: { opened } } };
}
