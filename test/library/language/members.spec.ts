import { Injectable, Scope } from '@nestjs/common';
import { describe, expect, it } from 'vitest';
import { parameterNames } from '../../../lib/library/language/live/parameter-names.js';
import { bootShop } from './support.js';

describe('listing members', () => {
  it('runs none of the app’s code, makes no provider and shows no value', async () => {
    const touched: string[] = [];
    const spy = (target) =>
      new Proxy(target, new Proxy({}, { get: (_, trap: string) => (touched.push(trap), Reflect[trap]) }));
    class Vault {
      key = 'hunter2';
      sessions = { hunter2: true };
      hook = spy(() => {});
      get balance() {
        return touched.push('getter');
      }
      open(password = 'hunter2') {
        return password;
      }
    }
    class Masked {
      reveal() {}
    }
    @Injectable({ scope: Scope.REQUEST })
    class Basket {
      constructor() {
        touched.push('made');
      }
      add() {}
    }
    const providers = [
      Vault,
      Basket,
      { provide: Masked, useValue: spy(new Masked()) },
      { provide: 'HEIR', useValue: Object.create(spy({}), { own: { value: 1 } }) },
      { provide: 'SECRET', useValue: 'hunter2' },
      { provide: 'LATER', scope: Scope.REQUEST, useFactory: () => touched.push('factory') },
    ];
    const { complete } = await bootShop({ providers, options: { resources: { box: { value: new Vault() } } } });
    touched.length = 0;

    const vault = ['key', 'sessions', 'hook(…)', 'balance', 'open(password?)'];
    const cases = {
      '@Inject Vault': vault,
      '@Resource(name = "box") Box': vault,
      '@Inject Masked': ['reveal()'],
      '@Inject Basket': ['add()'],
      '@Inject Stopwatch': ['lap()'],
      '@Inject("HEIR") any': ['own'],
      '@Inject("SECRET") any': [],
      '@Inject("LATER") any': [],
      '@EJB Absent': [],
    };
    for (const [declaration, expected] of Object.entries(cases)) {
      const { items } = await complete(`/** ${declaration} it */ it.‸`);
      expect(
        items.map(({ label, detail = '' }) => label + detail),
        declaration,
      ).toEqual(expected);
      expect(JSON.stringify(items)).not.toContain('hunter2');
    }
    expect((await complete('/** @Inject Vault it */ it.sessions.‸')).items).toEqual([]);
    expect(touched).toEqual([]);
  });

  it.each([
    ['async x => x("secret")', ['x']],
    ['(a = `${secret},(`, b = /[),]/, c = (d, e) => f) => 1', ['a?', 'b?', 'c?']],
    ['function* named(a /* , secret */, [b] = [secret], { c = secret }) {}', ['a', '[…]?', '{…}']],
    ['({ [String("secret")](a,) {} }).secret', ['a']],
    ['class extends Object { constructor(secret) {} }', ['…']],
    ['Math.max', ['…']],
  ])('names the parameters of %s', (source, names) => {
    expect(parameterNames(new Function(`return ${source}`)())).toEqual(names);
  });
});
