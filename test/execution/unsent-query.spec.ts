import { TypeOrmModule } from '@nestjs/typeorm';
import Database from 'better-sqlite3';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { sqliteTable, text } from 'drizzle-orm/sqlite-core';
import createKnex from 'knex';
import { expect, onTestFinished, test } from 'vitest';
import { Note, sqlite } from '../database/support.js';
import { bootHttp } from '../support/http.js';

const HEADER =
  '/** @Inject("knex") any knex @Inject("db") any db @Inject("items") any items @Inject("service") any service @Inject DataSource ds */\n';
const TABLE = 'CREATE TABLE items (name TEXT)';

async function run(body, helpers = {}, file = 'job.js') {
  const knex = createKnex({ client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true });
  const connection = new Database(':memory:').exec(TABLE);
  onTestFinished(() => knex.destroy().then(() => void connection.close()));
  await knex.raw(TABLE);
  const service = {
    clear: () => knex('items').del(),
    narrow: (query) => query.where('name', 'a'),
    narrowIn: (options) => options.query.where('name', 'a'),
    started: () => ({ ['th' + 'en']: () => {} }),
    prisma: () => ({ ['th' + 'en']: () => {}, [Symbol.toStringTag]: 'PrismaPromise' }),
  };
  const values = { knex, db: drizzle(connection), items: sqliteTable('items', { name: text() }), service };
  const { call } = await bootHttp({
    app: { [file]: HEADER + body, ...helpers },
    providers: Object.entries(values).map(([provide, useValue]) => ({ provide, useValue })),
    imports: [TypeOrmModule.forRoot({ ...(await sqlite()), entities: [Note], synchronize: true } as any)],
  });
  const { body: record } = await call('admin', 'POST', 'api/scripts/job/runs', {});
  expect(record.status).toBe('succeeded');
  const rows = [...(await knex('items')), ...connection.prepare('SELECT * FROM items').all()];
  return { warnings: record.warnings, rows: rows.length };
}

test.each([
  [2, "knex('items').insert({ name: 'a' });\n1"],
  [2, "knex.raw('DELETE FROM items');\n1"],
  [2, "knex && knex('items').insert({ name: 'a' });\n1"],
  [3, "if (knex) !knex ? 0 :\n(knex('items').del())\nelse 2\n1"],
  [2, "void knex('items').del();\n1"],
  [2, "knex.schema.dropTable('items');\n1"],
  [2, "db.insert(items)\n  .values({ name: 'a' })\n1"],
  [3, 'if (db) {\n  db.delete(items);\n}'],
  [2, 'service.clear();\n1'],
  [2, 'service.prisma();\n1'],
  [3, "await knex.transaction(async (trx) => {\n  trx('items').insert({ name: 'a' });\n});"],
  [3, "['a'].forEach((name) => {\n  knex('items').insert({ name });\n});"],
  [3, "['a'].forEach((name) =>\n  db.insert(items).values({ name }));"],
  [3, "const save = (name) => knex('items').insert({ name });\nsave('a');\n1"],
  [3, "const query = knex('items');\nquery.insert({ name: 'a' });\n1"],
  [3, "const names = knex('items').select('name');\nknex('items').insert(names);\n1"],
])('line %i drops its query: %j', async (line, body) => {
  const message = expect.stringMatching(`^Line ${line} builds a query and does not send it. Put await in front`);
  expect(await run(body)).toEqual({ rows: 0, warnings: [{ code: 'QUERY_NOT_SENT', line, message }] });
});

test.each(['', '\n1'])("TypeORM's write builder needs execute(), also as the last statement: %j", async (after) => {
  const { warnings } = await run(`ds.createQueryBuilder().delete().from('Note').where('1 = 1');${after}`);
  expect(warnings).toEqual([{ code: 'QUERY_NOT_SENT', line: 2, message: expect.stringContaining('.execute()') }]);
});

test('the line is that of the source, in a helper and after an enum', async () => {
  const helper = { '_save.js': "export function save(knex) {\n  knex('items').del();\n}" };
  const inHelper = await run("import { save } from './_save.js';\nsave(knex);", helper);
  expect(inHelper.warnings).toEqual([
    { code: 'QUERY_NOT_SENT', message: expect.stringMatching('^Line 2 of _save.js') },
  ]);
  const typed = await run('enum Kind { A, B, C }\n\ndb.delete(items);\nKind.A', {}, 'job.ts');
  expect(typed.warnings).toMatchObject([{ line: 4 }]);
});

test.each([
  [1, "knex('items').insert({ name: 'a' });"],
  [1, "db.insert(items).values({ name: 'a' });"],
  [1, "db.insert(items).values({ name: 'a' }).run();\n1"],
  [1, "knex('items').insert({ name: 'a' }).then(() => {});\n1"],
  [1, "const query = knex('items');\nquery.insert({ name: 'a' });\nawait query;"],
  [1, "const query = knex('items');\nquery.insert({ name: 'a' });\nquery.then(() => {});\n1"],
  [1, "const query = knex('items');\nquery.timeout(1000);\nquery.insert({ name: 'a' });"],
  [0, 'const query = db.select().from(items);\nquery.limit(1);\nreturn query;'],
  [0, "const query = knex('items');\n['a'].forEach((name) => query.orWhere({ name }));\nawait query;"],
  [0, "const inner = knex('items');\ninner.select('name');\nawait knex('items').whereIn('name', inner);"],
  [0, "await knex('items').where(function () { this.where('name', 'a'); });"],
  [0, "await knex('items').where((inner) => { inner.where('name', 'a'); service.narrow(inner); });"],
  [0, "const query = knex('items');\nservice.narrowIn({ query });\nawait query;"],
  [0, "const query = knex('items');\nconst add = () => query.where('name', 'a');\nadd();\nawait query;"],
  [0, "const all = { one: [knex('items')] };\nall.one[0].limit(1);\nawait all.one[0];"],
  [0, "const all = new Map([[1, knex('items')]]);\nall.get(1).limit(1);\nawait all.get(1);"],
  [0, "const query = knex('items');\nconst same = query.limit(1);\nsame.offset(0);\nawait query;"],
  [0, "const query = ds.createQueryBuilder().from('Note', 'n');\nquery.where('1 = 1');\nawait query.getRawMany();"],
  [0, "const query = ds.createQueryBuilder().delete().from('Note');\nquery.where('1 = 1');\nquery.execute();\n1"],
  [0, 'service.started();\n1'],
])('no warning, and %i rows written: %j', async (rows, body) => {
  expect(await run(body)).toEqual({ rows, warnings: [] });
});
