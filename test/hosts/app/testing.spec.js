const { TypeOrmModule } = require('@nestjs/typeorm');
const { testScript } = require('nestjs-fluid-script/testing');
const { DataSource } = require('typeorm');
const { Note } = require('./dist/note.js');

jest.setTimeout(30_000);

let script;
afterEach(() => script.close());

const withDatabase = () => ({
  imports: [
    TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', entities: [Note], synchronize: true }),
  ],
});
const countNotes = () => script.get(DataSource).manager.count(Note);

test('a schedule fires on demand, with a mock', async () => {
  const journal = { ticks: 0 };
  script = await testScript('fluid-scripts/tick.js', { mocks: { journal } });
  await script.fire('schedule');
  expect(journal.ticks).toBe(1);
});

test('a dry run lists its changes, and only a real run keeps them', async () => {
  script = await testScript('tasks/add.js', withDatabase());
  expect((await script.run({}, { dryRun: true })).changes).toMatchObject([{ table: 'note' }]);
  expect(await countNotes()).toBe(0);
  expect((await script.run()).result).toEqual(['from the header']);
  expect(await countNotes()).toBe(1);
});

test('a failure rolls the transaction back', async () => {
  script = await testScript('tasks/fail.ts', withDatabase());
  await expect(script.run()).rejects.toThrow('after the write');
  expect(await countNotes()).toBe(0);
});
