import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../support/app.js';
import { bootHttp } from '../../support/http.js';

class Till {
  total() {}
}
const source = '/** @Inject Till till */ till.total().length';
const patiently = { timeout: 20_000, interval: 100 };

async function bootIn(folder: string) {
  const booted = await bootHttp({ providers: [Till], options: { appLibrary: join(folder, 'scripts') } });
  const ask = async (route, body) => (await booted.call('admin', 'POST', `api/language/${route}`, body)).body;
  return {
    ...booted,
    check: async (text = source) => (await ask('check', { source: text })).diagnostics,
    labels: async (text) => (await ask('complete', { source: text })).items.map(({ label }) => label),
  };
}

test("takes types from an image's typings, however they are exported", async () => {
  const image = tempFolder({
    'package.json': '{}',
    'dist/till.d.ts': `declare class Till<T> { total(): number }
      export { Till };
      declare global { var region: string }`,
    'scripts/a.js': '',
  });
  mkdirSync(join(image, 'node_modules'));
  symlinkSync(join(import.meta.dirname, '../../../node_modules/typescript'), join(image, 'node_modules/typescript'));
  const { check, labels } = await bootIn(image);

  expect(await labels('/** @Inject Till till */ till.')).toContain('total');
  await expect.poll(check, patiently).toMatchObject([{ severity: 'warning', from: 38 }]);
  await expect.poll(() => check(`${source}; const a: string = region`), patiently).toMatchObject([{ from: 38 }]);
  await expect.poll(() => labels('/** @Inject Till till */ till.total().'), patiently).toContain('toFixed');
});

test.each([
  ['is missing', {}, 'npm install'],
  ['ends its process', { 'node_modules/typescript/index.js': 'process.exit(3)' }, 'ended with code 3'],
])('says so once, and goes on helping, when TypeScript %s', async (_, files, cause) => {
  const { check, labels, logs } = await bootIn(tempFolder({ 'package.json': '{}', 'scripts/a.js': '', ...files }));

  await expect.poll(check, patiently).toMatchObject([{ severity: 'info', message: expect.stringContaining(cause) }]);
  expect(await check()).toEqual([]);
  expect(logs.filter(({ message }) => message.includes(cause))).toHaveLength(1);
  expect(await labels('/** @Inject Till till */ till.')).toContain('total');
});
