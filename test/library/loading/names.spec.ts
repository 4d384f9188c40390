import { renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { script } from '../../module/support.js';
import { boot, writeFiles } from '../../support/app.js';

const named = (name, more = '') => script(`@Name("${name}") ${more}`);
const holders = (scripts) => Object.fromEntries(scripts.list().map(({ name, file }) => [name, basename(file)]));
const faulty = (scripts) =>
  scripts
    .problems()
    .map(({ file }) => basename(file))
    .toSorted();

async function edit(scripts, folder, files) {
  writeFiles(folder, files);
  await scripts.reload();
}

describe('overrides', () => {
  const original = script(['@Overridable', '@Param number total'], 'total');

  it('stand in until they are removed, and need not declare every parameter', async () => {
    const { scripts } = await boot({ app: { 'price.js': original }, user: { 'Price.js': '0' } });
    expect(scripts.list()).toMatchObject([{ library: 'user', overrides: true }]);
    expect(await scripts.run('price', { total: 5 })).toBe(0);
    await scripts.remove('price');
    expect(scripts.list()).toMatchObject([{ name: 'price', library: 'application', overrides: false }]);
    expect(await scripts.run('price', { total: 5 })).toBe(5);
  });

  it('leave the original in place when they do not load', async () => {
    const { scripts } = await boot({ app: { 'price.js': original }, user: { 'price.js': '(' } });
    expect(await scripts.run('price', { total: 5 })).toBe(5);
  });

  it('last only as long as the original is @Overridable', async () => {
    const { scripts, appLibrary } = await boot({ app: { 'a.js': '"app"' }, user: { 'a.js': '"user"' } });
    expect(scripts.problems()).toMatchObject([{ message: expect.stringContaining('@Overridable') }]);
    expect(await scripts.run('a')).toBe('app');
    await edit(scripts, appLibrary, { 'a.js': script('@Overridable') });
    expect([await scripts.run('a'), scripts.problems()]).toEqual(['user', []]);
    await edit(scripts, appLibrary, { 'a.js': '"app"' });
    expect(await scripts.run('a')).toBe('app');
  });

  it("cannot slip in through an application script's failed rename", async () => {
    const { scripts, appLibrary } = await boot({
      app: { 'a.js': named('x'), 'b.js': named('y') },
      user: { 'u.js': named('x') },
    });
    await edit(scripts, appLibrary, { 'a.js': named('y') });
    expect(holders(scripts)).toEqual({ x: 'a.js', y: 'b.js' });
    expect(faulty(scripts)).toEqual(['a.js', 'u.js']);
  });
});

describe('a name', () => {
  it('stays with its holder, and passes on when that goes', async () => {
    const { scripts, userLibrary } = await boot({ user: { 'z.js': named('x') } });
    await edit(scripts, userLibrary, { 'a.js': named('X'), 'z.js': named('x', '@Singleton') });
    expect([holders(scripts), faulty(scripts)]).toEqual([{ x: 'z.js' }, ['a.js']]);
    rmSync(join(userLibrary, 'z.js'));
    await scripts.reload();
    expect([holders(scripts), faulty(scripts)]).toEqual([{ X: 'a.js' }, []]);
  });

  it('can be changed and traded', async () => {
    const { scripts, userLibrary } = await boot({
      user: { 'a.js': named('x'), 'b.js': named('y'), 'c.js': named('old') },
    });
    await edit(scripts, userLibrary, { 'a.js': named('y'), 'b.js': named('x'), 'c.js': named('new') });
    expect([holders(scripts), faulty(scripts)]).toEqual([{ x: 'b.js', y: 'a.js', new: 'c.js' }, []]);
  });

  it('is kept by a script that cannot have its new one, though another waits for it', async () => {
    const { scripts, userLibrary } = await boot({
      user: { 'a.js': named('x'), 'b.js': named('x'), 'c.js': named('y') },
    });
    await edit(scripts, userLibrary, { 'a.js': named('y') });
    expect([holders(scripts), faulty(scripts)]).toEqual([{ x: 'a.js', y: 'c.js' }, ['a.js', 'b.js']]);
  });

  it('keeps its $STATE when the file moves', async () => {
    const { scripts, userLibrary } = await boot({ user: { 'a.js': `${named('x')}$STATE.n = ($STATE.n ?? 0) + 1` } });
    await scripts.run('x');
    renameSync(join(userLibrary, 'a.js'), join(userLibrary, 'b.js'));
    await scripts.reload();
    expect(await scripts.run('x')).toBe(2);
  });
});
