import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../../support/app.js';
import { bootDesk, script } from './support.js';

const bootStrict = (user = {}) => bootDesk({ user, options: { http: { approveSource: true } } });
const MARKS_LOADING = 'require("node:fs").writeFileSync(__dirname + "/loaded", ""); exports.answer = 42;';

describe('with approveSource', () => {
  it('every evaluation waits, and is tied to its helpers', async () => {
    const desk = await bootStrict({ '_rate.js': 'export const rate = 2;' });
    const source = script(['@import { rate } from "./_rate.js"'], 'rate');
    const evaluate = async (dryRun) => desk.pending(await desk.call('admin', 'POST', 'api/eval', { source, dryRun }));
    const [real, dry] = [await evaluate(false), await evaluate(true)];
    expect(real.source).toContain('export const rate = 2;');
    expect(desk.entries).toEqual([]);
    await desk.approve(real.id);
    await desk.reaches(real.id, 'succeeded');

    writeFiles(desk.userLibrary, { '_rate.js': 'export const rate = 3;' });
    expect((await desk.approve(dry.id)).status).toBe(409);
    expect((await desk.read(dry.id)).status).toBe('rejected');
    expect(desk.entries).toEqual([2]);
  });

  it('a save and a delete wait, and are made in the name of the requester', async () => {
    const { call, pending, approve, userLibrary, scripts, read } = await bootStrict({ '_a.js': 'export const a = 7;' });
    const file = join(userLibrary, 'seven.js');
    const source = 'import { a } from "./_a.js";\na';
    const save = pending(await call('admin', 'PUT', 'api/scripts/seven', { source, reason: 'Needed' }));
    expect(save).toMatchObject({ action: 'save', reason: 'Needed', source: expect.stringContaining('a = 7') });
    expect(existsSync(file)).toBe(false);
    expect((await approve(save.id, 'admin')).status).toBe(403);
    expect((await approve(save.id)).body).toMatchObject({ status: 'succeeded', approvedBy: 'admin2' });
    expect((await read(save.id)).status).toBe('succeeded');
    expect(readFileSync(file, 'utf8')).toBe(source);
    expect((await call('admin', 'GET', 'api/scripts/seven/revisions')).body.items[0].author).toBe('admin');

    const removal = pending(await call('admin', 'DELETE', 'api/scripts/seven'));
    expect(await scripts.run('seven')).toBe(7);
    expect((await approve(removal.id)).body.status).toBe('succeeded');
    expect(existsSync(file)).toBe(false);
  });

  it('a pending edit is voided when the script or a helper changes underneath it', async () => {
    const desk = await bootStrict({ 'rule.js': '1', '_a.js': 'export const a = 7;' });
    const put = async (name, source) =>
      desk.pending(await desk.call('admin', 'PUT', `api/scripts/${name}`, { source }));
    const [first, second] = [await put('rule', '2'), await put('RULE', '3')];
    const removal = desk.pending(await desk.call('admin', 'DELETE', 'api/scripts/rule'));
    const [creation, importer] = [await put('fresh', '4'), await put('importer', 'import { a } from "./_a.js";\na')];
    await desk.approve(first.id);
    await desk.scripts.save('fresh', '5');
    for (const { id } of [second, removal, creation]) await desk.reaches(id, 'rejected');
    expect([await desk.scripts.run('rule'), await desk.scripts.run('fresh')]).toEqual([2, 5]);

    writeFiles(desk.userLibrary, { '_a.js': 'export const a = 8;' });
    expect((await desk.approve(importer.id)).status).toBe(409);
    expect(existsSync(join(desk.userLibrary, 'importer.js'))).toBe(false);
  });

  it('what could never be carried out is refused at once', async () => {
    const { call } = await bootStrict({ 'rule.js': '1' });
    for (const source of ['1 +', '/** @Inject Nothing n */', 'import "no-such-package";']) {
      expect((await call('admin', 'PUT', 'api/scripts/rule', { source })).status).toBe(400);
      expect((await call('admin', 'POST', 'api/eval', { source })).status).toBe(400);
    }
    expect((await call('admin', 'PUT', 'api/scripts/rule', { source: '2' }, { 'if-match': '"old"' })).status).toBe(412);
    expect((await call('admin', 'DELETE', 'api/scripts/missing')).status).toBe(404);
    expect((await call('admin', 'GET', 'api/runs')).body.items).toEqual([]);
  });

  it('no package is loaded before approval', async () => {
    const desk = await bootStrict({ 'node_modules/marker/index.js': MARKS_LOADING });
    const wasLoaded = () => existsSync(join(desk.userLibrary, 'node_modules/marker/loaded'));
    const requests: any[] = [];
    for (const source of [
      'import { answer } from "marker";\nanswer',
      '/** @import marker.answer */\nanswer',
      '/** @Inject marker.Thing thing */',
    ]) {
      requests.push(desk.pending(await desk.call('admin', 'POST', 'api/eval', { source })));
      desk.pending(await desk.call('admin', 'PUT', 'api/scripts/rule', { source }));
    }
    expect(wasLoaded()).toBe(false);
    await desk.approve(requests[0].id);
    expect((await desk.reaches(requests[0].id, 'succeeded')).result).toBe(42);
    expect(wasLoaded()).toBe(true);
    expect((await desk.approve(requests[2].id)).body.message).toContain('cannot be evaluated');
  });

  it('a URL is no import, however it is spaced', async () => {
    const { call, userLibrary } = await bootStrict({ '_outside/marker.cjs': MARKS_LOADING });
    const { href } = pathToFileURL(join(userLibrary, '_outside/marker.cjs'));
    for (const url of ['data:text/javascript,1', ' data:text/javascript,1', href, ` ${href}`, `f\t${href.slice(1)}`]) {
      const source = `import ${JSON.stringify(url)};`;
      const { status, body } = await call('admin', 'POST', 'api/eval', { source });
      expect([status, body.message]).toEqual([400, expect.stringContaining('is a path or URL')]);
    }
    expect(existsSync(join(userLibrary, '_outside/loaded'))).toBe(false);
  });
});
