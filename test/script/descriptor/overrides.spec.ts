import { Injectable } from '@nestjs/common';
import { expect, test, vi } from 'vitest';
import { boot } from '../../support/app.js';
import { deploy, logged, refusals } from './support.js';

const caller = (...roles) => ({ caller: { name: 'ann', roles } });

function wrapper(name) {
  const type = {
    [name]: class {
      aroundInvoke = async (invocation) => `${name}(${await invocation.proceed()})`;
    },
  }[name]!;
  Injectable()(type);
  return type;
}

test('the descriptor replaces the values of a header, and describe tells what set each', async () => {
  const yaml = `
scripts:
  job:
    schedule: "0 4 * * *"
    timeout: 5m
    transactionAttribute: NEVER
    rolesAllowed: [admin]
    params: { days: "60", key: hunter2 }
profiles:
  production:
    scripts: { JOB: { timeout: 20ms, params: { wait: 0 } } }
  test:
    scripts: { job: { enabled: false } }`;
  const job = `/**
    @Schedule("0 3 * * *", zone = "Europe/Berlin") @Timeout("1s") @Transactional @RolesAllowed("other") @RunAs("x")
    @Param number days = 30
    @Param(secret = true) string key
    @Param number wait = 1
    @Param number size = 2
    @Param string note? */
    if (wait) await new Promise((resolve) => setTimeout(resolve, wait));
    [days, key, size]`;
  const { scripts } = await deploy(yaml, { 'job.js': job });
  const info = scripts.describe('job');
  expect(info).toMatchObject({
    enabled: true,
    timeout: 20,
    transactionAttribute: 'NEVER',
    security: { access: ['admin'], runAs: 'x' },
    triggers: [{ cron: '0 4 * * *', zone: 'Europe/Berlin' }],
  });
  expect(info.sources).toEqual({
    enabled: 'default',
    schedule: 'descriptor',
    startupOrder: 'default',
    timeout: 'profile',
    transactionAttribute: 'descriptor',
    access: 'descriptor',
    runAs: 'header',
    interceptors: 'default',
    excludeDefaultInterceptors: 'default',
    params: { days: 'descriptor', key: 'descriptor', wait: 'profile', size: 'header', note: 'default' },
  });
  expect(JSON.stringify(info)).not.toContain('hunter2');
  info.security.access.push('other');
  await expect(scripts.run('job', {}, caller('other'))).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  await expect(scripts.run('job', { wait: 500 })).rejects.toMatchObject({ code: 'SCRIPT_TIMED_OUT' });
  expect(await scripts.run('job', {}, { ...caller('admin'), timeout: 5000 })).toEqual([60, 'hunter2', 2]);
});

test('a profile beats the top level, a name a pattern, a longer pattern a shorter, and then the later', async () => {
  const yaml = `
scripts:
  a.exact: { timeout: 1s }
  a.b.*: { timeout: 2s }
  a.*: { timeout: 3s }
  "*.z": { timeout: 4s }
  "*": { timeout: 5s }
  p: { timeout: 6s }
profiles:
  production: { scripts: { p*: { timeout: 7s } } }`;
  const expected = { 'a.exact': 1000, 'a.b.c': 2000, 'a.c.d': 3000, 'a.z': 4000, other: 5000, p: 7000 };
  const { scripts } = await deploy(yaml, Object.fromEntries(Object.keys(expected).map((name) => [`${name}.js`, '1'])));
  expect(Object.fromEntries(scripts.list().map(({ name, timeout }) => [name, timeout]))).toEqual(expected);
});

test('triggers follow the descriptor, and a pattern adds none', async () => {
  const yaml = `
scripts:
  "*": { schedule: "@yearly", startupOrder: 5, params: { n: 2 } }
  b: { startupOrder: 0 }
  tick: { schedule: "* * * * * *" }
  quiet: { schedule: [], permitAll: true }`;
  const { scripts, logs } = await deploy(yaml, {
    'a.js': '/** @Startup(order = 1)\n@Param number n = 1 */ $LOG.warn("a" + n)',
    'b.js': '/** @Startup(order = 2) */ $LOG.warn("b")',
    'tick.js': '$LOG.warn("tick")',
    'quiet.js': '/** @Schedule("@daily") */',
    'plain.js': '1',
  });
  await vi.waitFor(() => expect(logged(logs, 'warn').slice(0, 3)).toEqual(['b', 'a2', 'tick']), 3000);
  expect(scripts.describe('quiet').triggers).toEqual([]);
  expect(scripts.describe('plain').triggers).toEqual([]);
});

