import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { bin } from '../cli.js';
import { tempFolder } from '../../support/app.js';

const checkout = join(import.meta.dirname, '../../..');

/** An app's folder, with the command and the named packages installed. */
export function appFolder(files, packages: string[] = []) {
  const root = tempFolder({ 'package.json': '{}', ...files });
  const links = [['.bin/fluid-script', bin], ...packages.map((name) => [name, join(checkout, 'node_modules', name)])];
  for (const [name, target] of links) {
    const link = join(root, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(target, link);
  }
  return root;
}

/** Neovim with the manual's configuration, and a script open. */
export async function neovim(root, script, env = {}) {
  const [, config] = /```lua\n(.*?)```/s.exec(readFileSync(join(checkout, 'docs/editors.md'), 'utf8'))!;
  const home = tempFolder({ 'init.lua': config });
  const driver = join(import.meta.dirname, 'driver.lua');
  const child = spawn('nvim', ['--headless', '-n', '-u', join(home, 'init.lua'), '-S', driver], {
    cwd: root,
    env: { PATH: process.env.PATH, HOME: home, ...env },
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child, 'spawn');
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();

  /** `values` are the table `given`. */
  async function lua(code, ...values) {
    const given = `local given = vim.fn.json_decode([==[${JSON.stringify(values)} ]==])`;
    child.stdin.write(`${JSON.stringify(`${given}\n${code}`)}\n`);
    const { ok, value } = JSON.parse((await answers.next()).value);
    if (!ok) throw new Error(value);
    return value;
  }

  await lua('vim.cmd("edit " .. given[1]) await(function() return client() and client().initialized end)', script);
  return {
    child,
    lua,
    log: () => readFileSync(join(home, '.cache/nvim/lsp.log'), 'utf8'),
    type: (text) => lua('vim.api.nvim_buf_set_lines(0, 0, -1, false, given[1])', text.split('\n')),
    askAt: (method, line, character) => lua('return ask_at(unpack(given))', `textDocument/${method}`, line, character),
    diagnostics: () => lua('return vim.diagnostic.get(0)'),
    messages: async () => (await lua('return messages')).join('\n'),
    /** `choice` is the number of the answer to any question. */
    command: (name, { choice = 0, params = {} } = {}) =>
      lua(
        `choice = given[2]
        return request('workspace/executeCommand', { command = given[1], arguments = { vim.uri_from_bufnr(0), given[3] } })`,
        `fluidScript.${name}`,
        choice,
        { params },
      ),
  };
}
