import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { generateEachKind, imageLog, newFolder, sh } from './terminal.js';

// The tests go on from each other, in one Nest 11 app. getting-started.spec.ts covers Nest 12.
const folder = newFolder();
const app = join(folder, 'shop');

beforeAll(() =>
  sh(
    folder,
    `npx @nestjs/cli@11 new shop --package-manager npm --skip-git --skip-install --strict
cd shop
npx @nestjs/cli@11 add nestjs-fluid-script`,
  ),
);

test('nest add refuses -d, which this CLI does not turn into a dry run', async () => {
  expect(await sh(app, 'nest add nestjs-fluid-script -s -d')).toContain('Use --dry-run');
});

test('every kind passes check, ESLint and its Jest spec, and runs from dist/ alone', async () => {
  const output = await sh(
    app,
    `${generateEachKind}
touch fluid-scripts/stray.spec.ts
fluid-script check
eslint src
npm test
nest build`,
  );
  expect(output).toContain('Checked 9 scripts: 0 errors');
  expect(output).toMatch(/Tests: +9 passed/);
  expect(readdirSync(join(app, 'dist/fluid-scripts'))).toHaveLength(9);
  expect(await imageLog(app, 'dist/main.js')).toContain('Hello from a script');
});

test('an app of a monorepo lints, and ships its own scripts through webpack', async () => {
  await sh(
    app,
    `nest g app worker
nest add nestjs-fluid-script --skip-install --project worker
nest g -c nestjs-fluid-script rule price --project worker
eslint "apps/worker/**/{price,worker.module}*.ts"
nest build worker`,
  );
  expect(await imageLog(app, 'dist/apps/worker/main.js')).toContain('loaded 2 scripts (hello, price)');
});