test("interceptors replace the header's, inside the defaults", async () => {
  const providers = ['Outer', 'Audit', 'Retry'].map(wrapper);
  const yaml = `
scripts:
  a: { interceptors: [Retry, Audit] }
  b: { interceptors: [], excludeDefaultInterceptors: true }`;
  const source = '/** @Interceptors(Audit.class) */ 1';
  const options = { interceptors: [providers[0]] };
  const { scripts } = await deploy(yaml, { 'a.js': source, 'b.js': source }, { providers, options });
  expect([await scripts.run('a'), await scripts.run('b')]).toEqual(['Outer(Retry(Audit(1)))', 1]);
  expect(scripts.describe('a').interceptors).toEqual(['Outer', 'Retry', 'Audit']);
});

test("resources and roles are the profile's, then the descriptor's, then the option's", async () => {
  const { scripts } = await boot({
    app: { 'job.js': '/** @RolesAllowed("admin")\n@Resource int a\n@Resource int b\n@Resource int c */ [a, b, c]' },
    options: {
      profile: 'production',
      resources: { a: { value: 1 }, b: { value: 1 }, c: { value: 1 } },
      descriptor: {
        resources: { b: { value: 2 }, c: { value: 2 } },
        roles: { admin: ['developers'] },
        profiles: { production: { resources: { c: { value: 3 } }, roles: { admin: ['ops'] } } },
      },
    },
  });
  expect(await scripts.run('job', {}, caller('ops'))).toEqual([1, 2, 3]);
  await expect(scripts.run('job', {}, caller('developers'))).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
});

test("an override runs under its original's security, and need not take every parameter", async () => {
  const { scripts } = await deploy(
    'scripts: { rule: { rolesAllowed: [admin], params: { rate: 2, key: hunter2 } } }',
    { 'rule.js': '/** @Overridable\n@Param number rate = 1\n@Param(secret = true) string key */ rate' },
    { user: { 'rule.js': '/** @PermitAll\n@Param string key */ key.length' } },
  );
  expect(scripts.describe('rule')).toMatchObject({ library: 'user', sources: { access: 'descriptor' } });
  expect(JSON.stringify(scripts.list())).not.toContain('hunter2');
  expect(await scripts.run('rule', {}, caller('admin'))).toBe(7);
  await expect(scripts.run('rule', {}, caller())).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
});

test("values that do not fit a script are all reported at the descriptor's lines", async () => {
  const yaml = `scripts:
  a:
    startupOrder: 1
    interceptors:
      - Audit
      - Audti
    params:
      dais: 1
      days: 0
      key: 12345
  b: { schedule: "@daily" }
  c: { schedule: [] }`;
  const app = {
    'a.js': '/** @Param(min = 1) number days\n@Param(secret = true) string key */',
    'b.js': '/** @Param string id */',
    'c.js': '/** @Schedule("@daily") */',
  };
  expect(await refusals(deploy(yaml, app, { providers: [wrapper('Audit')] }))).toEqual(
    [
      /^3:5 .*has no @Startup/,
      /^8:7 .*Did you mean "days"/,
      /^9:7 .*at least 1, but it is 0/,
      /^10:7 .*must be a string\.$/,
      /^6:9 .*Audti.*Audit/,
      /^11:8 .*needs the parameter "id"/,
      /^12:8 .*open to any caller/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('a setting that is a string gets an unquoted value as it was written', async () => {
  const yaml = `
resources:
  agent: &agent { value: 007 }
  version: { value: 1.10 }
  json: { value: '[1.10, "a1"]' }
  list: { value: [+49301, 0x1F, 1e3, True] }
profiles:
  production:
    resources: { merged: { <<: *agent } }`;
  const texts = '@Resource String agent\n@Resource string version\n@Resource String[] list\n@Resource String merged';
  const { scripts } = await deploy(yaml, {
    'texts.js': `/** ${texts} */ [agent, version, list, merged]`,
    'others.js': '/** @Resource String[] json\n@Resource String[] fallback = [1.10, 1e3] */ [json, fallback]',
    'numbers.js': '/** @Resource int agent\n@Resource double version */ [agent, version]',
  });
  expect(await scripts.run('texts')).toEqual(['007', '1.10', ['+49301', '0x1F', '1e3', 'True'], '007']);
  expect(await scripts.run('others')).toEqual([
    ['1.10', 'a1'],
    ['1.10', '1e3'],
  ]);
  expect(await scripts.run('numbers')).toEqual([7, 1.1]);
});

test.each([
  ['resources: { id: { value: 1909000000000000123 } }', '@Resource String id', {}, /more digits.*in quotes/],
  ['{}', '@Resource String id', { resources: { id: { value: 2 ** 62 } } }, /must be text/],
])('a number that would change as text is refused: %s %s', async (yaml, annotation, options, message) => {
  await expect(deploy(yaml, { 'a.js': `/** ${annotation} */` }, { options })).rejects.toThrow(message);
});
