import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { TypedProject } from '../../../lib/library/language/typed/typed-project.js';
import { RunContext } from '../../../lib/execution/implicit/run-context.js';
import { tempFolder } from '../../support/app.js';

const root = join(import.meta.dirname, '../../..');
const shop = (await TypedProject.open(root, 'sample-app/tsconfig.build.json')) as TypedProject;
afterAll(() => shop.close());
const file = (extension) => join(root, `sample-app/fluid-scripts/probe.${extension}`);
const faults = (source, extension = 'ts') =>
  shop.diagnostics(file(extension), source).map(({ from, to }) => source.slice(from, to));

test.each(['ts', 'js'])('finds each misspelt member of a .%s script at its place, and nothing else', (extension) => {
  const source = `\uFEFF/**
 * @Schedule("*/5 * * * *")
 * @Param integer days = 1
 * @Inject CartsService carts
 * @Inject Repository<Product> products
 * @Inject("MAILER") Mailer mailer
 * @PersistenceContext EntityManager em
 * @Resource UserTransaction tx
 * @Observes OrderPlaced event
 * @import typeorm.In
 * @import node.path.join
 * @import Cart
 */
tx.begin(); tx.comit();
await em.persist(new Cart()); em.persits();
mailer.anything(join('a'), In([1]));
(await products.find())[0]?.skew;
$LOG.inof(days.toFixed(), $RUN.dryRun, event.nothing);
if (days > 9) return;
return carts.expireOlderThen(days);`.replaceAll('\n', '\r\n');
  expect(faults(source, extension)).toEqual(['comit', 'persits', 'skew', 'inof', 'nothing', 'expireOlderThen']);
});

test.each(['ts', 'js'])("knows a CSV file's columns in a .%s script", (extension) => {
  const source = `/** @Param(columns = {"sku", "unit price: decimal", "left?: integer"}) Csv rows */
await $RUN.each(rows, (row) => [row.sku.trim(), row.skew, row['unit price'].toFixed(), row.left?.toFixed().length]);`;
  expect(faults(source, extension)).toEqual(['skew', 'toFixed']);
});

test('is lenient with JavaScript only, and reports a class that is gone', () => {
  const loose = 'const totals = {}; function add(n) { totals.sum = n; } add(1);';
  expect([faults(loose, 'js'), faults(loose)]).toEqual([[], ['n', 'sum']]);
  const [gone] = shop.diagnostics(file('js'), '/** @Inject CartService carts */ carts.x()');
  expect(gone).toMatchObject({ from: 12, to: 23, message: expect.stringContaining('"CartsService"') });
});

test('completes, explains and leads to the provider', () => {
  const source = '/** @Inject CartsService carts */ carts.expireOlderThan(1)';
  const at = source.indexOf('expire');
  expect(shop.complete(file('js'), source, at)!.items).toContainEqual({ label: 'expireOlderThan', kind: 'method' });
  expect(shop.complete(file('js'), source, 14)).toBeUndefined();
  expect(shop.hover(file('js'), source, at)!.signature).toContain('days: number');
  for (const offset of [14, at - 2, at]) {
    expect(shop.definition(file('js'), source, offset)).toMatchObject([
      { file: expect.stringMatching(/carts\.service\.ts$/) },
    ]);
  }
  expect(
    shop
      .catalogue()
      .entities()
      .map(({ name }) => name),
  ).toContain('Product');
});

test.each([
  '/** @import typeorm.* */ In([1]).bad',
  '/** @import zod.* */ void string().min(1); function f() { return null; } string().bad',
  '/** @import node.path.* */ join("a"); bad()',
  '/** @import static shop.Cart.bad */',
  '/** @import static node.buffer.Buffer.* */ from("a").bad',
  '/** @import typeorm.bad */',
  '/** @import { In as i, bad } from "typeorm" */',
  '/** @import java.util.logging.Level */ $LOG.log(Level.INFO, "a"); Level.bad',
  'import { Cart as C,\n  Order } from "shop.carts"\n;[new Order().id, new C().bad]',
  '/** @Resource List<String> hosts */ hosts.map((host) => host.bad)',
  '/** @Observes bad event */',
  '/** @Observes("a") Unknown event @Param Unknown filter */ event.a; filter.a; $RUN.bad',
  '\uFEFF#!/usr/bin/env node\n$RUN.bad',
])('finds only "bad" in %j', (source) => {
  expect([faults(source), faults(source, 'js')]).toEqual([['bad'], ['bad']]);
});

test('lets JavaScript subtract dates, and any script opt out', () => {
  expect(faults('Date.now() - new Date()', 'js')).toEqual([]);
  expect(faults('// @ts-nocheck\n/** @Inject CartsService carts */ carts.bad()')).toEqual([]);
});

test('declares all that $RUN has', () => {
  const declared = shop.complete(file('ts'), '$RUN.', 5)!.items.map(({ label }) => label);
  const actual = Object.getOwnPropertyNames(RunContext.prototype).filter((name) => name !== 'constructor');
  expect(declared.toSorted()).toEqual(actual.toSorted());
});

test('says what is missing', async () => {
  expect(await TypedProject.open(tempFolder())).toEqual({ missing: expect.stringContaining('npm install') });
  const native = tempFolder({ 'node_modules/typescript/index.js': 'exports.version = "7.0.0"' });
  expect(await TypedProject.open(native)).toEqual({ missing: expect.stringContaining('7.0.0 lacks') });
});
