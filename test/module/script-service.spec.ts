import { join } from 'node:path';
import { Injectable, NotFoundException } from '@nestjs/common';
import { describe, expect, it } from 'vitest';
import { getScriptToken, InjectScript } from '../../lib/index.js';
import { boot } from '../support/app.js';
import { bootNoting, moduleOf, noting, script } from './support.js';

describe('run', () => {
  it('finds a script by its path or its @Name, in any letter case', async () => {
    const { scripts } = await boot({ app: { 'reports/daily.ts': '1', 'b.js': script('@Name("Price")', '2') } });
    expect([await scripts.run('Reports.Daily'), await scripts.run('price')]).toEqual([1, 2]);
    await expect(scripts.run('b')).rejects.toMatchObject({ code: 'SCRIPT_NOT_FOUND' });
    await expect(scripts.run('Prise')).rejects.toThrow('"Price"');
  });

  it('checks parameters and fills in defaults', async () => {
    const app = { 'a.js': script(['@Param(min = 1) integer count', '@Param number price = 5'], 'count * price') };
    const { scripts } = await boot({ app });
    expect(await scripts.run('a', { count: 2 })).toBe(10);
    for (const params of [undefined, { count: 0 }, { count: 1, prise: 2 }]) {
      await expect(scripts.run('a', params)).rejects.toMatchObject({ code: 'INVALID_PARAMS' });
    }
  });

  it('rejects with what the script threw', async () => {
    const app = { 'a.js': 'import { NotFoundException } from "errors";\nthrow new NotFoundException();' };
    const { scripts } = await boot({ app, options: { packages: { errors: { NotFoundException } } } });
    await expect(scripts.run('a')).rejects.toBeInstanceOf(NotFoundException);
  });
});

describe('evaluate', () => {
  it('takes a header, types and helpers, and mounts nothing', async () => {
    const { scripts, seen, close } = await bootNoting({ app: { '_two.js': 'export default 2;' } });
    const body = 'import two from "./_two";\nseen.push(1);\n(n as number) * two';
    expect(await scripts.evaluate(noting(['@Shutdown', '@Param number n = 0'], body), { n: 4 })).toBe(8);
    expect(scripts.list()).toEqual([]);
    await close();
    expect(seen).toEqual([1]);
  });

  it.each(['1 +', undefined, 'a\0'])('refuses %j', async (source) => {
    await expect((await boot()).scripts.evaluate(source)).rejects.toMatchObject({ code: 'SCRIPT_LOAD_FAILED' });
  });
});

describe('switches', () => {
  it('enable a @Disabled script and disable any, across edits', async () => {
    const { scripts } = await boot({ user: { 'a.js': script('@Disabled', '1') } });
    await expect(scripts.run('a')).rejects.toMatchObject({ code: 'SCRIPT_DISABLED' });
    await scripts.enable('a');
    expect(await scripts.run('a')).toBe(1);
    await scripts.disable('a');
    expect(await scripts.save('a', '2')).toMatchObject({ enabled: false, disabledReason: 'it was switched off' });
    await expect(scripts.enable('b')).rejects.toMatchObject({ code: 'SCRIPT_NOT_FOUND' });
  });

  it('never enable a script of another profile, whose injections need not exist', async () => {
    const app = {
      'dev.js': script(['@Profile({"development", "test"})', '@Startup', '@Inject Faker faker']),
      'live.js': script('@Profile("production")'),
      'not-dev.js': script('@Profile("!development")'),
      'not-live.js': script('@Profile("!production")'),
    };
    const { scripts } = await boot({ app, options: { profile: 'production' } });
    expect(scripts.list().flatMap(({ name, enabled }) => (enabled ? [name] : []))).toEqual(['live', 'not-dev']);
    await expect(scripts.enable('dev')).rejects.toThrow('excludes the active profile "production"');
    await expect(scripts.run('dev')).rejects.toMatchObject({ code: 'SCRIPT_DISABLED' });
  });
});

it('describes a script without its secrets', async () => {
  const header = [
    '@Description("Tidy") @Tags({"ops"}) @Singleton @Timeout("2s") @Startup(order = 2) @Observes("a.*")',
    '@Schedule("0 0 1 1 *", zone = "UTC")',
    '@Param(secret = true) string key = "hunter2"',
  ];
  const { scripts, appLibrary } = await boot({ app: { 'a.js': script(header) } });
  expect(scripts.describe('a')).toMatchObject({
    name: 'a',
    description: 'Tidy',
    tags: ['ops'],
    library: 'application',
    file: join(appLibrary, 'a.js'),
    singleton: true,
    timeout: 2000,
    triggers: [
      { kind: 'startup', order: 2, required: true },
      { kind: 'event', event: 'a.*' },
      { kind: 'schedule', zone: 'UTC', next: expect.any(Date), skippedTicks: 0 },
    ],
    params: [{ name: 'key', type: 'string', secret: true }],
  });
  expect(JSON.stringify(scripts.list())).not.toContain('hunter2');
});

describe('@InjectScript', () => {
  @Injectable()
  class Checkout {
    @InjectScript('later') later;
    constructor(@InjectScript('discount') readonly discount) {}
  }
  const imports = [moduleOf({ providers: [Checkout] })];

  it('always calls the current version', async () => {
    const { app, scripts } = await boot({ imports, user: { 'discount.js': script('@Param number n', 'n - 1') } });
    const checkout = app.get(Checkout);
    expect(await checkout.discount({ n: 10 })).toBe(9);
    await expect(checkout.later()).rejects.toMatchObject({ code: 'SCRIPT_NOT_FOUND' });
    await scripts.save('discount', script('@Param number n', 'n / 2'));
    await scripts.save('later', '"here"');
    expect([await checkout.discount({ n: 10 }), await checkout.later()]).toEqual([5, 'here']);
  });

  it('can be overridden in a test', async () => {
    const override = (builder) => builder.overrideProvider(getScriptToken('discount')).useValue(async () => 0);
    expect(await (await boot({ imports, override })).app.get(Checkout).discount()).toBe(0);
  });
});

it('a run that another one sets off while the app closes may finish too', async () => {
  const { scripts, logs, close } = await boot({
    app: {
      'first.js': `/** @Inject EventEmitter2 events */
        await new Promise((resolve) => setTimeout(resolve, 50));
        events.emit('next');`,
      'second.js': `/** @Observes("next") */ await new Promise((resolve) => setTimeout(resolve, 50)); $LOG.info('done');`,
    },
  });
  await Promise.all([scripts.run('first'), close()]);
  expect(logs.at(-1)).toMatchObject({ context: 'script.second', message: 'done' });
});
