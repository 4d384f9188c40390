import { ModuleRef } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { describe, expect, it } from 'vitest';
import { boot } from '../../support/app.js';
import { classNamed, moduleNamed, problemOf, resultOf, script } from './support.js';

class CartService {}
abstract class Calculator {}
class FastCalculator extends Calculator {}
class SlowCalculator extends Calculator {}

describe('@Inject', () => {
  it("gives the app's instance, even from a module that does not export it", async () => {
    const { app, scripts } = await boot({
      imports: [moduleNamed('CartModule', { providers: [CartService] })],
      app: { 'probe.js': script('@Inject CartService carts', 'carts') },
    });
    expect(await scripts.run('probe')).toBe(app.get(CartService));
  });

  it('finds string, symbol and abstract class tokens', async () => {
    const providers = [
      { provide: 'URL', useValue: 'by string' },
      { provide: Symbol('KEY'), useValue: 'by symbol' },
      { provide: Calculator, useClass: FastCalculator },
    ];
    const header = ['@Inject("URL") string a', '@Inject @Named("KEY") string b', '@Inject Calculator c'];
    expect(await resultOf(header, '[a, b, c]', { providers })).toEqual([
      'by string',
      'by symbol',
      expect.any(FastCalculator),
    ]);
  });

  it.each([
    [{ useValue: 0 }, 0],
    [{ useValue: false }, false],
    [{ useValue: null }, null],
    [{ useValue: Promise.resolve('later') }, 'later'],
    [{ useFactory: () => '' }, ''],
    [{ useFactory: async () => 'made' }, 'made'],
    [{ useExisting: 'OTHER' }, 'aliased'],
  ])('gives what Nest would for %o', async (recipe, expected) => {
    const providers = [
      { provide: 'X', ...recipe },
      { provide: 'OTHER', useValue: 'aliased' },
    ];
    expect(await resultOf('@Inject("X") Thing x', '[x]', { providers })).toEqual([expected]);
  });

  it('honours overrideProvider', async () => {
    const override = (builder) => builder.overrideProvider(CartService).useValue('fake');
    expect(await resultOf('@Inject CartService c', 'c', { providers: [CartService], override })).toBe('fake');
  });

  it('gives undefined for a missing optional provider', async () => {
    expect(await resultOf('@Inject @Optional Audit audit', 'typeof audit')).toBe('undefined');
  });

  it('gives a ModuleRef, although every module has its own', async () => {
    expect(await resultOf('@Inject ModuleRef ref', 'ref')).toBeInstanceOf(ModuleRef);
  });

  it("is not confused by an app class that is named like one of the module's own", async () => {
    const namesake = classNamed('HostContainer');
    expect(await resultOf('@Inject HostContainer h', 'h', { providers: [namesake] })).toBeInstanceOf(namesake);
  });

  it('points at a misspelt type and suggests the right one', async () => {
    expect(await problemOf('@Inject CartServce carts', { providers: [CartService] })).toMatchObject({
      line: 2,
      column: 12,
      message: expect.stringContaining('Did you mean "CartService"?'),
    });
  });

  it('names the token under which a class is provided', async () => {
    const providers = [{ provide: 'CARTS', useClass: CartService }];
    expect((await problemOf('@Inject CartService c', { providers })).message).toContain('@Inject("CARTS")');
  });
});

