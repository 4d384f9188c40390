import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { describe, expect, test } from 'vitest';
import { Note, sqlite } from '../persistence/support.js';
import { ADAPTERS, expectAccessible, openConsole, PHONE, shot } from './support.js';

const editorOf = (page) => page.locator('.bench .cm-content');
const click = (page, name) => page.getByRole('button', { name, exact: true }).click();
const expectText = (page, text) => expect.poll(() => editorOf(page).innerText()).toBe(text);

describe.each(ADAPTERS)('writing scripts on %s', (adapter) => {
  test('scratch runs dry until switched, shows its SQL, and two tabs keep their drafts', async () => {
    const imports = [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note], synchronize: true } as any)];
    const { page, app, url, scripts } = await openConsole({ adapter, imports, user: {}, hash: '#/scratch' });
    const notes = () => app.get(DataSource).manager.count(Note);
    const source = `/** @PersistenceContext EntityManager em */ em.insert('Note', { label: 'a' }); 'written'`;
    await editorOf(page).fill(source);
    await page.keyboard.press('ControlOrMeta+Enter');
    await page.getByText('1 row added').waitFor();
    await page.getByRole('tab', { name: /SQL/ }).click();
    await page.getByText(/INSERT INTO "note"/).waitFor();
    await shot(page, 'scratch-sql');
    expect(await notes()).toBe(0);
    await page.getByRole('switch', { name: 'Commit changes' }).check();
    await click(page, 'Run and commit');
    await expect.poll(notes).toBe(1);

    const other = await page.context().newPage();
    await other.goto(`${url}#token=admin`);
    await other.getByRole('link', { name: 'Scratch' }).click();
    await editorOf(other).fill('"second tab"');
    await other.close();
    await page.reload();
    await expectText(page, source);
    expect(await page.getByRole('switch', { name: 'Commit changes' }).isChecked()).toBe(false);
    await click(page, 'Review drafts');
    await click(page, 'Recover this draft');
    await expectText(page, '"second tab"');

    await page.keyboard.press('ControlOrMeta+s');
    await page.getByLabel('Name', { exact: true }).fill('kept');
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'kept' }).waitFor();
    expect(await scripts.run('kept')).toBe('second tab');
  });

  test('a library script is overridden, saved through a conflict, restored and removed', async () => {
    const app = { 'fixed.js': '1', 'rate.js': '/** @Overridable @Description("The rate") */ 10' };
    const browser = { expected: [/status of 4(00|12)/] };
    const { page, scripts } = await openConsole({ adapter, app, user: {}, hash: '#/scripts', browser });
    const save = async (text) => {
      await editorOf(page).fill(text);
      await page.keyboard.press('ControlOrMeta+s');
    };
    await page.getByRole('link', { name: 'rate' }).waitFor();
    await expectAccessible(page);
    await shot(page, 'scripts');
    await page.getByRole('link', { name: 'rate' }).click();
    expect(await editorOf(page).getAttribute('aria-readonly')).toBe('true');
    await click(page, 'Override');
    await expect.poll(() => editorOf(page).getAttribute('aria-readonly')).toBe(null);
    await save('const = 1');
    await page
      .getByRole('alert')
      .getByText(/Syntax error/)
      .waitFor();
    await save('20');
    await page.getByText('Saved rate').waitFor();
    expect(await scripts.run('rate')).toBe(20);

    await scripts.save('rate', '30');
    await save('40');
    await page.getByRole('dialog').getByRole('textbox', { name: 'Theirs' }).getByText('30').waitFor();
    await expectAccessible(page);
    await shot(page, 'script-conflict');
    expect(await scripts.run('rate')).toBe(30);
    await click(page, 'Keep mine');
    await expect.poll(() => scripts.run('rate')).toBe(40);

    await page.getByRole('tab', { name: 'Revisions' }).click();
    await page.getByRole('textbox', { name: 'This revision' }).getByText('30').waitFor();
    await shot(page, 'script-revisions');
    await page.setViewportSize(PHONE);
    await expectAccessible(page);
    await click(page, 'Restore this revision');
    await expectText(page, '30');
    await expect.poll(() => scripts.run('rate')).toBe(30);
    await shot(page, 'script-phone');

    await click(page, 'Remove override');
    await click(page.getByRole('dialog'), 'Remove override');
    await expect.poll(() => scripts.run('rate')).toBe(10);
  });
});
