import { Scope } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { ScheduleModule, SchedulerRegistry } from '@nestjs/schedule';
import { DataSource } from 'typeorm';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { boot } from '../../support/app.js';
import { classNamed, problemOf, resultOf, script } from './support.js';

afterEach(() => vi.unstubAllEnvs());

const having = (resources, settings = {}) => ({ ...settings, options: { resources } });
const config = (values) => [ConfigModule.forRoot({ ignoreEnvFile: true, load: [() => values] })];

describe('a setting', () => {
  it('is converted to the declared type', async () => {
    const cases: any[] = [
      ['int', '10\r', 10],
      ['java.lang.Long', '-9007199254740991', -9007199254740991],
      ['double', '1.5', 1.5],
      ['number', 0, 0],
      ['String', 10, '10'],
      ['string', '', ''],
      ['Boolean', 'FALSE', false],
      ['boolean', '1', true],
      ['Date', '2030-01-31', new Date('2030-01-31')],
      ['int[]', '1, 2', [1, 2]],
      ['List<String>', '["a,b"]', ['a,b']],
      ['string[]', '', []],
      ['any', { a: 1 }, { a: 1 }],
    ];
    const resources = Object.fromEntries(cases.map(([, value], index) => [`v${index}`, { value }]));
    const header = cases.map(([type], index) => `@Resource ${type} v${index}`);
    const values = await resultOf(header, `[${Object.keys(resources)}]`, having(resources));
    expect(values).toEqual(cases.map((row) => row[2]));
  });

  it('comes from resources, ConfigService, the environment or the default, in that order', async () => {
    for (const name of ['a', 'b', 'c']) vi.stubEnv(name, '3');
    const header = [...['a', 'b', 'c', 'd'].map((name) => `@Resource int ${name} = 4`), '@Resource e?: string'];
    const settings = having({ a: { value: 1 }, b: { value: undefined } }, { imports: config({ a: 2, b: 2 }) });
    expect(await resultOf(header, '[a, b, c, d, e]', settings)).toEqual([1, 2, 3, 4, undefined]);
  });

  it('is found by its lookup, with or without java:comp/env/', async () => {
    vi.stubEnv('SHOP_MAX', '3');
    const header = [
      '@Resource(name = "java:comp/env/shop.max") int a',
      '@Resource int b',
      '@Resource(lookup = "SHOP_MAX") int c',
    ];
    const settings = having({ 'java:comp/env/b': { value: 2 } }, { imports: config({ shop: { max: 1 } }) });
    expect(await resultOf(header, '[a, b, c]', settings)).toEqual([1, 2, 3]);
  });

  it('is a fresh list in each run', async () => {
    const { scripts } = await boot({ app: { 'probe.js': script('@Resource int[] sizes = {1}', 'sizes.push(2)') } });
    expect([await scripts.run('probe'), await scripts.run('probe')]).toEqual([2, 2]);
  });

  it.each([
    ['"resources"', () => having({ pin: { value: 'hunter2' } })],
    ['ConfigService', () => ({ imports: config({ pin: 'hunter2' }) })],
    ['the environment', () => void vi.stubEnv('pin', 'hunter2')],
  ])('from %s is refused without being quoted', async (origin, arrange) => {
    const problem = await problemOf('@Resource int pin = 1', arrange());
    expect(problem.message).toContain(`"pin" from ${origin} must be a whole number`);
    expect(JSON.stringify(problem)).not.toContain('hunter2');
  });
});

describe('a named resource', () => {
  it('is a value, or the provider with a token', async () => {
    const [Mailer, symbol, limits] = [classNamed('Mailer'), Symbol('PORT'), { most: 1 }];
    const providers = [Mailer, { provide: symbol, useValue: '25' }];
    const resources = { a: { token: Mailer }, b: { token: 'Mailer' }, c: { token: symbol }, d: { value: limits } };
    const header = ['@Resource Mailer a', '@Resource Mailer b', '@Resource int c', '@Resource Limits d'];
    const [a, b, c, d] = await resultOf(header, '[a, b, c, d]', having(resources, { providers }));
    expect([a, c]).toEqual([expect.any(Mailer), 25]);
    expect(b).toBe(a);
    expect(d).toBe(limits);
  });

  it('keeps the scope of its provider', async () => {
    let made = 0;
    const providers = [{ provide: 'TICKET', scope: Scope.REQUEST, useFactory: () => ++made }];
    const app = { 'probe.js': script('@Resource Ticket ticket', 'ticket') };
    const { scripts } = await boot(having({ ticket: { token: 'TICKET' } }, { app, providers }));
    expect([await scripts.run('probe'), await scripts.run('probe')]).toEqual([1, 2]);
  });

  it('is bound to its name by @Resources', async () => {
    const dataSource = new DataSource({ type: 'better-sqlite3', database: ':memory:' });
    const header = `@Resources({
      @Resource(name = "java:comp/env/jdbc/Shop", type = javax.sql.DataSource.class),
      @Resource(name = "most", lookup = "max-items", type = Integer.class)
    })`;
    const resources = { 'jdbc/Shop': { token: 'DB' }, 'max-items': { value: '5' } };
    const providers = [{ provide: 'DB', useValue: dataSource }];
    const [shop, most] = await resultOf(header, '[Shop, most]', having(resources, { providers }));
    expect(shop).toBe(dataSource);
    expect(most).toBe(5);
  });
});

it('gives $RUN as the context, and the scheduler registry as the timer service', async () => {
  const header = ['@Resource SessionContext a', '@Resource javax.ejb.EJBContext b', '@Resource TimerService timers'];
  const probe = script(header, '[a === $RUN && b === $RUN, timers]');
  const { app, scripts } = await boot({ app: { 'probe.js': probe }, imports: [ScheduleModule.forRoot()] });
  const [isRun, timers] = await scripts.run('probe');
  expect(isRun).toBe(true);
  expect(timers).toBe(app.get(SchedulerRegistry));
});

it.each([
  ['int maxItem', 'has no value. Did you mean "maxItems"?'],
  ['int constructor', 'has no value'],
  ['int maxItems = 1.5', 'The default of "maxItems" must be a whole number'],
  ['long huge', 'must be a whole number'],
  ['int blank', 'is empty'],
  ['int db', 'is a data source'],
  ['Mailer lost', 'the token "LOST", which no provider has'],
  ['Strng title', 'Did you mean "string"?'],
  ['DataSource ds = 1', 'Only a setting takes a default'],
  ['(lookup = "maxItems") DataSource ds', 'is not a data source of the app'],
])('refuses @Resource %s', async (declaration, expected) => {
  const values = { maxItems: { value: 1 }, huge: { value: '9007199254740993' }, blank: { value: '' } };
  const settings = having({ ...values, db: { dataSource: 'default' }, lost: { token: 'LOST' } });
  expect((await problemOf(`@Resource ${declaration}`, settings)).message).toContain(expected);
});
