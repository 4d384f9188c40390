import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { TypedProject } from '../../lib/language/typed/typed-project.js';
import { tempFolder } from '../support/app.js';
import { bootHttp } from '../support/http.js';

const root = join(import.meta.dirname, '../..');
const shop = (await TypedProject.open({ root, tsconfig: 'sample-app/tsconfig.build.json' })) as TypedProject;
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

test('says what is missing', async () => {
  expect(await TypedProject.open({ root: tempFolder() })).toEqual({ missing: expect.stringContaining('npm install') });
  const native = tempFolder({ 'node_modules/typescript/index.js': 'exports.version = "7.0.0"' });
  expect(await TypedProject.open({ root: native })).toEqual({ missing: expect.stringContaining('7.0.0 lacks') });
});

test("the console gets types from an image's typings, and one log line without them", async () => {
  const image = tempFolder({
    'package.json': '{}',
    'dist/till.d.ts': 'export declare class Till { total(): number }',
    'scripts/a.js': '',
  });
  mkdirSync(join(image, 'node_modules'));
  symlinkSync(join(root, 'node_modules/typescript'), join(image, 'node_modules/typescript'));
  class Till {}
  const source = '/** @Inject Till till */ till.total().length';
  const check = async ({ call }) => (await call('admin', 'POST', 'api/language/check', { source })).body.diagnostics;

  const typed = await bootHttp({ providers: [Till], options: { appLibrary: join(image, 'scripts') } });
  await expect
    .poll(() => check(typed), { timeout: 25_000, interval: 200 })
    .toMatchObject([{ severity: 'warning', from: 38 }]);

  const bare = await bootHttp({ providers: [Till] });
  expect([await check(bare), await check(bare)]).toEqual([[], []]);
  expect(bare.logs.filter(({ message }) => message.includes('types are not checked'))).toHaveLength(1);
});
