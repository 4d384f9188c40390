import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export const root = join(import.meta.dirname, '../..');
export const patience = { timeout: 15_000 };

export function dataFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'fluid-shop-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts the built shop on a free loopback port, and resolves once it serves. It ends with the test. */
export async function startShop({ profile = 'development', data = dataFolder(), env = {} } = {}) {
  const child = spawn(process.execPath, [join(root, 'sample-app/dist/main.js')], {
    env: { ...process.env, NODE_ENV: profile, PORT: '0', SHOP_DATA_DIR: data, NO_COLOR: '1', ...env },
  });
  const closed = once(child, 'close');
  const stop = async (signal) => {
    child.kill(signal);
    const [code] = await closed;
    return code;
  };
  onTestFinished(() => stop('SIGKILL'));

  let log = '';
  const url = await new Promise<string>((resolve, reject) => {
    const read = (text) => {
      log += text;
      const address = /The shop is open at (\S+)\n/.exec(log)?.[1];
      if (address) resolve(address);
    };
    child.stdout.setEncoding('utf8').on('data', read);
    child.stderr.setEncoding('utf8').on('data', read);
    closed.then(() => reject(new Error(`The shop did not start:\n${log}`)), reject);
  });

  const request = async (path, init?) => {
    const response = await fetch(url + path, init);
    return { status: response.status, body: (await response.json()) as any };
  };
  return {
    url,
    stop,
    userLibrary: join(data, 'scripts'),
    log: () => log,
    get: (path) => request(path),
    post: (path, body) =>
      request(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
  };
}
