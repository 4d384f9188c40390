import { expect, it, onTestFinished, vi } from 'vitest';
import { bootNoting, messages, noting } from '../../module/support.js';
import { tempStore } from '../support.js';

const nightly = (more = '') => noting(`@Schedule("0 3 * * *", zone = "UTC"${more})`, 'seen.push("ran")');

/** Boots the app on one store at noon of each day that it is given, and closes it once `check` is done. */
function onDays(app) {
  const store = tempStore();
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  return async (day, check?) => {
    vi.setSystemTime(new Date(Date.UTC(2027, 0, day, 12)));
    const booted = await bootNoting({ app, options: { store } });
    await new Promise((resolve) => setTimeout(resolve, 300));
    await check?.(booted);
    await booted.close();
    return booted;
  };
}

it('counts the ticks that fell in downtime, once, and makes one up only where it is asked to', async () => {
  const bootOnDay = onDays({ 'plain.js': nightly(), 'kept.js': nightly(', persistent = true') });
  expect((await bootOnDay(1)).seen).toEqual([]);
  const { seen, logs } = await bootOnDay(4, async ({ scripts, seen }) => {
    await expect.poll(() => scripts.list().map(({ triggers }) => triggers[0].skippedTicks)).toEqual([3, 3]);
    await expect.poll(() => seen.length).toBe(1);
  });
  expect(seen).toEqual(['ran']);
  expect(messages(logs, 'warn').sort()).toEqual([
    'Missed 3 ticks while the app was down.',
    'Missed 3 ticks while the app was down. One is made up now.',
  ]);
  const again = await bootOnDay(4);
  expect([again.seen, messages(again.logs, 'warn')]).toEqual([[], []]);
});

it('misses nothing while a script is switched off', async () => {
  const bootOnDay = onDays({ 'kept.js': nightly(', persistent = true') });
  await bootOnDay(1, ({ scripts }) => scripts.disable('kept'));
  const enabled = await bootOnDay(4, async ({ scripts }) => {
    await scripts.enable('kept');
    await new Promise((resolve) => setTimeout(resolve, 300));
  });
  expect([enabled.seen, messages(enabled.logs, 'warn')]).toEqual([[], []]);
  await bootOnDay(5, ({ scripts }) => expect.poll(() => scripts.describe('kept').triggers[0].skippedTicks).toBe(1));
});

it.each([
  [', persistent = true', 'needs an explicit `store`'],
  [', persistent = true, scope = NODE', 'cannot go with scope = NODE'],
])('refuses%s where it cannot work', async (more, why) => {
  const { scripts } = await bootNoting({ user: { 'a.js': nightly(more) } });
  expect(scripts.problems()).toMatchObject([{ message: expect.stringContaining(why) }]);
});
