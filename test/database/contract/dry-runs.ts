import { DataSource } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { Note, script, selfManaged, transactional } from '../support.js';
import { CALLEES } from './attributes.js';

const rowsIn = (changes) => changes.reduce((sum, { rowCount }) => sum + rowCount, 0);

export function dryRuns({ type, create, start }) {
  it('only reads from a data source that is no provider', async () => {
    const { scripts } = await start();
    const tenant = await new DataSource({ ...(await create()), entities: [Note], synchronize: true }).initialize();
    onTestFinished(() => tenant.destroy());
    const run = (body, dryRun) => scripts.evaluate(`/** @Param any tenant */ tenant.${body}`, { tenant }, { dryRun });
    for (const write of ["manager.save('Note', { label: 'a' })", `query("DELETE FROM note")`]) {
      await expect(run(write, true)).rejects.toThrow('not a singleton provider');
    }
    await run("manager.save('Note', { label: 'real' })", false);
    expect(await run("manager.find('Note')", true)).toMatchObject([{ label: 'real' }]);
  });

  it('reports statements, tables and row counts, with no values, also when the run fails', async () => {
    const { dryRun, logs, labels } = await start();
    const { changes, error } = await dryRun(
      script(
        '',
        `notes.add('secret1'); notes.add('secret2');
        em.query("UPDATE note SET label = label WHERE label <> 'secret'");
        em.delete('Note', { label: 'secret1' });
        throw new Error(String($RUN.dryRun));`,
      ),
    );
    const change = (operation, rowCount, statement) => ({
      dataSource: 'default',
      table: 'note',
      operation,
      rowCount,
      statement,
    });
    expect(changes).toEqual([
      change('INSERT', 2, expect.stringMatching(/^INSERT INTO .note./)),
      change('UPDATE', 2, 'UPDATE note SET label = label WHERE label <> ?'),
      change('DELETE', 1, expect.not.stringContaining('secret')),
    ]);
    expect(error.message).toBe('true');
    expect(
      logs.filter(({ message }) =>
        /^Dry run: rolled back 5 rows in 1 table\. It covered TypeORM only.*cannot see or undo.*undo their changes.*saved for real/.test(
          message,
        ),
      ),
    ).toHaveLength(1);
    expect(await labels()).toEqual([]);
  });

  it('rolls back what the script commits, and honours its rollbacks meanwhile', async () => {
    const { dryRun, labels } = await start();
    const body = `tx.begin(); notes.everyWay(); tx.commit(); tx.begin(); notes.add('z'); tx.rollback();
      notes.add('a').catch(() => {}); em.count('Note')`;
    expect(await dryRun(selfManaged(body))).toMatchObject({ value: 7 });
    expect(await labels()).toEqual([]);
  });

  it('outranks every attribute, and covers the scripts and observers that it sets off', async () => {
    const observer = script(
      '@Observes("placed") @TransactionAttribute(REQUIRES_NEW)',
      'await new Promise((resolve) => setTimeout(resolve, 20)); if ($RUN.dryRun) notes.add("observer");',
    );
    const { dryRun, labels } = await start({ ...CALLEES, observer });
    const body = `for (const name of p) notes.scripts.run(name, {}, { dryRun: false }); notes.events.emit('placed');`;
    for (const source of [transactional(body), script('', body)]) {
      const { changes, error } = await dryRun(source, Object.keys(CALLEES));
      expect([error, rowsIn(changes)]).toEqual([undefined, 7]);
    }
    expect(await labels()).toEqual([]);
  });

  it('can be asked for inside a real transaction', async () => {
    const { run, labels } = await start(CALLEES);
    await run(
      transactional(`notes.add('a'); notes.scripts.run('REQUIRES_NEW', {}, { dryRun: true }); notes.add('b');`),
    );
    expect(await labels()).toEqual(['a', 'b']);
  });

  it('refuses what the database would commit, and undoes the DDL that it would not', async () => {
    const { dryRun, dataSource, labels } = await start();
    const sending = (sql) => dryRun(script('', 'notes.add("a"); em.query(p);'), sql);
    for (const sql of ['COMMIT', '-- x\n;commit', ...(type === 'sqlite' ? [] : ['SELECT 1; COMMIT'])]) {
      expect((await sending(sql)).error.message).toMatch(/^A dry run refuses "commit"/i);
    }
    const { error, changes } = await sending('CREATE TABLE extra (id int)');
    if (type === 'mariadb') expect(error.message).toMatch(/refuses "CREATE TABLE extra/);
    else expect(changes[1]).toMatchObject({ operation: 'CREATE', table: 'extra' });
    await expect(dataSource.query('SELECT * FROM extra')).rejects.toThrow(/extra/);
    expect(await labels()).toEqual([]);
  });
}
