import { Inject, Injectable } from '@nestjs/common';
import { describe, expect, it } from 'vitest';
import { ScriptService } from '../../../lib/index.js';
import { bootDesk, REFUND, script } from './support.js';

@Injectable()
class Clerk {
  constructor(@Inject(ScriptService) private readonly scripts: ScriptService) {}

  refund() {
    return this.scripts.run('refund');
  }
}

const REQUIRED = { code: 'APPROVAL_REQUIRED' };

describe('a script that requires approval', () => {
  it('is refused to code, to other scripts and to the services that they call', async () => {
    const app = {
      'refund.js': REFUND,
      'direct.js': 'await $SCRIPTS.run("refund")',
      'indirect.js': '/** @Inject Clerk clerk */\nawait clerk.refund()',
    };
    const { scripts, call, entries } = await bootDesk({ app, providers: [Clerk] });
    for (const name of ['refund', 'direct', 'indirect']) {
      await expect(scripts.run(name)).rejects.toMatchObject(REQUIRED);
      await expect(scripts.run(name, {}, { dryRun: true })).rejects.toMatchObject(REQUIRED);
    }
    await expect(scripts.evaluate(REFUND)).rejects.toMatchObject(REQUIRED);
    expect((await call('admin', 'POST', 'api/scripts/indirect/runs', {})).body.error).toMatchObject(REQUIRED);
    expect(entries).toEqual([]);
  });

  it('waits when code starts it for a caller, with the parameters of that moment', async () => {
    const app = { 'refund.js': script(['@RequiresApproval', '@Param integer[] ids'], 'ids') };
    const { scripts, approve, reaches, entries } = await bootDesk({ app });
    const ids = [1];
    await expect(scripts.start('refund', { ids })).rejects.toMatchObject(REQUIRED);
    const { id, status } = await scripts.start('refund', { ids }, { caller: { name: 'ann', roles: [] } });
    expect(status).toBe('pending-approval');
    ids.push(2);
    await approve(id);
    await reaches(id, 'succeeded');
    expect(entries).toEqual([[1]]);
  });

  it('does not pass its approval on, not even to itself', async () => {
    const calling = (name) => `/** @RequiresApproval */\nawait $SCRIPTS.run("${name}")`;
    const app = { 'refund.js': REFUND, 'outer.js': calling('refund'), 'again.js': calling('again') };
    const { ask, approve, reaches, entries } = await bootDesk({ app });
    for (const name of ['outer', 'again']) {
      const { id } = await ask({}, name);
      await approve(id);
      expect((await reaches(id, 'failed')).error).toMatchObject(REQUIRED);
    }
    expect(entries).toEqual([]);
  });

  it('still does when an override leaves the annotation out', async () => {
    const app = { 'refund.js': script(['@RequiresApproval', '@Overridable']) };
    const { scripts, ask, entries } = await bootDesk({ app, user: { 'refund.js': script([]) } });
    await expect(scripts.run('refund')).rejects.toMatchObject(REQUIRED);
    await ask();
    expect(entries).toEqual([]);
  });

  it('waits as a dry run, and is approved as one only, unless it exempts dry runs', async () => {
    const app = {
      'refund.js': script(['@RequiresApproval'], '$RUN.dryRun'),
      'lenient.js': script(['@RequiresApproval(dryRun = true)'], '"lenient"'),
    };
    const { ask, approve, reaches, scripts, entries } = await bootDesk({ app });
    const { id } = await ask({ dryRun: true });
    await scripts.run('lenient', {}, { dryRun: true });
    await ask({}, 'lenient');
    await approve(id);
    await reaches(id, 'succeeded');
    expect(entries).toEqual(['lenient', true]);
  });

  it('waits as evaluated source too', async () => {
    const { call, pending, approve, reaches, entries } = await bootDesk();
    const { id } = pending(await call('admin', 'POST', 'api/eval', { source: REFUND, params: { amount: 2 } }));
    expect(entries).toEqual([]);
    await approve(id);
    await reaches(id, 'succeeded');
    expect(entries).toEqual([2]);
  });
});
