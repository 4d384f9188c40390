import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { Logger } from '@nestjs/common';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { In } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { boot, writeFiles } from '../../support/app.js';
import { classNamed, moduleNamed, problemOf, resultOf, script } from './support.js';

class Money {
  static ZERO = 0;
  static of(cents) {
    return new this(cents);
  }
  constructor(readonly cents) {}
}

const options = {
  packages: {
    shop: { Money, tax: { rate: 'short prefix' }, unit: 'kg', region: 'EU' },
    'shop.tax': { rate: 'long prefix', unit: '%', region: 'EU' },
    orm: 'typeorm',
    gone: 'no-such-package',
  },
};

describe('a working import', () => {
  it.each([
    ['shop.Money', 'Money', Money],
    ['shop.*', 'Money', Money],
    ['shop.tax.rate', 'rate', 'long prefix'],
    ['static shop.Money.ZERO', 'ZERO', 0],
    ['static shop.Money.of', 'of(5).cents', 5],
    ['static shop.Money.*', 'of(ZERO).cents', 0],
    ['{ Money as Cash } from "shop"', 'Cash', Money],
    ['orm.In', 'In', In],
    ['{ In } from "orm"', 'In', In],
    ['typeorm.In', 'In', In],
    ['typeorm.*', 'In', In],
    ['nestjs.common.Logger', 'Logger', Logger],
    ['node.path', 'path', path],
    ['node.path.*', 'join', path.join],
    ['node.fs.promises.readFile', 'readFile', readFile],
    ['paths from "node:path"', 'paths', path],
    ['* as paths from "path"', 'paths.join', path.join],
    ['java.util.logging.Level', 'Level.WARNING', 'WARNING'],
    ['static java.util.logging.Level.*', 'FINEST', 'FINEST'],
    ['javax.sql.DataSource', 'typeof DataSource', 'undefined'],
    ['jakarta.persistence.*', 'typeof EntityManager', 'undefined'],
    ['jakarta.servlet.http.HttpSession', 'typeof HttpSession', 'undefined'],
  ])('@import %s', async (clause, body, expected) => {
    expect(await resultOf(`@import ${clause}`, `return ${body};`, { options })).toBe(expected);
  });

  it("takes the app's providers by name alone", async () => {
    const CartService = classNamed('CartService');
    const header = ['@import CartService', '@Inject CartService carts'];
    expect(await resultOf(header, 'carts instanceof CartService', { providers: [CartService] })).toBe(true);
  });

  it('serves import()', async () => {
    const { scripts } = await boot({ options });
    expect(await scripts.evaluate('(await import("shop")).Money')).toBe(Money);
    await expect(scripts.evaluate('await import("no-such-package")')).rejects.toThrow('Cannot find the package');
  });

  it('is not needed to observe a class from packages', async () => {
    const seen = [];
    const { app } = await boot({
      options,
      imports: [EventEmitterModule.forRoot()],
      providers: [{ provide: 'SEEN', useValue: seen }],
      app: { 'probe.js': script(['@Observes Money paid', '@Inject("SEEN") List seen'], 'seen.push(paid.cents);') },
    });
    await app.get(EventEmitter2).emitAsync('paid', new Money(5));
    expect(seen).toEqual([5]);
  });
});

describe('wildcards', () => {
  const both = ['@import shop.*', '@import shop.tax.*'];

  it('do not clash over unused or equal members', async () => {
    expect(await resultOf(both, 'region', { options })).toBe('EU');
  });

  it('clash over a used name with two values', async () => {
    expect(await problemOf(both, { options }, 'unit')).toMatchObject({
      line: 3,
      message: expect.stringContaining('Both shop.* and shop.tax.* have a "unit"'),
    });
  });

  it('yield to imports, injections and variables', async () => {
    const header = [...both, '@import shop.unit', '@Inject("REGION") string region'];
    const providers = [{ provide: 'REGION', useValue: 'US' }];
    const result = await resultOf(header, 'const rate = 1;\nreturn [unit, region, rate];', { options, providers });
    expect(result).toEqual(['kg', 'US', 1]);
  });

  it("do not hide a provider behind a package's class of the same name", async () => {
    const Table = classNamed('Table');
    expect(await resultOf(['@import typeorm.*', '@Inject Table t'], 't', { providers: [Table] })).toBeInstanceOf(Table);
  });
});

describe('a faulty import', () => {
  it.each([
    ['shop.Mony', 'Did you mean "Money"?'],
    ['shap.Money', 'Did you mean "shop"?'],
    ['shop.unit.*', 'has no members'],
    ['shop.Money.constructor', 'has no member "constructor"'],
    ['gone.Thing', 'maps "gone" to "no-such-package"'],
    ['node.pth.join', 'Did you mean "path"?'],
    ['java.util.ArrayList', '"packages" option'],
    ['com.acme.Widget', '"packages" option'],
    ['{ joim } from "node:path"', 'has no export "joim". Did you mean "join"?'],
    ['"no-such-package"', 'Install it'],
    ['x from "/srv/shop/main.js"', 'is a path or URL'],
    ['x from "file:///srv/shop/main.js"', 'is a path or URL'],
    ['x from "data:text/javascript,export default 1"', 'is a path or URL'],
    ['x from "typeorm/../../main.js"', 'is a path or URL'],
  ])('@import %s', async (clause, expected) => {
    expect(await problemOf(`@import ${clause}`, { options })).toMatchObject({
      line: 2,
      message: expect.stringContaining(expected),
    });
  });

  it('is reported once, and not again where its type is injected', async () => {
    expect(await problemOf(['@import shop.Carts', '@Inject Carts carts'], { options })).toMatchObject({ line: 2 });
  });

  it('may not give a name a second value', async () => {
    const { message } = await problemOf(['@import shop.unit', '@import shop.tax.unit'], { options });
    expect(message).toContain('"unit"');
  });

  it('names both app classes of one name', async () => {
    const imports = ['A', 'B'].map((name) => moduleNamed(name, { providers: [classNamed('Client')] }));
    expect((await problemOf('@import Client', { imports })).message).toContain('a provider of A and a provider of B');
  });
});

describe("packages in the library's own node_modules", () => {
  async function runWith(code, source) {
    const { scripts } = await boot({ app: { 'node_modules/local/index.js': code, 'probe.js': source } });
    return scripts.run('probe');
  }

  it('offers every export of a CommonJS package', async () => {
    const source = 'import all, { late } from "local";\nreturn [late, all.late];';
    expect(await runWith('Object.assign(module.exports, { ["la" + "te"]: 1 });', source)).toEqual([1, 1]);
  });

  it('unwraps the default export of a compiled ES module', async () => {
    const code = 'exports.__esModule = true; exports.default = "inner";';
    expect(await runWith(code, 'import value from "local";\nvalue')).toBe('inner');
  });

  it('reports what a package throws while it loads', async () => {
    await expect(runWith('throw new Error("no licence");', 'import "local";')).rejects.toThrow(
      '"local" failed to load: no licence',
    );
  });

  it('finds a package that was installed after a failed import', async () => {
    const { scripts, userLibrary } = await boot({ user: {} });
    const source = 'import value from "local";\nvalue';
    await expect(scripts.save('probe', source)).rejects.toThrow('Cannot find the package "local"');
    writeFiles(userLibrary, { 'node_modules/local/index.js': 'module.exports = 42;' });
    await scripts.save('probe', source);
    expect(await scripts.run('probe')).toBe(42);
  });
});
