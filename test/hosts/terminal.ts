import { execFile, spawn } from 'node:child_process';
import { cpSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, inject } from 'vitest';

const KINDS = ['script', 'startup', 'schedule', 'observer', 'task', 'csv', 'rule', 'metric'];
const tarball: string = inject('tarball');
/** The stock main.ts listens on every interface. */
const LOOPBACK = `data:text/javascript,import{Server}from'node:net';const{listen}=Server.prototype;Server.prototype.listen=function(){return listen.call(this,0,'127.0.0.1')}`;

export const newFolder = () => mkdtempSync(join(dirname(tarball), 'cli-'));

/** The package is not in the registry, so this folder's `npm` installs the tarball when `nest add` asks for it. */
const standIn = newFolder();
const npm = `#!/bin/bash
exec "${process.execPath}" "${process.env.npm_execpath}" "\${@/#nestjs-fluid-script@latest/${tarball}}"
`;
writeFileSync(join(standIn, 'npm'), npm, { mode: 0o755 });

/** Without the variables of the npm script that runs these tests, as in a terminal of its own. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local)|VITEST|NODE_ENV)/.test(name),
    ),
  ),
  PATH: ['node_modules/.bin', standIn, process.env.PATH].join(delimiter),
  NO_COLOR: '1',
  npm_config_yes: 'true',
  npm_config_audit: 'false',
  npm_config_prefer_offline: 'true',
};

export const generateEachKind = KINDS.map((kind) => `nest g -c nestjs-fluid-script ${kind} my-${kind}`).join('\n');
/** Prints a checksum of each of the app's own files. */
export const CHECKSUMS = 'find . -name node_modules -prune -o -type f -exec cksum {} + | sort';

export function sh(cwd, commands) {
  return new Promise<string>((resolve, reject) => {
    execFile('bash', ['-ec', commands], { cwd, env, timeout: 500_000 }, (error, out, err) =>
      error ? reject(new Error(`${error.message}\n${out}`)) : resolve(out + err),
    ).stdin!.end();
  });
}

/** Starts the built app where there are no sources, and gives its log up to the moment that it has started. */
export async function imageLog(app, entry) {
  const image = newFolder();
  for (const path of ['dist', 'package.json']) cpSync(join(app, path), join(image, path), { recursive: true });
  symlinkSync(join(app, 'node_modules'), join(image, 'node_modules'));
  const child = spawn(process.execPath, ['--import', LOOPBACK, entry], { cwd: image, env });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  try {
    await expect.poll(() => log, { timeout: 30_000 }).toContain('successfully started');
    return log;
  } finally {
    child.kill('SIGKILL');
  }
}