describe('several matching providers', () => {
  const [BillingClient, MailClient] = [classNamed('Client'), classNamed('Client')];
  const billing = moduleNamed('BillingModule', { providers: [BillingClient] });
  const imports = [billing, moduleNamed('MailModule', { providers: [MailClient] })];
  const holding = (name, useValue, exports: unknown[] = []) =>
    moduleNamed(name, { providers: [{ provide: CartService, useValue }], exports });

  it('names both classes of one name, and how to choose', async () => {
    const { message } = await problemOf('@Inject @Optional Client c', { imports });
    expect(message).toMatch(/Client in BillingModule and Client in MailModule.*module = "BillingModule".*packages/);
  });

  it('lets the module choose', async () => {
    const client = await resultOf('@Inject(module = "BillingModule") Client c', 'c', { imports });
    expect(client).toBeInstanceOf(BillingClient);
  });

  it.each(['mail.Client', 'mail.*'])('lets @import %s choose', async (path) => {
    const options = { packages: { mail: { Client: MailClient } } };
    const client = await resultOf([`@import ${path}`, '@Inject Client c'], 'c', { imports, options });
    expect(client).toBeInstanceOf(MailClient);
  });

  it('lets no namesake stand in for an imported class', async () => {
    const settings = { imports: [billing], options: { packages: { mail: { Client: MailClient } } } };
    const { message } = await problemOf(['@import mail.Client', '@Inject Client c'], settings);
    expect(message).toContain('is not the class of that name that BillingModule provides');
  });

  it('suggests the module that was meant', async () => {
    const { message } = await problemOf('@Inject(module = "BilingModule") Client c', { imports });
    expect(message).toContain('Did you mean "BillingModule"?');
  });

  it('does not guess between two instances of one class', async () => {
    const { message } = await problemOf('@Inject CartService c', { imports: [holding('A', 1), holding('B', 2)] });
    expect(message).toContain('CartService in A and CartService in B');
  });

  it('takes the only exported one, or the only value', async () => {
    const run = (...modules) => resultOf('@Inject CartService c', 'c', { imports: modules });
    expect(await run(holding('A', 1, [CartService]), holding('B', 2))).toBe(1);
    expect(await run(holding('A', 3), holding('B', 3))).toBe(3);
  });

  it('takes what the named module imports', async () => {
    const shop = moduleNamed('Shop', { imports: [holding('Carts', 1, [CartService])] });
    const settings = { imports: [shop, holding('Carts', 2, [CartService])] };
    expect(await resultOf('@Inject(module = "Shop") CartService c', 'c', settings)).toBe(1);
  });
});

describe('@EJB', () => {
  it('finds the one provider that extends the type', async () => {
    expect(await resultOf('@EJB Calculator c', 'c', { providers: [FastCalculator] })).toBeInstanceOf(FastCalculator);
  });

  it('prefers the token to a subclass', async () => {
    const providers = [FastCalculator, { provide: Calculator, useClass: SlowCalculator }];
    expect(await resultOf('@EJB Calculator c', 'c', { providers })).toBeInstanceOf(SlowCalculator);
  });

  it('asks for a bean name when two extend it, and follows one', async () => {
    const providers = [{ provide: 'Fast', useClass: FastCalculator }, SlowCalculator];
    expect((await problemOf('@EJB Calculator c', { providers })).message).toContain('@EJB(beanName = "Fast")');
    const header = ['@EJB(beanName = "Fast") Calculator a', '@EJB(beanName = "SlowCalculator") Calculator b'];
    expect(await resultOf(header, '[a, b]', { providers })).toEqual([
      expect.any(FastCalculator),
      expect.any(SlowCalculator),
    ]);
  });
});

describe('the emitter and the scheduler registry', () => {
  const probe = script(['@Inject EventEmitter2 events', '@Inject SchedulerRegistry jobs'], '[events, jobs]');

  it("are the host's own when it has them", async () => {
    const importsAfter = [EventEmitterModule.forRoot(), ScheduleModule.forRoot()];
    const { app, scripts } = await boot({ importsAfter, app: { 'probe.js': probe } });
    const [events, jobs] = await scripts.run('probe');
    expect(events).toBe(app.get(EventEmitter2));
    expect(jobs).toBe(app.get(SchedulerRegistry));
  });

  it('are otherwise shared by the scripts of one app, and by no other app', async () => {
    const imported = `import { EventEmitter2 } from '@nestjs/event-emitter';\n${probe}`;
    const one = await boot({ app: { 'a.js': probe, 'b.js': imported } });
    const other = await boot({ app: { 'a.js': probe } });
    const [a, b, foreign] = [await one.scripts.run('a'), await one.scripts.run('b'), await other.scripts.run('a')];
    expect(a).toEqual([expect.any(EventEmitter2), expect.any(SchedulerRegistry)]);
    for (const index of [0, 1]) {
      expect(b[index]).toBe(a[index]);
      expect(foreign[index]).not.toBe(a[index]);
    }
  });
});
