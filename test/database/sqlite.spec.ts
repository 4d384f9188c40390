import { DataSource, MongoEntityManager } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bootOn, latch, Note, script, sleep, sqlite, transactional } from './support.js';

const start = async (options?, settings?) => bootOn({ ...(await sqlite()), ...options }, {}, settings);

describe("SQLite's one connection", () => {
  it("waits for a transaction that the app opened before the first script's", async () => {
    const { run, dataSource, labels } = await start();
    const runner = dataSource.createQueryRunner();
    await runner.startTransaction();
    await runner.manager.insert(Note, { label: 'app' });
    const running = run(transactional('notes.add("script")'));
    await sleep(80);
    await runner.rollbackTransaction();
    await running;
    expect(await labels()).toEqual(['script']);
  });

  it('bounds the wait, on both sides', async () => {
    const { run, dataSource, notes, labels } = await start({ timeout: 60 });
    const inside = dataSource.transaction(() => run(transactional('notes.add("inside")')));
    await expect(inside).rejects.toThrow("held by the app's own transaction");
    const [written, finish] = [latch(), latch()];
    const holding = run(transactional('notes.add("a"); p[0].open(); await p[1].opened;'), [written, finish]);
    await written.opened;
    await expect(notes.repository.count()).rejects.toThrow(/Waited 60 ms .* held by a script's transaction/);
    finish.open();
    await holding;
    expect(await labels()).toEqual(['a']);
  });

  it('covers the manager of a runner that the app made earlier', async () => {
    const { dryRun, dataSource, labels } = await start();
    const { manager } = dataSource.createQueryRunner();
    const { changes } = await dryRun(script('', 'p.save("Note", { label: "a" });'), manager);
    expect([changes.length, await labels()]).toEqual([1, []]);
  });

  it('writes nothing once SQLite has rolled back by itself', async () => {
    const { run, labels } = await start();
    const body = `notes.add('a'); em.query("INSERT OR ROLLBACK INTO note (label) VALUES ('a')").catch(() => {}); notes.add('b');`;
    await expect(run(transactional(body))).rejects.toThrow('cannot go on or commit');
    expect(await labels()).toEqual([]);
  });
});

describe('transactions in an app', () => {
  it('patch nothing until a run needs one, and nothing after the app has closed', async () => {
    const { run, dataSource, close } = await start();
    const isPatched = () => dataSource.createQueryRunner !== DataSource.prototype.createQueryRunner;
    await run(script('', 'notes.add("a")'));
    expect(isPatched()).toBe(false);
    await run(transactional('notes.add("b")'));
    expect(isPatched()).toBe(true);
    await close();
    expect(isPatched()).toBe(false);
  });

  it('roll back when a call that nobody awaited fails', async () => {
    const { run, labels } = await start();
    const body = `notes.add('a'); ['b', 'a'].forEach((label) => em.save('Note', { label }));`;
    await expect(run(transactional(body))).rejects.toThrow('UNIQUE');
    expect(await labels()).toEqual([]);
  });

  it('do not report a timeout when an interceptor hangs after the commit', async () => {
    class Hanging {
      aroundInvoke = ({ proceed }) => proceed().then(() => new Promise(() => {}));
    }
    const { run, labels } = await start({}, { providers: [Hanging] });
    const source = script('@Transactional @Interceptors({Hanging.class})', 'notes.add("a")');
    await expect(run(source, 0, { timeout: 200 })).rejects.toMatchObject({
      code: 'TRANSACTION_FAILED',
      message: expect.stringContaining('after its transaction had committed'),
    });
    expect(await labels()).toEqual(['a']);
  });

  it.each([
    ['mssql', 'createQueryRunner()'],
    ['mongodb', 'driver.queryRunner'],
  ])('refuse a %s data source once it is used', async (type, use) => {
    // These drivers are not installed, so a data source that never connects goes by their name.
    const other = new DataSource((await sqlite()) as any);
    Object.assign(other.options, { type });
    const { run, dryRun } = await start({}, { providers: [{ provide: 'otherDataSource', useValue: other }] });
    expect(await run(transactional('notes.add("a"); 1'))).toBe(1);
    expect((await dryRun(script('', `p.${use}`), other)).error.message).toMatch(`"other" uses the ${type} driver`);
  });

  it('refuse to begin when TypeORM lacks a member that they depend on', async () => {
    const { run, dataSource, labels } = await start();
    const prototype = Object.getPrototypeOf(dataSource.createQueryRunner());
    Object.defineProperty(prototype, 'transactionDepth', { set() {}, configurable: true });
    onTestFinished(() => void delete prototype.transactionDepth);
    await expect(run(transactional('notes.add("a")'))).rejects.toThrow(
      'needs QueryRunner.transactionDepth of "typeorm"',
    );
    expect(await labels()).toEqual([]);
  });

  it('bound the list of changes without losing a row', async () => {
    const { dryRun } = await start();
    const body = "notes.add('a'); for (let n = 0; n < 300; n++) em.query(`UPDATE note AS n${n} SET label = 'b'`);";
    const { changes } = await dryRun(script('', body));
    expect(changes).toHaveLength(201);
    expect(changes.at(-1)).toMatchObject({ statement: '(other statements)', table: 'note', rowCount: 101 });
  });
});

it('refuses a dry run the manager of a MongoDB data source that is no provider', async () => {
  const { run, dryRun } = await start();
  const manager = new MongoEntityManager({ driver: { queryRunner: { name: 'mongo' } } } as any);
  const source = script('', 'p.mongoQueryRunner.name');
  expect((await dryRun(source, manager)).error.message).toContain('not a singleton provider');
  expect(await run(source, manager)).toBe('mongo');
});

it("lists what a view's trigger writes in a dry run, although SQLite counts no row", async () => {
  const { dryRun, dataSource } = await bootOn(await sqlite());
  await dataSource.query('CREATE VIEW inbox AS SELECT label FROM note');
  await dataSource.query(
    'CREATE TRIGGER t INSTEAD OF INSERT ON inbox BEGIN INSERT INTO note (label) VALUES (NEW.label); END',
  );
  const counts = async (sql) => (await dryRun(transactional('em.query(p)'), sql)).changes.map((each) => each.rowCount);
  expect([await counts("INSERT INTO inbox VALUES ('a')"), await counts('DELETE FROM note')]).toEqual([[0, null], [0]]);
});
