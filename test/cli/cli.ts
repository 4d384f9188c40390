import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';

export const bin = join(import.meta.dirname, '../../dist/esm/cli/bin.js');

/** Starts the built command. Await it for its outcome; `said` waits for text on standard error. */
export function cli(args, { url = '', token = 'admin', env = {}, stdin = '', cwd }: any = {}) {
  const child = spawn(process.execPath, [bin, ...args], {
    cwd,
    env: { FLUID_SCRIPT_URL: url, FLUID_SCRIPT_TOKEN: token, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { out: '', err: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.out += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.err += text));
  child.stdin.end(stdin);
  const said = (text) => vi.waitUntil(() => output.err.includes(text), { timeout: 20_000 });
  return Object.assign(
    once(child, 'close').then(([code]) => ({ code, ...output })),
    { child, said },
  );
}

/** A loopback server that answers as a real app would not. A value that `handle` returns is sent as JSON. */
export async function fakeApp(handle) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(`${request.method} ${request.url}`);
    const body = handle(request, response);
    if (body) response.end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => void server.close().closeAllConnections();
  onTestFinished(stop);
  return { url: `http://127.0.0.1:${(server.address() as any).port}/fluid`, requests, stop };
}
