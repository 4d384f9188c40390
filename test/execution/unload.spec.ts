import { expect, it } from 'vitest';
import { boot } from '../support/app.js';
import { bootMain, pause, SLEEP } from './support.js';

const HOOKS = `${SLEEP} $RUN.onUnload(async () => { sleep(5); host.note(1) }); $RUN.onUnload(() => host.note(2));`;

it.each([
  ['changed', (scripts) => scripts.save('a', '1')],
  ['disabled', (scripts) => scripts.disable('a')],
  ['removed', (scripts) => scripts.remove('a')],
])('calls the hooks once when the script is %s', async (_, unload) => {
  const { scripts, notes, close } = await bootMain('', { user: { 'a.js': `/** @Inject("HOST") H host */${HOOKS}` } });
  await scripts.run('a');
  await pause();
  expect(notes).toEqual([]);
  await unload(scripts);
  await expect.poll(() => notes).toEqual([2, 1]);
  await close();
  expect(notes).toEqual([2, 1]);
});

it('waits at close for the hooks of a run that was stopped', async () => {
  const { abortAtHang, close, notes } = await bootMain(`${HOOKS} host.hang()`);
  await abortAtHang();
  await close();
  expect(notes).toEqual([2, 1]);
});

it('logs a hook that fails, and ends one that never does', { timeout: 30_000 }, async () => {
  const { run, close, notes, logs } = await bootMain(`${HOOKS}
    $RUN.onUnload(() => null.a); $RUN.onUnload(async () => { for (;;) sleep(50) })`);
  await run();
  await close();
  expect(notes).toEqual([2, 1]);
  expect(logs.filter(({ level }) => level === 'error').map(({ message }) => message)).toEqual([
    expect.stringMatching(/onUnload failed: TypeError.*main\.js:4:/s),
    expect.stringContaining('given up after 5000 ms'),
  ]);
});

it('calls the hooks of an evaluation, or of a version that is gone, when its run ends', async () => {
  const { scripts, notes, run, arrived, release } = await bootMain(`host.hang(); ${HOOKS} sleep(20); host.note(0)`);
  await scripts.evaluate(`/** @Inject("HOST") H host */${HOOKS} sleep(20); host.note(0)`);
  await expect.poll(() => notes).toEqual([0, 2, 1]);
  notes.length = 0;
  const outcome = run();
  await arrived;
  await scripts.disable('main');
  release();
  await outcome;
  await expect.poll(() => notes).toEqual([0, 2, 1]);
});

it('refuses too many hooks, and what is no function', async () => {
  const { scripts } = await boot({ app: { 'hot.js': '$RUN.onUnload(() => {})' } });
  for (let count = 0; count < 100; count++) await scripts.run('hot');
  await expect(scripts.run('hot')).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 'onUnload' });
  await expect(scripts.evaluate('$RUN.onUnload(1)')).rejects.toThrow('takes a function');
});
