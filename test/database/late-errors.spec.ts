import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

const HOST = fileURLToPath(new URL('late-host.mjs', import.meta.url));
const LATE = [
  'debounced',
  'piped',
  'timer',
  'earlyRunner',
  'transaction',
  'wrapped',
  'script',
  'any',
  'raw',
  'refused',
];

function runHost(...args) {
  return new Promise<any>((resolve) => {
    execFile(process.execPath, args, (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }));
  });
}

it.each(['throw', 'strict'])('outlives what it refuses under --unhandled-rejections=%s', async (mode) => {
  const { code, stdout, stderr } = await runHost(`--unhandled-rejections=${mode}`, HOST, ...LATE);
  expect([code, stderr]).toEqual([0, '']);
  const loggedOnce = Object.fromEntries(LATE.map((way) => [way, 1]));
  expect(JSON.parse(stdout)).toEqual({ outcomes: loggedOnce, endedStreams: 1, rows: [] });
});

it("lets the app's own rejection end the process, even if a dry run set it off", async () => {
  expect(await runHost(HOST, 'unrelated')).toMatchObject({ code: 1, stderr: expect.stringContaining('host fault') });
});
