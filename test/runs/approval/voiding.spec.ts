import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeFiles } from '../../support/app.js';
import { bootDesk, REFUND, script } from './support.js';

describe('an edit', () => {
  it('of the script, or its removal, voids a request at once', async () => {
    const { ask, scripts, reaches, approve, auditOf, entries } = await bootDesk({
      app: {},
      user: { 'refund.js': REFUND },
    });
    const first = await ask();
    await scripts.save('refund', `${REFUND}// edited`);
    await scripts.save('refund', REFUND);
    expect((await reaches(first.id, 'rejected')).error.message).toContain('has changed');
    expect(await approve(first.id)).toMatchObject({ status: 409, body: { message: expect.stringContaining('void') } });
    expect(await auditOf(first.id)).toEqual(['operator request', 'system void']);

    const second = await ask();
    await scripts.remove('refund');
    expect((await reaches(second.id, 'rejected')).error.message).toContain('removed');
    expect(entries).toEqual([]);
  });

  it('of a helper, which the approver can read, voids it too', async () => {
    const user = {
      'refund.js': script(['@RequiresApproval', '@import { rate } from "./_lib/rate.js"'], 'rate'),
      '_lib/rate.js': 'import rates from "./rates.json";\nexport const rate = rates.usual;',
      '_lib/rates.json': '{"usual":2}',
    };
    const { ask, read, scripts, reaches, userLibrary } = await bootDesk({ app: {}, user });
    const { id, revision } = await ask();
    const helper = (path) => `\n\n// Helper of revision ${revision}: ${path}\n${user[path]}`;
    expect((await read(id)).source).toBe(user['refund.js'] + helper('_lib/rate.js') + helper('_lib/rates.json'));
    writeFiles(userLibrary, { '_lib/rates.json': '{"usual":200}' });
    await scripts.reload();
    await reaches(id, 'rejected');
  });
});

describe('after a restart', () => {
  const PAY = script(
    ['@RequiresApproval', '@Param(secret = true) string key', '@Param integer amount'],
    '[key, amount]',
  );
  const params = { key: 'open-sesame-77', amount: 3 };

  it('a request runs as asked, unless its text or the roles have changed', async () => {
    const staff = script(['@RequiresApproval', '@RolesAllowed("staff")']);
    const app = { 'refund.js': REFUND, 'edited.js': REFUND, 'staff.js': staff };
    const before = await bootDesk({ app, options: { descriptor: { roles: { staff: ['script-operator'] } } } });
    const kept = await before.ask({ params: { amount: 9 } });
    const [edited, unfit] = [await before.ask({}, 'edited'), await before.ask({}, 'staff')];
    await before.close();

    const after = await bootDesk({ app: { ...app, 'edited.js': `${REFUND};` }, options: { store: before.store } });
    expect((await after.read(edited.id)).status).toBe('rejected');
    expect((await after.approve(unfit.id)).status).toBe(409);
    expect((await after.read(unfit.id)).error.message).toContain('may not run');
    await after.approve(kept.id);
    await after.reaches(kept.id, 'succeeded');
    expect(after.entries).toEqual([9]);
  });

  it('a request with a secret is interrupted; until then only its own process can approve it', async () => {
    const app = { 'pay.js': PAY };
    const home = await bootDesk({ app });
    const other = await bootDesk({ app, options: { store: home.store } });
    const [approved, left] = [await home.ask({ params }, 'pay'), await home.ask({ params }, 'pay')];
    const refusal = await other.approve(approved.id);
    expect([refusal.status, refusal.body.message]).toEqual([409, expect.stringContaining('secret parameter')]);
    const answer = await home.approve(approved.id);
    const shown = [approved, answer.body, await home.reaches(approved.id, 'succeeded')];
    expect(home.entries).toEqual([[params.key, 3]]);
    await Promise.all([home.close(), other.close()]);

    const folder = dirname(home.store.database);
    const stored = readdirSync(folder).map((file) => readFileSync(join(folder, file), 'latin1'));
    expect(JSON.stringify([shown, home.logs, stored]).includes(params.key)).toBe(false);
    await (await bootDesk({ app, options: { store: home.store } })).reaches(left.id, 'interrupted');
  });
});

it('runs once when two processes approve together', async () => {
  const one = await bootDesk();
  const two = await bootDesk({ options: { store: one.store } });
  const { id } = await one.ask();
  const answers = await Promise.all([one.approve(id, 'admin'), two.approve(id, 'admin2')]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
  await one.reaches(id, 'succeeded');
  expect([...one.entries, ...two.entries]).toEqual([5]);
});
