import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { Engine } from '../../../lib/engine.js';
import { eventually, failureOf, messages, script } from '../../module/support.js';
import { boot, writeFiles } from '../../support/app.js';
import { ADA, site } from './support.js';

describe('revisions', () => {
  it('records each change once, with its author, and audits it', async () => {
    const { folder, start } = site();
    const { scripts, edits, history, revisions, audit } = await start();
    expect(await edits.save('a', '1', { by: ADA, approvedBy: 'bob' })).toEqual({ created: true });
    await scripts.save('A', '2');
    expect(await edits.save('a', '2', { by: ADA })).toEqual({ created: false });
    await scripts.save('a', '3 as number');
    // Once the watcher has reported this file, it has seen the saves too.
    writeFiles(folder, { 'b.js': '1' });
    await eventually(async () => expect(await history('b')).toEqual([[null, '1']]));
    await edits.remove('a', { by: ADA });
    rmSync(join(folder, 'b.js'));
    await eventually(async () => expect(await history('b')).toHaveLength(2));

    expect(await history('a')).toEqual([
      ['ada', '1'],
      ['system', '2'],
      ['system', '3 as number'],
      ['ada', null],
    ]);
    const [first, , typed] = await revisions('a');
    expect([first.path, typed.path]).toEqual(['a.js', 'a.ts']);
    expect(Date.now() - Date.parse(first.time)).toBeLessThan(60_000);
    const entries = await audit();
    expect(entries[0].detail).toBe(`revision ${first.revision}, approved by bob`);
    expect(entries.map(({ actor, action, script }) => `${actor} ${action} ${script}`)).toEqual([
      'ada save a',
      'system save a',
      'ada save a',
      'system save a',
      'null save b',
      'ada delete a',
      'null delete b',
    ]);
  });

  it('catches up with what happened while the app was down', async () => {
    const importer = 'import { n } from "./_n.js"; n';
    const moved = script('@Name("moved")');
    const { folder, start } = site({
      'same.js': '1',
      'edited.js': '1',
      'gone.js': '1',
      'broken.js': '1',
      'here.js': moved,
      'importer.js': importer,
      '_n.js': 'export const n = 1;',
    });
    await (await start()).close();
    writeFiles(folder, { 'edited.js': '2', 'new.js': '1', 'broken.js': '1 +', '_n.js': 'export const n = 2;' });
    rmSync(join(folder, 'gone.js'));
    renameSync(join(folder, 'here.js'), join(folder, 'there.js'));
    await (await start()).close();

    const { revisions } = await start();
    const expected = {
      same: ['1'],
      edited: ['1', '2'],
      gone: ['1', null],
      new: ['1'],
      broken: ['1', '1 +'],
      moved: [moved, moved],
      importer: [importer, importer],
    };
    for (const [name, sources] of Object.entries(expected)) {
      expect(await revisions(name)).toMatchObject(sources.map((source) => ({ source, author: null })));
    }
  });

  it('deletes nothing from history in an app without the user library', async () => {
    const { start } = site({ 'a.js': '1' });
    await (await start()).close();
    const { history } = await start({ options: { userLibrary: undefined } });
    expect(await history('a')).toEqual([[null, '1']]);
  });

  it('says in the audit that a file could not be written', async () => {
    const { folder, start } = site();
    const { edits, audit, history } = await start();
    mkdirSync(join(folder, 'a.js'));
    expect((await failureOf(edits.save('a', '1', { by: ADA }))).code).toBe('LIBRARY_WRITE_FAILED');
    await eventually(async () => expect(await audit()).toMatchObject([{ outcome: 'allowed' }, { outcome: 'refused' }]));
    expect(await history('a')).toEqual([]);
  });
});

