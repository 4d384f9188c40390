import { Inject, Injectable } from '@nestjs/common';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { describe, expect, test } from 'vitest';
import { ScriptService } from '../../lib/index.js';
import { boot } from '../support/app.js';

const as = (...roles) => ({ caller: { name: 'clerk', roles } });
const denied = { code: 'ACCESS_DENIED' };
const ADMIN_ONLY = '/** @RolesAllowed({"admin", "ops"}) */ $STATE.runs = ($STATE.runs ?? 0) + 1';

@Injectable()
class Relay {
  later;

  constructor(@Inject(ScriptService) private readonly scripts: ScriptService) {}

  async call(name) {
    await new Promise((resolve) => setTimeout(resolve, 1));
    return this.scripts.run(name);
  }

  callLater(name) {
    this.later = new Promise((resolve) => setTimeout(resolve, 400))
      .then(() => this.scripts.run(name))
      .catch((error) => error);
  }
}

describe('role checks', () => {
  test('a caller needs one of the roles, and the system needs none', async () => {
    const { scripts } = await boot({ app: { 'purge.js': ADMIN_ONLY } });
    await expect(scripts.run('purge', {}, as('sales'))).rejects.toThrow(/"clerk" may not run.*\["admin","ops"\]/);
    await expect(scripts.run('purge', { bad: 1 }, { caller: { name: 'clerk' } })).rejects.toMatchObject(denied);
    expect(await scripts.run('purge', {}, as('ops'))).toBe(1);
    expect(await scripts.run('purge')).toBe(2);
    await expect(scripts.evaluate(ADMIN_ONLY, {}, as())).rejects.toMatchObject(denied);
  });

  test('@DenyAll refuses the system and triggers too', async () => {
    const { scripts, app, logs } = await boot({
      app: { 'never.js': '/** @DenyAll @Observes("x") */ $LOG.info("ran")' },
      imports: [EventEmitterModule.forRoot()],
    });
    await expect(scripts.run('never')).rejects.toMatchObject(denied);
    await app.get(EventEmitter2).emitAsync('x');
    expect(logs.map(({ message }) => message)).not.toContain('ran');
    expect(logs.at(-1).message).toContain('@DenyAll');
  });

  test('a triggered script without a role annotation is run by hand only by an editor', async () => {
    const { scripts } = await boot({
      app: {
        'tick.js': '/** @Schedule("@yearly") */ 1',
        'open.js': '/** @Schedule("@yearly") @PermitAll */ 2',
        'outer.js': '$SCRIPTS.run("tick")',
      },
    });
    await expect(scripts.run('tick', {}, as('script-operator'))).rejects.toThrow(/has a trigger/);
    expect(await scripts.run('tick', {}, as('script-admin'))).toBe(1);
    expect(await scripts.run('open', {}, as())).toBe(2);
    expect(await scripts.run('outer', {}, as())).toBe(1);
  });

  test("an override keeps its original's security and gains none of its own", async () => {
    const { scripts } = await boot({
      app: { 'rule.js': '/** @Overridable @RolesAllowed("sales") */ 1', 'purge.js': ADMIN_ONLY },
      user: { 'rule.js': '/** @PermitAll @RunAs("admin") */ $SCRIPTS.run("purge")' },
    });
    await expect(scripts.run('rule', {}, as())).rejects.toThrow(/script "rule"/);
    await expect(scripts.run('rule', {}, as('sales'))).rejects.toThrow(/script "purge"/);
  });

  test.each([null, 'admin', {}, { name: ' ' }, { name: 'a', roles: 'admin' }])(
    'the caller %j is refused',
    async (caller) => {
      const { scripts } = await boot({ app: { 'purge.js': ADMIN_ONLY } });
      await expect(scripts.run('purge', {}, { caller } as any)).rejects.toMatchObject({ code: 'INVALID_OPTIONS' });
    },
  );

  test.each([
    ['@PermitAll @DenyAll', 'exclude each other'],
    ['@RolesAllowed({})', 'names no role'],
  ])('%s does not load', async (header, message) => {
    await expect(boot({ app: { 'a.js': `/** ${header} */` } })).rejects.toThrow(message);
  });
});

describe('the caller', () => {
  test('is what $RUN shows, and cannot be changed from the script', async () => {
    const { scripts } = await boot({
      app: {
        'who.js':
          '[$RUN.caller, $RUN.getCallerPrincipal().getName(), $RUN.isCallerInRole("a"), $RUN.isCallerInRole("b")]',
        'climb.js': '$RUN.caller.roles.push("admin")',
      },
    });
    expect(await scripts.run('who', {}, as('a'))).toEqual([{ name: 'clerk', roles: ['a'] }, 'clerk', true, false]);
    expect(await scripts.run('who')).toEqual([undefined, 'system', true, true]);
    await expect(scripts.run('climb', {}, as())).rejects.toThrow(TypeError);
  });

  test('follows the run through $SCRIPTS, services and work that outlives it, and no further', async () => {
    const { scripts, app } = await boot({
      providers: [Relay],
      app: {
        'purge.js': ADMIN_ONLY,
        'direct.js': '$SCRIPTS.run("purge")',
        'relayed.js': '/** @Inject Relay relay */ relay.call("purge")',
        'late.js': '/** @Inject Relay relay */ relay.callLater("purge")',
      },
    });
    await expect(scripts.run('direct', {}, as())).rejects.toMatchObject(denied);
    const [refused, system] = await Promise.allSettled([scripts.run('relayed', {}, as()), scripts.run('relayed')]);
    expect([refused, system]).toMatchObject([{ reason: denied }, { value: 1 }]);
    await scripts.run('late', {}, as());
    expect(await app.get(Relay).later).toMatchObject(denied);
    expect(await scripts.run('purge')).toBe(2);
  });

  test('takes the role of @RunAs in called scripts only', async () => {
    const { scripts } = await boot({
      providers: [Relay],
      app: {
        'who.js': '$RUN.caller',
        'lift.js': `/** @RunAs("admin") @Inject Relay relay */
          [$RUN.caller?.roles, await $SCRIPTS.run("who"), await relay.call("who")]`,
      },
    });
    const lifted = { name: 'clerk', roles: ['admin'] };
    expect(await scripts.run('lift', {}, as('sales'))).toEqual([['sales'], lifted, lifted]);
    expect((await scripts.run<any[]>('lift'))[2]).toEqual({ name: 'system', roles: ['admin'] });
  });

  test('of an observer is the system', async () => {
    const { scripts, logs } = await boot({
      app: {
        'emit.js': '/** @Inject EventEmitter2 events */ events.emitAsync("x")',
        'hear.js': '/** @Observes("x") @RolesAllowed("admin") */ $LOG.info($RUN.getCallerPrincipal().name)',
      },
    });
    await scripts.run('emit', {}, as());
    expect(logs.at(-1)).toMatchObject({ context: 'script.hear', message: 'system' });
  });
});
