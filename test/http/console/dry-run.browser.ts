import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { expect, test } from 'vitest';
import { Engine } from '../../../lib/engine.js';
import { expectAccessible, openConsole, PHONE, shot, visit } from './support.js';

const LIMITS = [
  /until its cache is cleared/,
  /in one batch,\sa dry run can undo their changes too, or its own changes can be saved for real/,
];
const TIDY = `/**\n * @Resource DataSource db\n * @RequiresApproval(dryRun = true)\n */
await db.query('DELETE FROM cart WHERE id = 1');
await db.query('DELETE FROM cart WHERE id > 1');
await db.query('DROP TABLE old_cart');`;

test('says what a dry run covers, counts nothing unknown as 0, and shows warnings', async () => {
  const imports = [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' })];
  const files = { 'Tidy.js': TIDY, 'Guarded.js': '/** @RequiresApproval */ 1' };
  const { app, page, call, url } = await openConsole({ app: files, imports, hash: '#/tasks/Tidy' });
  await app.get(DataSource).query('CREATE TABLE cart AS SELECT 1 AS id');
  await app.get(DataSource).query('CREATE TABLE old_cart AS SELECT 1 AS id');
  const form = page.getByRole('form', { name: 'Values' });
  for (const text of [/go through TypeORM/, ...LIMITS]) await form.getByText(text).waitFor();
  await page.getByRole('button', { name: 'Dry run', exact: true }).click();
  await page.getByText(/would delete 1 row in cart and run DROP on an unknown number of rows/).waitFor();
  await page.getByText('An unknown number of rows affected by DROP').waitFor();

  const [{ id }] = (await call('admin', 'GET', 'api/runs')).body.items;
  const warning = { code: 'LATE_WRITE_REFUSED', message: 'A write to <b>cart</b> was refused.', line: 4 };
  await app.get(Engine).store!.write({ warnings: [{ runId: id, warning }] });
  await page.reload();
  await page.getByText(warning.message).getByText('LATE_WRITE_REFUSED, line 4').waitFor();
  await page.getByText('It gave 1 warning.').waitFor();
  await expectAccessible(page);
  await shot(page, 'dry-run-task');

  const approver = await visit(url, { as: 'admin2', viewport: PHONE });
  for (const [name, dryRun] of [
    ['Tidy', false],
    ['Guarded', true],
  ]) {
    const { body } = await call('admin', 'POST', `api/scripts/${name}/runs`, { dryRun });
    await approver.goto(`${url}#/approvals/${body.id}`);
    await approver.getByText(dryRun ? 'What a dry run undoes' : 'What the dry run found').waitFor();
    for (const text of LIMITS) await approver.getByText(text).waitFor();
    await expectAccessible(approver);
    await shot(approver, `dry-run-approval-${name}`);
  }
});

test('says before and after a dry run that no database is covered', async () => {
  const { page, url } = await openConsole({ app: { 'Tidy.js': '' }, hash: '#/tasks/Tidy' });
  await page.getByText('No database is covered: a dry run here undoes nothing.').waitFor();
  await page.getByRole('button', { name: 'Dry run', exact: true }).click();
  await page.getByText('covered no database, so what this would change is not known').waitFor();
  await page.getByText('The dry run could not see what was changed.').waitFor();
  expect(await page.getByText(/no changes|change nothing/).count()).toBe(0);
  await expectAccessible(page);
  await shot(page, 'dry-run-uncovered');

  await page.goto(`${url}#/scratch`);
  await page.getByText('No database is covered in').waitFor();
  await page.getByText(LIMITS[0]).waitFor();
  await shot(page, 'dry-run-scratch');
});
