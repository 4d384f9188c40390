import { TypeOrmModule } from '@nestjs/typeorm';
import { expect, test } from 'vitest';
import { sqlite } from '../../database/support.js';
import { boot } from '../../support/app.js';

const app = {
  'atomic.js': '/** @Transactional */ 1',
  'fresh.js': '/** @TransactionAttribute(REQUIRES_NEW) */ 1',
  'manual.js': '/** @Resource UserTransaction tx */ 1',
  'never.js': '/** @TransactionAttribute(NEVER) */ 1',
  'plain.js': '1',
};
const warned = (logs) =>
  logs
    .filter(({ level, message }) => level === 'warn' && /TypeORM DataSource/.test(message))
    .map((log) => /(\w+)\.js:1:\d+ NO_DATA_SOURCE/.exec(log.message)?.[1]);

test('a script that begins a transaction with nothing to join loads with one warning', async () => {
  const { scripts, logs } = await boot({ app, user: {} });
  await scripts.disable('atomic');
  await scripts.enable('atomic');
  await scripts.save('saved', '/** @Transactional */ 1');
  expect(warned(logs).sort()).toEqual(['atomic', 'fresh', 'manual', 'saved']);
  expect(scripts.problems()).toEqual([]);
  expect(await scripts.run('atomic')).toBe(1);
});

test('there is no warning in an app with a data source', async () => {
  const { logs } = await boot({ app, imports: [TypeOrmModule.forRoot((await sqlite()) as any)] });
  expect(warned(logs)).toEqual([]);
});
