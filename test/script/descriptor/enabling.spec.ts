import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { boot, tempFolder } from '../../support/app.js';
import { deploy, logged, refusals } from './support.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

const DISABLED = { code: 'SCRIPT_DISABLED' };

test('an excluded script is not bound, and neither a switch nor an override brings it back', async () => {
  const { scripts } = await deploy(
    'profiles: { production: { scripts: { "*": { enabled: false } } } }',
    { 'demo/seed.js': '/** @Overridable @Startup\n@Inject Missing missing */ throw 1' },
    { user: {} },
  );
  await expect(scripts.enable('demo.seed')).rejects.toThrow('the descriptor disables "*" for the profile "production"');
  expect(await scripts.save('demo.seed', '1')).toMatchObject({ enabled: false, sources: { enabled: 'profile' } });
  await expect(scripts.run('demo.seed')).rejects.toMatchObject(DISABLED);
  expect(await scripts.evaluate('/** @Name("demo.seed") */ 2')).toBe(2);
});

test('enabled: true lifts @Disabled and @Profile, and a switch can still disable', async () => {
  const { scripts, logs } = await deploy('scripts: { "*": { enabled: true }, c: { permitAll: true } }', {
    'a.js': '/** @Disabled */ 1',
    'b.js': '/** @Profile("test") */ 2',
    'c.js': '/** @DenyAll */ 3',
  });
  expect(await Promise.all(['a', 'b', 'c'].map((name) => scripts.run(name)))).toEqual([1, 2, 3]);
  expect(logged(logs, 'warn')).toEqual([
    'The descriptor lifts the @Profile of b',
    'The descriptor lifts the @DenyAll of c',
  ]);
  await scripts.disable('a');
  expect(scripts.describe('a')).toMatchObject({ enabled: false, sources: { enabled: 'switch' } });
});

test.each([undefined, { scripts: { '*': { enabled: true } } }])(
  'the environment disables scripts, with the descriptor %j',
  async (descriptor) => {
    vi.stubEnv('FLUID_SCRIPTS_DISABLED', ' MAIL, demo.*,,reprot');
    const app = { 'mail.js': '1', 'demo/a.js': '1', 'report.js': '1' };
    const { scripts, logs } = await boot({ app, options: { descriptor } });
    expect(scripts.list().map(({ enabled }) => enabled)).toEqual([false, false, true]);
    expect(scripts.describe('mail').sources.enabled).toBe('environment');
    await expect(scripts.enable('mail')).rejects.toMatchObject(DISABLED);
    expect(logged(logs, 'warn')).toEqual([expect.stringMatching(/"reprot", which matches no script.*"report"/)]);
  },
);

const MISSPELT = 'scripts:\n  mail: {}\n  reprot: { enabled: false }';

test('an unknown name stops the boot', async () => {
  expect(await refusals(deploy(MISSPELT, { 'mail.js': '1', 'report.js': '1' }))).toEqual([
    '3:3 scripts.reprot: No script has this name. Did you mean "report"?',
  ]);
});

test('a script that does not load is not also called unknown', async () => {
  const problems = await refusals(deploy('scripts: { a: { params: { n: 1 } } }', { 'a.js': '/** @Parm number n */' }));
  expect(problems).toEqual([expect.stringContaining('Parm')]);
});

test('with a user library, an unknown name is a problem until the script appears', async () => {
  const { scripts, logs } = await deploy(MISSPELT, { 'mail.js': '1' }, { user: {} });
  expect(scripts.problems()).toMatchObject([{ file: expect.stringMatching(/deploy.yaml$/), line: 3 }]);
  expect(logged(logs, 'error')).toEqual([expect.stringContaining('deploy.yaml:3:3')]);
  expect(await scripts.save('reprot', '1')).toMatchObject({ enabled: false });
  expect(scripts.problems()).toEqual([]);
  await scripts.remove('reprot');
  expect(scripts.problems()).toHaveLength(1);
  expect(logged(logs, 'error')).toHaveLength(2);
});

test('what has no effect gets a warning', async () => {
  const yaml = `scripts:
  dmeo.*: { enabled: false }
  "*": { params: { dais: 1 } }
profiles:
  prod:
    scripts: { other: { enabled: false } }`;
  const { logs } = await deploy(yaml, { 'demo/a.js': '/** @Param number days = 1 */' });
  expect(logged(logs, 'warn')).toEqual(
    [/:5:3 .*active profile is "production"/, /:2:3 .*No script matches/, /:6:16 .*No script has/, /:3:20 .*dais/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
  );
});

function workIn(files) {
  const folder = tempFolder(files);
  vi.spyOn(process, 'cwd').mockReturnValue(folder);
  return folder;
}

test('fluid-scripts.yaml is read by default', async () => {
  workIn({ 'fluid-scripts.yaml': 'scripts: { a: { enabled: false } }' });
  const { scripts } = await boot({ app: { 'a.js': '1' } });
  await expect(scripts.run('a')).rejects.toMatchObject(DISABLED);
});

test('a descriptor that would go unread stops the boot', async () => {
  const folder = workIn({ 'fluid-scripts.yml': '' });
  await expect(boot()).rejects.toThrow('fluid-scripts.yml would be ignored');
  await expect(boot({ options: { descriptor: 'missing.yaml' } })).rejects.toThrow('names a file that does not exist');
  await expect(boot({ options: { descriptor: new URL('file:///a.yaml') } })).rejects.toThrow('a plain object');
  symlinkSync(join(folder, 'gone'), join(folder, 'fluid-scripts.yaml'));
  await expect(boot()).rejects.toThrow('a link that leads nowhere');
});
