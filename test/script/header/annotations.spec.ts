import { describe, expect, it } from 'vitest';
import { parseHeader } from '../../../lib/script/header/parse-header.js';
import { comment, headerOf } from './support.js';

describe('identity', () => {
  it.each([
    ['@Name("Expire")', { name: { value: 'Expire' } }],
    ["@NAME (value = 'Expire');", { name: { value: 'Expire' } }],
    ['@name("Expire")', { name: { value: 'Expire' } }],
    ['@Description("a \\"b\\"\\n\\u00e9 \\\\ it\'s")', { description: 'a "b"\né \\ it\'s' }],
    ['@Description("one " +\n  "two")', { description: 'one two' }],
    ['@Tags({"a", "b",})', { tags: ['a', 'b'] }],
    ['@Tags(["a", "b"])', { tags: ['a', 'b'] }],
    ['@Tags("a", "b", "a")', { tags: ['a', 'b'] }],
    ['@Profile("!production")', { profiles: ['!production'] }],
    ['@Timeout("30s")', { timeoutMs: 30_000 }],
    ['@Disabled @Singleton() @overridable', { disabled: true, singleton: true, overridable: true }],
  ])('%s', (lines, expected) => {
    expect(headerOf(lines)).toMatchObject(expected);
  });

  it('lifts the limit for "none"', () => {
    expect(parseHeader(comment('@Timeout("none")')).header.timeoutMs).toBe(Infinity);
  });
});

describe('@Param', () => {
  it.each([
    ['string s', { name: 's', type: 'string', array: false, optional: false, secret: false }],
    ['n?: integer', { name: 'n', type: 'integer', optional: true }],
    ['boolean b?', { type: 'boolean', optional: true }],
    ['number n = -1.5e3', { default: -1500, optional: true }],
    ['integer n = 1_000L', { default: 1000 }],
    ['number n = "5"', { default: 5 }],
    ['Date d = "2026-01-31"', { type: 'Date', default: '2026-01-31' }],
    ['string[] s = {}', { type: 'string', array: true, default: [] }],
    ['s: Array<string> = ["a"]', { type: 'string', typeName: 'string', array: true, default: ['a'] }],
    ['any a = {}', { type: 'any', default: {} }],
    ['any a = { b: [1, null], "c d": { e: true } }', { default: { b: [1, null], 'c d': { e: true } } }],
    ['Map<string, Order[]>[] m', { type: 'object', typeName: 'Map<string, Order[]>', array: true }],
    ['(min = 1, max = 9, description = "d") number n', { min: 1, max: 9, description: 'd' }],
    ['(choices = {"a", "b"}, secret = true) string s', { choices: ['a', 'b'], secret: true }],
    ['(pattern = "\\d+\\\\.") string s', { pattern: '\\d+\\.' }],
    ['number größe - how large', { name: 'größe' }],
  ])('%s', (rest, expected) => {
    expect(headerOf(`@Param ${rest}`).params).toMatchObject([expected]);
  });
});

describe('injection', () => {
  it.each([
    ['@Inject Carts c', { kind: 'inject', name: 'c', type: { name: 'Carts' }, optional: false }],
    ['@Inject() private readonly c: Carts;', { name: 'c', type: { name: 'Carts' } }],
    ['@Inject\nprivate Carts c;', { name: 'c' }],
    ['@jakarta.inject.Inject Carts c', { kind: 'inject' }],
    ['@Inject("T", module = "M") a.b.C c', { token: 'T', module: 'M', type: { name: 'a.b.C' } }],
    ['@Inject @Named("T") @Optional @Default C c', { token: 'T', optional: true }],
    ['@Optional\n@Named("T")\n@Inject C c', { token: 'T', optional: true }],
    ['@Inject Repository<Order> c', { type: { name: 'Repository', args: [{ name: 'Order' }] } }],
    ['@EJB(beanName = "Fast") @Optional C c', { kind: 'ejb', beanName: 'Fast', optional: true }],
    ['@Resource(name = "java:comp/env/jdbc/Shop") DataSource c', { kind: 'resource', lookup: 'jdbc/Shop' }],
    ['@PersistenceContext(unitName = "u") EntityManager c', { kind: 'persistence-context', unitName: 'u' }],
    ['@PersistenceUnit(unitName = "u") EntityManagerFactory c', { kind: 'persistence-unit', unitName: 'u' }],
  ])('%s', (lines, expected) => {
    expect(headerOf(lines).injections).toMatchObject([expected]);
  });

  it('points at the variable and at its type', () => {
    const text = comment('@Inject Carts mine');
    expect(parseHeader(text).header.injections).toMatchObject([
      { offset: text.indexOf('mine'), type: { offset: text.indexOf('Carts') } },
    ]);
  });
});

