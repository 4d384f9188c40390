import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

export const HOST = '127.0.0.1';

const NOBODY = 65534;
const START_TIMEOUT_MS = 45_000;

export async function freePort() {
  const probe = createServer().listen(0, HOST);
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/**
 * Starts a server on a free loopback port, with its data in a temporary folder. A `recipe` has `prepare(folder)` and
 * `command(folder, port)`, which give a program and its arguments, `ping(port)`, and the `crashSignal`.
 */
export async function startServer(recipe) {
  const folder = mkdtempSync(join(tmpdir(), 'fluid-server-'));
  // Database servers refuse to run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) chownSync(folder, NOBODY, NOBODY);
  const settings = { ...user, cwd: folder, env: { ...process.env, HOME: folder, TMPDIR: folder, LC_ALL: 'C' } };
  const port = await freePort();
  let child;
  const isRunning = () => child?.pid !== undefined && child.exitCode === null && child.signalCode === null;
  const crash = () => child?.kill(recipe.crashSignal);

  async function start() {
    const [program, ...args] = recipe.command(folder, port);
    let output = '';
    child = spawn(program, args, { ...settings, stdio: ['ignore', 'ignore', 'pipe'] });
    child.stderr.on('data', (text) => (output = (output + text).slice(-4000)));
    await once(child, 'spawn');
    for (const deadline = Date.now() + START_TIMEOUT_MS; ; await sleep(50)) {
      try {
        return await recipe.ping(port);
      } catch (cause) {
        if (!isRunning() || Date.now() > deadline) throw new Error(`${program} did not start:\n${output}`, { cause });
      }
    }
  }

  async function kill() {
    if (!isRunning()) return;
    crash();
    await once(child, 'exit');
  }

  async function stop() {
    process.off('exit', crash);
    await kill();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }

  process.on('exit', crash);
  try {
    const [program, ...args] = recipe.prepare(folder);
    await promisify(execFile)(program, args, settings);
    await start();
  } catch (error) {
    await stop();
    throw error;
  }
  return { port, start, kill, stop };
}
