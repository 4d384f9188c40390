import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { script } from '../../module/support.js';
import { boot, tempFolder, writeFiles } from '../../support/app.js';

const filesIn = (folder) => readdirSync(folder, { recursive: true }).toSorted();

describe('save', () => {
  it('picks the extension, and keeps the file of a known script', async () => {
    const { scripts, userLibrary } = await boot({ user: { 'reports/daily.js': '0' } });
    await scripts.save('plain', '1');
    await scripts.save('typed', '2 as number');
    await scripts.save('Reports.Daily', '3');
    expect(filesIn(userLibrary)).toEqual(['plain.js', 'reports', join('reports', 'daily.js'), 'typed.ts']);
    expect(await Promise.all(['plain', 'typed', 'reports.daily'].map((name) => scripts.run(name)))).toEqual([1, 2, 3]);
  });

  it('turns a JavaScript file into TypeScript when the text needs it', async () => {
    const { scripts, userLibrary } = await boot({ user: { 'a.js': '$STATE.n = 1' } });
    await scripts.run('a');
    await scripts.save('a', '$STATE.n as number');
    expect([filesIn(userLibrary), await scripts.run('a'), scripts.problems()]).toEqual([['a.ts'], 1, []]);
  });

  it.each([
    ['a', '1 +', 'was not saved'],
    ['a', script('@Inject Missing missing'), 'Missing'],
    ['a', script('@Name("b")'), 'being saved as "a"'],
    ['a', 42, 'not text'],
    ['fixed', '2', '@Overridable'],
  ])('refuses %s as %j, and writes nothing', async (name, source, message) => {
    const { scripts, userLibrary } = await boot({ app: { 'fixed.js': '1' }, user: { 'a.js': '1' } });
    await expect(scripts.save(name, source)).rejects.toThrow(message);
    expect([filesIn(userLibrary), readFileSync(join(userLibrary, 'a.js'), 'utf8')]).toEqual([['a.js'], '1']);
    expect(scripts.problems()).toEqual([]);
  });

  it("never overwrites another script's file, even one that has only just arrived", async () => {
    const { scripts, userLibrary } = await boot({ user: { 'b.js': '1' } });
    writeFiles(userLibrary, { 'a.js': script('@Name("one")'), 'b.ts': script('@Name("two")') });
    await expect(scripts.save('a', '1')).rejects.toThrow('would overwrite');
    await expect(scripts.save('b', '1 as number')).rejects.toThrow('would overwrite');
  });

  it('applies overlapping calls in order', async () => {
    const { scripts, userLibrary } = await boot({ user: {} });
    await Promise.all([scripts.save('a', '1'), scripts.remove('a'), scripts.save('A', '2'), scripts.save('a', '3')]);
    expect([filesIn(userLibrary), await scripts.run('a')]).toEqual([['A.js'], 3]);
  });
});

describe('broken files', () => {
  it('can be repaired and removed by name', async () => {
    const { scripts, userLibrary } = await boot({ user: { 'a.js': '(', 'other.js': script('@Name("b")', '(') } });
    await scripts.save('a', '1');
    await scripts.remove('b');
    expect([filesIn(userLibrary), scripts.problems()]).toEqual([['a.js'], []]);
  });
});

describe('what is out of reach', () => {
  it('is the application library', async () => {
    const app = { 'a.js': '1' };
    const { scripts } = await boot({ app, user: {} });
    await expect(scripts.remove('a')).rejects.toMatchObject({ code: 'LIBRARY_WRITE_FAILED' });
    await expect(scripts.remove('b')).rejects.toMatchObject({ code: 'SCRIPT_NOT_FOUND' });
    await expect((await boot({ app })).scripts.save('b', '1')).rejects.toThrow('`userLibrary`');
  });

  it('is every file that a name should not lead to', async () => {
    const parent = tempFolder({ 'outside.js': '1', 'user/_helper.js': '1', 'user/.hidden.js': '1' });
    const { scripts } = await boot({ options: { userLibrary: join(parent, 'user') } });
    const before = filesIn(parent);
    const paths = ['../outside', '..\\outside', join(parent, 'outside'), '..', '.hidden', '_helper', 'C:outside'];
    for (const name of [...paths, '', ' ', 'a\0', 'a\n', 'nul', 'a.spec', '__proto__', 'x'.repeat(300), null, ['a']]) {
      await expect(scripts.save(name, '2')).rejects.toMatchObject({ code: 'INVALID_SCRIPT_NAME' });
      await expect(scripts.remove(name)).rejects.toMatchObject({ code: expect.stringMatching(/NAME|NOT_FOUND/) });
      await expect(scripts.run(name)).rejects.toMatchObject({ code: 'SCRIPT_NOT_FOUND' });
    }
    expect([filesIn(parent), readFileSync(join(parent, 'outside.js'), 'utf8')]).toEqual([before, '1']);
  });

  it('is whatever a link points to', async () => {
    const outside = tempFolder({ 'a.js': '1' });
    const { scripts, userLibrary } = await boot({ user: {} });
    symlinkSync(join(outside, 'a.js'), join(userLibrary, 'file.js'));
    symlinkSync(outside, join(userLibrary, 'folder'));
    await scripts.reload();
    await scripts.save('file', '2');
    await expect(scripts.save('folder.a', '2')).rejects.toThrow('leads out of the library');
    await expect(scripts.remove('folder.a')).rejects.toThrow('leads out of the library');
    expect([await scripts.run('file'), readFileSync(join(outside, 'a.js'), 'utf8')]).toEqual([2, '1']);
  });
});