describe('ifMatch', () => {
  it('lets one of several saves from the same revision through', async () => {
    const { edits, scripts, history } = await site({ 'a.js': '0' }).start();
    const ifMatch = await edits.check('a', '0', {});
    const saves = ['1', '2', '3'].map((source) => edits.save('a', source, { by: ADA, ifMatch }));
    const outcomes = (await Promise.allSettled(saves)).map((each: any) => each.reason?.code);
    expect(outcomes).toEqual([undefined, 'EDIT_CONFLICT', 'EDIT_CONFLICT']);
    for (const refused of [
      () => edits.remove('a', { ifMatch }),
      () => edits.checkRemoval('a', { ifMatch }),
      () => edits.check('a', '4', { ifMatch: null }),
      () => edits.save('b', '4', { ifMatch: '*' }),
    ]) {
      expect((await failureOf(refused())).code).toBe('EDIT_CONFLICT');
    }
    expect(await scripts.run('a')).toBe(1);
    expect(await history('a')).toEqual([
      [null, '0'],
      ['ada', '1'],
    ]);
  });

  it('sees an edit on disk that the watcher has not reported', async () => {
    const { folder, start } = site({ 'a.js': '0' });
    const { edits, history } = await start();
    const ifMatch = await edits.check('a', '0', {});
    writeFiles(folder, { 'a.js': '1' });
    expect((await failureOf(edits.save('a', '2', { by: ADA, ifMatch }))).code).toBe('EDIT_CONFLICT');
    writeFiles(folder, { 'a.js': '3' });
    await edits.save('a', '4', { by: ADA, ifMatch: '*' });
    expect(await history('a')).toEqual([
      [null, '0'],
      [null, '1'],
      [null, '3'],
      ['ada', '4'],
    ]);
  });
});

describe('a store that is down', () => {
  it("refuses a caller's changes, and catches up with the others", async () => {
    const { folder, start } = site({ 'a.js': '0' });
    const { edits, scripts, history, audit, logs, breakStore } = await start();
    const restore = breakStore();
    for (const refused of [
      () => edits.save('a', '9', { by: ADA }),
      () => edits.remove('a', { by: ADA }),
      () => edits.setEnabled('a', false, { by: ADA }),
    ]) {
      expect((await failureOf(refused())).code).toBe('STORE_UNAVAILABLE');
    }
    expect(readdirSync(folder)).toEqual(['a.js']);
    expect(await scripts.run('a')).toBe(0);

    await scripts.save('a', '1');
    expect(readFileSync(join(folder, 'a.js'), 'utf8')).toBe('1');
    writeFiles(folder, { 'a.js': '2' });
    await scripts.reload();
    await scripts.disable('a');
    expect(messages(logs, 'error')).toEqual([expect.stringContaining('not stored yet: The store is down')]);

    restore();
    await eventually(async () =>
      expect(await history('a')).toEqual([
        [null, '0'],
        ['system', '1'],
        [null, '2'],
      ]),
    );
    expect((await audit()).map(({ actor }) => actor)).toEqual([null, 'system', null, 'system']);
  });

  it('makes saves that queue up wait for one failure, not one each', async () => {
    const { app, edits, breakStore } = await site().start();
    breakStore();
    const failures = await Promise.all(['a', 'b', 'c'].map((name) => failureOf(edits.save(name, '1', { by: ADA }))));
    expect(failures.map(({ code }) => code)).toEqual(Array(3).fill('STORE_UNAVAILABLE'));
    expect(app.get(Engine).store!.write).toHaveBeenCalledTimes(1);
  });

  it('keeps the last 10,000 audit entries', async () => {
    const { app, scripts, breakStore, close } = await site({ 'a.js': '0' }).start();
    const restore = breakStore();
    for (let count = 0; count < 10_100; count++) await (count % 2 ? scripts.enable('a') : scripts.disable('a'));
    restore();
    const write = vi.spyOn(app.get(Engine).store!, 'write');
    const entries = () => write.mock.calls.flatMap(([batch]) => batch.audit ?? []);
    await close();
    expect(entries()).toHaveLength(10_000);
  });

  it("keeps each script's newest records when too many wait, and writes them at close", async () => {
    const { start } = site({ 'a.js': '0', 'b.js': '0' });
    const { scripts, breakStore, close } = await start();
    const restore = breakStore();
    await scripts.disable('a');
    for (let count = 0; count < 150; count++) await (count % 2 ? scripts.enable('b') : scripts.disable('b'));
    restore();
    await close();
    expect((await start()).scripts.list().map(({ enabled }) => enabled)).toEqual([false, true]);
  });
});

it('checks ifMatch without a store', async () => {
  const { app } = await boot({ user: { 'a.js': '0' } });
  const failure = await failureOf(app.get(Engine).edits.save('a', '1', { ifMatch: 'stale' }));
  expect(failure.message).toContain('has changed since it was read');
});
