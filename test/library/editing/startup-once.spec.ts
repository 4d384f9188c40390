import { expect, it } from 'vitest';
import { failureOf, messages, noting } from '../../module/support.js';
import { site } from './support.js';

const migration = (body) => ({ app: { 'migrate.js': noting('@Startup(once = true)', body) } });

it('tries again after a failure, runs once, and reports a later change', async () => {
  const { seen, start } = site();
  expect((await failureOf(start(migration('seen.push(1); throw new Error("no")')))).code).toBe('STARTUP_FAILED');
  await (await start(migration('seen.push(2)'))).close();
  const same = await start(migration('seen.push(2)'));
  await same.close();
  const changed = await start(migration('seen.push(3)'));

  expect(seen).toEqual([1, 2]);
  expect(messages(same.logs, 'warn')).toEqual([]);
  expect(messages(changed.logs, 'warn')).toEqual([expect.stringContaining('does not run again')]);
});

it('runs in one of two apps that boot together, and again on another store', async () => {
  const slow = migration('await new Promise((resolve) => setTimeout(resolve, 100)); seen.push(1)');
  const [one, other] = [site(), site()];
  const seenAtBoot = () => one.start(slow).then(() => [...one.seen]);
  expect(await Promise.all([seenAtBoot(), seenAtBoot()])).toEqual([[1], [1]]);
  await other.start(slow);
  expect(other.seen).toEqual([1]);
});
