import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot } from './support.js';

const REFUND = `/**
 * @RequiresApproval(dryRun = true)
 * @Param integer amount
 * @PersistenceContext EntityManager em
 */
await em.query('INSERT INTO refund (amount) VALUES (?)', [amount]);
return 'Refunded ' + amount;
`;
const greeting = (word) => `import { name } from './_shop.js';\nreturn '${word} ' + name;\n`;

async function decide(page, verb, reason?) {
  await page.getByRole('button', { name: `${verb}…` }).click();
  if (reason) await page.getByRole('dialog').getByLabel('Reason').fill(reason);
  await page.getByRole('dialog').getByRole('button', { name: verb }).click();
}

describe.each(ADAPTERS)('the approval inbox on %s', (adapter) => {
  test('shows what a run would do, and approves, rejects or withdraws it', async () => {
    const imports = [TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' })];
    const browser = { expected: [/status of 409/] };
    const settings = { adapter, imports, app: { 'Refund.js': REFUND }, hash: '#/approvals', browser };
    const { page, url, app, call } = await openConsole(settings);
    await page.getByText('Nothing is waiting').waitFor();
    const database = app.get(DataSource);
    await database.query('CREATE TABLE refund (amount integer)');
    const ask = async (as, amount, rest = {}) =>
      (await call(as, 'POST', 'api/scripts/Refund/runs', { params: { amount }, ...rest })).body.id;
    const open = (id) => page.goto(`${url}#/approvals/${id}`);
    await ask('operator', 40, { dryRun: true });
    await ask('operator', 40, { reason: 'Charged <i>twice</i>' });
    const [unwanted, contested, own] = [await ask('operator', 900), await ask('operator', 5), await ask('admin', 1)];

    await page.reload();
    const row = page.getByRole('row', { name: /Charged <i>twice<\/i>/ });
    await row.waitFor();
    await shot(page, 'approvals');
    await row.getByRole('link', { name: 'Run Refund' }).click();
    await page.getByRole('textbox', { name: 'Script' }).getByText('Refunded').waitFor();
    await page.locator('section', { hasText: 'What the dry run' }).getByText('refund').first().waitFor();
    await page.locator('section', { hasText: 'Parameters' }).getByText('40').waitFor();
    await expectAccessible(page);
    await shot(page, 'approval');
    await decide(page, 'Approve');
    await page.getByText('Refunded 40').waitFor();
    await shot(page, 'approval-approved');

    await open(unwanted);
    await page.getByText('No dry run is on record').waitFor();
    await decide(page, 'Reject', 'Too much');
    await page.getByText('Rejected by "admin": Too much').waitFor();

    await open(contested);
    await page.getByRole('button', { name: 'Approve…' }).click();
    await page.route('**/approve', async (route) => {
      await call('admin2', 'POST', `api/runs/${contested}/reject`);
      await route.continue();
    });
    await page.getByRole('dialog').getByRole('button', { name: 'Approve' }).click();
    await page.getByRole('status').getByText('Rejected by "admin2"').waitFor();

    await open(own);
    await page.getByText('someone else must approve').waitFor();
    expect(await page.getByRole('button', { name: /Approve|Reject/ }).count()).toBe(0);
    await decide(page, 'Withdraw');
    await page.getByText('Withdrawn by "admin"').waitFor();
    expect(await database.query('SELECT amount FROM refund')).toEqual([{ amount: 40 }]);
  });

  test('compares a save with the current text, and says when a request is void', async () => {
    const { page, url, call, scripts } = await openConsole({
      adapter,
      user: { 'Greet.js': greeting('Hello'), '_shop.js': 'export const name = "Corner Shop";' },
      options: { http: { approveSource: true } },
      browser: { viewport: PHONE, colorScheme: 'dark' },
    });
    const save = async (word) => (await call('admin2', 'PUT', 'api/scripts/Greet', { source: greeting(word) })).body.id;
    const [wanted, overtaken] = [await save('Welcome'), await save('Goodbye')];
    await page.goto(`${url}#/approvals/${wanted}`);
    const diff = page.locator('section', { hasText: 'Changes to the text' });
    await expect.poll(() => diff.innerText()).toMatch(/Hello.*Welcome/s);
    expect(await diff.innerText()).not.toContain('Corner Shop');
    await page.getByRole('textbox', { name: 'Helpers' }).getByText('Corner Shop').waitFor();
    await expectAccessible(page);
    await shot(page, 'approval-phone');
    await decide(page, 'Approve');
    await page.getByText('The script was saved').waitFor();
    expect(await scripts.run('Greet')).toBe('Welcome Corner Shop');

    await page.goto(`${url}#/approvals/${overtaken}`);
    await page.getByText('The request is void').waitFor();
    expect(await page.getByRole('button', { name: /Approve|Reject/ }).count()).toBe(0);
  });
});
