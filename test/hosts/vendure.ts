import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderFor, install, tarball } from './host.js';

// Left to itself, npm picks Nest 12 for the package's peers.
const NEST_11 = ['common@11', 'core@11', 'testing@11', 'schedule@6', 'event-emitter@3'].map(
  (name) => `@nestjs/${name}`,
);

export async function installVendure() {
  const host = folderFor('vendure');
  cpSync(join(import.meta.dirname, 'vendure'), host, { recursive: true });
  writeFileSync(join(host, 'package.json'), '{ "name": "shop", "private": true }');
  // bcrypt, the only native part, ships its binaries.
  await install(host, ['--ignore-scripts', '@vendure/core@3.7.3', 'typeorm@0.3', 'pg@8', ...NEST_11, tarball]);
  return host;
}

/** Starts one of vendure/'s programs. Once it has ended, whatever waits for it rejects with all that it printed. */
export function startProgram(host, program, database) {
  const env = { ...process.env, VENDURE_DISABLE_TELEMETRY: 'true', DATABASE: JSON.stringify(database) };
  const child = fork(program, { cwd: host, env, execArgv: [], silent: true });
  const messages: any[] = [];
  let output = '';
  for (const stream of [child.stdout!, child.stderr!]) stream.on('data', (text) => (output += text));
  child.on('message', (message) => messages.push(message));
  const closed = once(child, 'close');
  const whileAlive = (work): Promise<any> =>
    Promise.race([work, closed.then(() => Promise.reject(new Error(`${program} has ended:\n${output}`)))]);
  const next = (key) =>
    whileAlive(new Promise((resolve) => child.on('message', (message: any) => key in message && resolve(message))));
  return {
    messages,
    whileAlive,
    ready: next('ready'),
    async run(script, params, dryRun = false) {
      // A send to a dead process is reported by `next`.
      child.send({ script, params, dryRun }, () => {});
      return (await next('outcome')).outcome;
    },
    async stop() {
      child.kill('SIGKILL');
      await closed;
    },
  };
}
