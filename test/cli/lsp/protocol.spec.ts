import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { createProtocolConnection } from 'vscode-languageserver/node.js';
import { readSettings } from '../../../lib/cli/lsp/settings.js';
import { bin, cli } from '../cli.js';
import { tempFolder } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

test('serves a client with an output panel and a file watcher, through its bad messages', async () => {
  const { url } = await bootHttp();
  const child = spawn(process.execPath, [bin, 'lsp', '--stdio', `--clientProcessId=${process.pid}`], { env: {} });
  onTestFinished(() => void child.kill('SIGKILL'));
  const server: any = createProtocolConnection(child.stdout, child.stdin);
  const [lines, faults, registered]: any[][] = [[], [], []];
  server.onError((fault) => faults.push(fault));
  server.onNotification('fluidScript/output', ({ text }) => lines.push(text));
  server.onRequest('client/registerCapability', ({ registrations }) => void registered.push(...registrations));
  server.listen();
  const capabilities = { workspace: { didChangeWatchedFiles: { dynamicRegistration: true } } };
  await server.sendRequest('initialize', {
    capabilities,
    initializationOptions: { url, token: 'admin', output: true },
  });
  await server.sendNotification('initialized', {});

  await server.sendNotification('textDocument/didChange', {});
  await expect(server.sendRequest('textDocument/hover', {})).rejects.toThrow('textDocument/hover failed');
  const execute = (command, ...args) => server.sendRequest('workspace/executeCommand', { command, arguments: args });
  expect(await execute('fluidScript.run', 'untitled:1')).toMatchObject({ ok: false });
  expect(await execute('constructor')).toMatchObject({ ok: false });

  const uri = pathToFileURL(join(tempFolder(), 'my äpp #1/fluid-scripts/new.ts')).href;
  const textDocument = { uri, languageId: 'fluid-script', version: 1, text: '\uFEFF"one\\ntwo";' };
  await server.sendNotification('textDocument/didOpen', { textDocument });
  expect(await execute('fluidScript.run', uri)).toMatchObject({ ok: true, run: { result: 'one\ntwo' } });
  expect(lines.slice(-3)).toEqual(['one', 'two', expect.stringContaining('succeeded')]);
  expect(registered).toMatchObject([{ method: 'workspace/didChangeWatchedFiles' }]);
  expect(faults).toEqual([]);

  await server.sendRequest('shutdown');
  await server.sendNotification('exit');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('says how it is started', async () => {
  expect(await cli(['lsp'])).toMatchObject({ code: 2, out: '', err: expect.stringContaining('lsp --stdio') });
});

test("keeps one app's token from another", () => {
  const initial = { url: 'https://a.example', token: 'for-a' };
  const tokenAfter = (changed) => readSettings(initial, changed, expect.unreachable).token;
  expect(tokenAfter({ url: initial.url, libraries: null })).toBe('for-a');
  expect(tokenAfter({ url: 'https://b.example' })).toBeUndefined();
  expect(tokenAfter({ url: 'https://b.example', token: 'for-b' })).toBe('for-b');
});
