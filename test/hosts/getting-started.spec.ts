import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { CHECKSUMS, generateEachKind, imageLog, newFolder, sh } from './terminal.js';

// The tests go on from each other, in the one Nest 12 app that the page creates.
const folder = newFolder();
const app = join(folder, 'shop');
let pageOutput;

beforeAll(async () => {
  const page = readFileSync(join(import.meta.dirname, '../../docs/getting-started.md'), 'utf8');
  pageOutput = await sh(folder, [...page.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block).join(''));
});

test('the page ends with a script that is checked, tested and runs from dist/ alone', async () => {
  expect(pageOutput).toContain('Checked 2 scripts: 0 errors');
  expect(pageOutput).toMatch(/Tests +2 passed/);
  expect(await imageLog(app, 'dist/main.js')).toContain('The service says: Hello World!');
});

test('a dry run and a second nest add change nothing', async () => {
  const before = await sh(app, CHECKSUMS);
  await sh(app, 'nest g -c nestjs-fluid-script rule unwritten --dry-run\nnest add nestjs-fluid-script --skip-install');
  expect(await sh(app, CHECKSUMS)).toBe(before);
});

test('every kind passes check, the linter and its spec', async () => {
  const output = await sh(
    app,
    `${generateEachKind}
nest g -c nestjs-fluid-script script bare --no-spec
fluid-script check
npm run lint
npm test`,
  );
  expect(output).toContain('Checked 12 scripts: 0 errors');
  expect(output).toMatch(/Tests +10 passed/);
});

test('each app of a monorepo ships its own scripts, and no spec', { timeout: 300_000 }, async () => {
  await sh(
    app,
    `nest g app worker
npm install
nest add nestjs-fluid-script --skip-install --project shop
nest add nestjs-fluid-script --skip-install --project worker
nest g -c nestjs-fluid-script rule price --project worker
touch apps/worker/fluid-scripts/stray.test.ts
npm run lint
vitest run price
nest build shop
nest build worker`,
  );
  expect(await imageLog(app, 'dist/apps/shop/main.js')).toContain('The service says: Hello World!');
  expect(await imageLog(app, 'dist/apps/worker/main.js')).toContain('loaded 2 scripts (hello, price)');
  expect(existsSync(join(app, 'dist/apps/worker/apps/worker/fluid-scripts/stray.test.ts'))).toBe(false);
});
