import { execFile, spawn } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';

const KINDS = ['script', 'startup', 'schedule', 'observer', 'task', 'metric'];
const tarball: string = inject('tarball');
const newFolder = () => mkdtempSync(join(dirname(tarball), 'cli-'));

/** Without the variables of the npm script that runs these tests, as in a terminal of its own. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(package|lifecycle|config_local)|VITEST|NODE_ENV)/.test(name)),
);

function sh(cwd, commands) {
  // The package is not in the registry, so the tarball stands in for what `nest add` would fetch.
  const script = commands.replace(
    /^npx nest add nestjs-fluid-script.*/m,
    (line) => `npm install ${tarball}\n${line} --skip-install`,
  );
  const options = {
    cwd,
    env: { ...env, NO_COLOR: '1', npm_config_yes: 'true', npm_config_audit: 'false' },
    timeout: 400_000,
  };
  return new Promise<string>((resolve, reject) => {
    execFile('bash', ['-ec', script], options, (error, out, err) =>
      error ? reject(new Error(`${error.message}\n${out}`)) : resolve(out + err),
    ).stdin!.end();
  });
}

/** Starts the built app where there are no sources, and waits for a line of its log. */
async function expectImageLogs(app, entry, line) {
  const image = newFolder();
  for (const path of ['dist', 'package.json']) cpSync(join(app, path), join(image, path), { recursive: true });
  symlinkSync(join(app, 'node_modules'), join(image, 'node_modules'));
  // The stock main.ts listens on every interface.
  const loopback = `data:text/javascript,import{Server}from'node:net';const{listen}=Server.prototype;Server.prototype.listen=function(){return listen.call(this,0,'127.0.0.1')}`;
  const child = spawn(process.execPath, ['--import', loopback, entry], { cwd: image, env });
  onTestFinished(() => void child.kill('SIGKILL'));
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  await expect.poll(() => log, { timeout: 30_000 }).toContain(line);
  child.kill('SIGKILL');
}

const generateAll = KINDS.map((kind) => `npx nest g -c nestjs-fluid-script ${kind} my-${kind}`).join('\n');

test(
  'the getting-started page works as written, and so do all generators and a monorepo, on Nest 12',
  { timeout: 600_000 },
  async () => {
    const page = readFileSync(join(import.meta.dirname, '../../docs/getting-started.md'), 'utf8');
    const folder = newFolder();
    const app = join(folder, 'shop');
    await sh(folder, [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join(''));
    await expectImageLogs(app, 'dist/main.js', 'The service says: Hello World!');

    await sh(app, 'npx nest g -c nestjs-fluid-script rule unwritten --dry-run');
    expect(existsSync(join(app, 'fluid-scripts/unwritten.ts'))).toBe(false);
    const output = await sh(app, `${generateAll}\nnpx fluid-script check\nnpm run lint\nnpm test`);
    expect(output).toContain('Checked 9 scripts: 0 errors');
    expect(output).toMatch(/Tests:? +8 passed/);

    await sh(
      app,
      `npx nest g app worker
npm install
npx nest add nestjs-fluid-script --project worker
npx nest g -c nestjs-fluid-script startup warm --project worker
npx nest build worker`,
    );
    await expectImageLogs(app, 'dist/apps/worker/main.js', 'script.warm');
  },
);

test('a stock Nest 11 app builds, lints and passes its Jest specs', { timeout: 600_000 }, async () => {
  const folder = newFolder();
  const output = await sh(
    folder,
    `npx @nestjs/cli@11 new shop --package-manager npm --skip-git --strict
cd shop
npx nest add nestjs-fluid-script
npx nest g -c nestjs-fluid-script task my-task
npx nest g -c nestjs-fluid-script observer my-observer
npx fluid-script check
npm run lint
npm test
npm run build`,
  );
  expect(output).toMatch(/Tests: +3 passed/);
  await expectImageLogs(join(folder, 'shop'), 'dist/main.js', 'Hello from a script');
});
