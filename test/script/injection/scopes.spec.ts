import { Inject, Injectable, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { describe, expect, it } from 'vitest';
import { Binder } from '../../../lib/script/injection/binder.js';
import { HostContainer } from '../../../lib/script/injection/host-container.js';
import { boot } from '../../support/app.js';
import { moduleNamed, script } from './support.js';

@Injectable({ scope: Scope.REQUEST })
class Visit {
  constructor(@Inject(REQUEST) readonly request: unknown) {}
}

@Injectable()
class Basket {
  constructor(readonly visit: Visit) {}
}

@Injectable({ scope: Scope.TRANSIENT })
class Stopwatch {}

@Injectable({ scope: Scope.TRANSIENT })
class Tracer {
  constructor(
    readonly visit: Visit,
    readonly stopwatch: Stopwatch,
  ) {}
}

const providers = [Visit, Basket, Stopwatch, Tracer];

async function runTwice(header, body, settings = {}) {
  const { scripts } = await boot({ providers, ...settings, app: { 'probe.js': script(header, body) } });
  return Promise.all([scripts.run('probe'), scripts.run('probe')]);
}

describe('request scope', () => {
  it('gives each run one instance, which dependent providers share', async () => {
    const [first, second] = await runTwice(['@Inject Visit visit', '@Inject Basket basket'], '({ visit, basket })');
    expect(first.visit).toBeInstanceOf(Visit);
    expect(first.visit.request).toBeUndefined();
    expect(first.basket.visit).toBe(first.visit);
    expect(second.visit).not.toBe(first.visit);
    expect(second.basket).not.toBe(first.basket);
  });

  it('follows an alias', async () => {
    const settings = { providers: [Visit, { provide: 'CURRENT', useExisting: Visit }] };
    const [first, second] = await runTwice(['@Inject Visit a', '@Inject("CURRENT") Visit b'], '[a, b]', settings);
    expect(first[1]).toBe(first[0]);
    expect(second[1]).not.toBe(first[1]);
  });

  it('resolves in the chosen module', async () => {
    const scoped = (name) =>
      moduleNamed(name, { providers: [{ provide: 'WHO', scope: Scope.REQUEST, useFactory: () => name }] });
    const header = ['@Inject(module = "A") @Named("WHO") string a', '@Inject(module = "B") @Named("WHO") string b'];
    const [result] = await runTwice(header, 'a + b', { imports: [scoped('A'), scoped('B')] });
    expect(result).toBe('AB');
  });

  it("hands providers the run's request", async () => {
    const app = await Test.createTestingModule({
      imports: [moduleNamed('Shop', { providers })],
      providers: [HostContainer],
    }).compile();
    const type = { name: 'Tracer', args: [], array: false, offset: 0 };
    const { bindings } = await new Binder(app.get(HostContainer), { packages: {}, resources: {} }).bind({
      file: 'probe.js',
      imports: [],
      injections: [{ kind: 'inject', name: 'tracer', type, optional: false, offset: 0 }],
      interceptors: [],
      classes: [],
      localImports: new Set(),
      wants: () => false,
    });
    const request = { url: '/orders' };
    const { value } = await (bindings[0] as any).create({ request });
    expect(value.visit.request).toBe(request);
  });
});

describe('transient scope', () => {
  it('gives each declaration of each run a new instance', async () => {
    const instances = (await runTwice(['@Inject Stopwatch a', '@Inject Stopwatch b'], '[a, b]')).flat();
    expect(new Set(instances).size).toBe(4);
    for (const instance of instances) expect(instance).toBeInstanceOf(Stopwatch);
  });

  it("shares the run's request-scoped dependencies, but not transient ones", async () => {
    const header = ['@Inject Tracer a', '@Inject Tracer b', '@Inject Visit visit'];
    const [{ a, b, visit }] = await runTwice(header, '({ a, b, visit })');
    expect(a).not.toBe(b);
    expect(a.visit).toBe(visit);
    expect(b.visit).toBe(visit);
    expect(a.stopwatch).toBeInstanceOf(Stopwatch);
    expect(a.stopwatch).not.toBe(b.stopwatch);
  });
});
