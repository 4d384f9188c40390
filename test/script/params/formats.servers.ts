import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freshDatabase } from '../../servers/databases.js';
import { bootHttp } from '../../support/http.js';

const Invoice = new EntitySchema({
  name: 'invoice',
  columns: {
    id: { type: 'bigint', primary: true },
    due: { type: 'date' },
    price: { type: 'decimal', precision: 30, scale: 20 },
  },
});

const save = (due) => `/**
  @Param(format = "bigint") string id
  @Param(format = "decimal") string price
  @Param${due} due
  @Resource DataSource db */
  await db.getRepository('invoice').insert({ id, price, due });`;

test.each(['postgres', 'mariadb'])('formats reach the columns of %s unchanged, west of Greenwich', async (type) => {
  vi.stubEnv('TZ', 'America/Los_Angeles');
  onTestFinished(() => void vi.unstubAllEnvs());
  const imports = [TypeOrmModule.forRoot({ ...(await freshDatabase(type)), entities: [Invoice], synchronize: true })];
  const scripts = { 'day.js': save('(format = "day") string'), 'instant.js': save(' Date') };
  const { app, call } = await bootHttp({ imports, app: scripts });
  const params = { id: '1909000000000000123', price: '1234567890.12345678901234567891', due: '2026-03-01' };
  await call('admin', 'POST', 'api/scripts/day/runs', { params });
  await call('admin', 'POST', 'api/scripts/instant/runs', { params: { ...params, id: '1' } });
  const asText = Object.keys(params).map((column) => `CONCAT(${column}, '') AS ${column}`);
  expect(await app.get(DataSource).query(`SELECT ${asText} FROM invoice ORDER BY invoice.id DESC`)).toEqual([
    params,
    // What the manual warns of, and the proof that the zone is in force.
    { ...params, id: '1', due: '2026-02-28' },
  ]);
});
