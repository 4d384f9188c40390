import { expect } from 'vitest';
import { boot } from '../support/app.js';
import { example } from './pages.js';

example('mistakes > `process.exit` > js', 'succeeds', async (code) => {
  let recounts = 0;
  const { scripts } = await boot({ providers: [{ provide: 'ORDERS', useValue: { recount: async () => recounts++ } }] });
  expect(await scripts.evaluate(`/** @Inject("ORDERS") Orders orders */\n${code}`)).toBeUndefined();
  expect(recounts).toBe(1);
});

example("mistakes > An `'error'` event with no listener > js", 'fails at its line', async (code) => {
  const { scripts } = await boot({ app: { 'report.js': code } });
  await expect(scripts.run('report')).rejects.toMatchObject({
    code: 'ENOENT',
    stack: expect.stringContaining('report.js:3:'),
  });
});

example('mistakes > A heap that fills up > js', 'is stopped', async (code) => {
  const { scripts } = await boot({ options: { limits: { heapShare: 0.05 } } });
  await expect(scripts.evaluate(code)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 'heapShare' });
});
