import { expect, it } from 'vitest';
import { failureOf, script } from '../../module/support.js';
import { boot, writeFiles } from '../../support/app.js';

const gauge = (name, body = '1') => script(`@Metric(name = "${name}")`, body);

it('refuses annotations that cannot work together, and names the fix', async () => {
  const { scripts } = await boot({ app: { 'guarded.js': script('@Overridable @RequiresApproval') }, user: {} });
  for (const [name, header, message] of [
    ['a', '@Startup(once = true)', 'needs an explicit `store`'],
    ['a', '@RequiresApproval @Schedule("@daily")', 'nobody could approve the runs that a trigger starts'],
    ['a', '@RequiresApproval @Metric(name = "m")', 'nobody could approve the runs that @Metric starts'],
    ['a', '@Metric(name = "m") @Param int days', '@Metric cannot supply the parameter "days"'],
    ['guarded', '@Observes("x")', 'The script that this overrides has @RequiresApproval'],
  ]) {
    const { problems } = await failureOf(scripts.save(name, script(header)));
    expect(problems).toMatchObject([{ line: 2, message: expect.stringContaining(message) }]);
  }
  await scripts.save('a', script('@Startup(once = true) @Profile("elsewhere")'));
  expect(await scripts.evaluate(script('@Startup(once = true)', '1'))).toBe(1);
});

it('gives a metric name to one script at a time', async () => {
  const { scripts, userLibrary } = await boot({
    app: { 'base.js': script('@Overridable @Metric(name = "base")') },
    user: { 'a.js': gauge('m'), 'b.js': gauge('n') },
  });
  await scripts.save('base', gauge('base'));
  expect((await failureOf(scripts.save('c', gauge('m')))).message).toMatch(/"m" is taken by .*a\.js/);

  writeFiles(userLibrary, { 'b.js': gauge('m', '2') });
  await scripts.reload();
  expect(scripts.problems()).toHaveLength(1);
  expect(await scripts.run('b')).toBe(1);

  await scripts.remove('a');
  expect(scripts.problems()).toEqual([]);
  expect(await scripts.run('b')).toBe(2);
});