describe('@import', () => {
  it.each([
    ['typeorm.In;', { kind: 'dotted', path: ['typeorm', 'In'], wildcard: false, static: false }],
    ['CartService', { path: ['CartService'] }],
    ['node.path.*', { path: ['node', 'path'], wildcard: true }],
    ['static a.B.c', { path: ['a', 'B', 'c'], static: true }],
    ['static a.B.*;', { path: ['a', 'B'], static: true, wildcard: true }],
    ['@nestjs/event-emitter.OnEvent', { path: ['@nestjs/event-emitter', 'OnEvent'] }],
    ['"./_setup.js"', { kind: 'module', specifier: './_setup.js', names: [] }],
    ['* as fs from "fs"', { names: [{ imported: '*', local: 'fs' }] }],
    ['d, { type T } from "x"', { names: [{ imported: 'default', local: 'd' }] }],
    ["{\n a,\n b as c,\n} from 'x';", { names: [{ local: 'a' }, { imported: 'b', local: 'c' }] }],
  ])('%s', (clause, expected) => {
    expect(headerOf(`@import ${clause}`).imports).toMatchObject([expected]);
  });

  it.each(['type { A } from "x"', 'type A from "x"', '{ type A as B } from "x"'])('leaves out %s', (clause) => {
    expect(headerOf(`@import ${clause}`).imports).toEqual([]);
  });
});

describe('triggers', () => {
  it.each([
    ['@Startup', { kind: 'startup' }],
    ['@Startup(order = -1, required = false)', { kind: 'startup', order: -1, required: false }],
    ['@Shutdown(order = 2)', { kind: 'shutdown', order: 2 }],
    ['@Schedule("02 4 * * *", zone = "UTC")', { kind: 'schedule', cron: '02 4 * * *', zone: 'UTC' }],
    ['@Schedule("@daily", timezone = "UTC")', { kind: 'schedule', cron: '@daily', zone: 'UTC' }],
    ['@Schedule(EVERY_HOUR)', { kind: 'schedule', cron: 'EVERY_HOUR' }],
    ['@Schedule(CronExpression.EVERY_HOUR)', { kind: 'schedule', cron: 'CronExpression.EVERY_HOUR' }],
    ['@Schedule(hour = "4", minute = 2)', { kind: 'schedule', cron: '0 2 4 * * *' }],
    ['@Schedule(dayOfWeek = "Mon, Fri", month = "1")', { kind: 'schedule', cron: '0 0 0 * 1 Mon,Fri' }],
    ['@Observes("order.**")\nSends the confirmation mail.', { kind: 'event', event: 'order.**' }],
  ])('%s', (lines, expected) => {
    expect(headerOf(lines).triggers).toEqual([expected]);
  });

  it.each(['@Observes Order o', '@Observes("a") o: Order', '@Observes("a")\n  Order o;'])('%s', (lines) => {
    expect(headerOf(lines).triggers).toMatchObject([{ payload: { name: 'o', type: { name: 'Order' } } }]);
  });

  it('lets observers share a variable', () => {
    expect(headerOf('@Observes("a") Order o\n@Observes("b") Order o').triggers).toHaveLength(2);
  });
});
