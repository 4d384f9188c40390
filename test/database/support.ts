import { setTimeout as sleep } from 'node:timers/promises';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { ScriptService } from '../../lib/index.js';
import { boot } from '../support/app.js';

export { sleep };

export const Note = new EntitySchema<any>({
  name: 'Note',
  tableName: 'note',
  columns: { id: { type: Number, primary: true, generated: true }, label: { type: String, unique: true } },
});

export const sqlite = async () => ({ type: 'better-sqlite3', database: ':memory:' });

/** An ordinary service, which knows nothing of scripts' transactions. */
class Notes {
  readonly repository;

  constructor(
    readonly dataSource,
    readonly events,
    readonly scripts,
  ) {
    this.repository = dataSource.getRepository(Note);
  }

  add(label) {
    return this.repository.save({ label });
  }

  async addLater(label, wait) {
    await wait;
    await this.add(label);
  }

  /** Writes through the manager and through the repository, with a pause in which siblings could interfere. */
  nested(label, fails) {
    return this.dataSource.transaction(async (manager) => {
      await manager.insert(Note, { label: `${label}1` });
      await sleep(5);
      await this.add(`${label}2`);
      if (fails) throw new Error('nested');
    });
  }

  async byHand(label, fails) {
    const runner = this.dataSource.createQueryRunner();
    await runner.startTransaction();
    try {
      await runner.manager.insert(Note, { label: `${label}1` });
      await sleep(5);
      await this.add(`${label}2`);
      await (fails ? runner.rollbackTransaction() : runner.commitTransaction());
    } finally {
      await runner.release();
    }
  }

  async everyWay() {
    await this.add('a');
    await this.dataSource.createQueryBuilder().insert().into(Note).values({ label: 'b' }).execute();
    await this.dataSource.query("INSERT INTO note (label) VALUES ('c')");
    await this.nested('d', false);
    await this.byHand('e', false);
  }
}

export const EVERY_WAY = ['a', 'b', 'c', 'd1', 'd2', 'e1', 'e2'];

export function script(header, body) {
  const injections = '@Inject Notes notes\n@PersistenceContext EntityManager em\n@Param any p?';
  return `/**\n${header}\n${injections}\n*/\n${body}`;
}

export const transactional = (body) => script('@Transactional', body);
export const withAttribute = (attribute, body) => script(`@TransactionAttribute(${attribute})`, body);
export const selfManaged = (body) => script('@Resource UserTransaction tx', body);

export async function labelsOf(dataSource) {
  return (await dataSource.getRepository(Note).find()).map(({ label }) => label).sort();
}

/** A promise and the way to resolve it. */
export function latch() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

/** Boots an app with these scripts on `database`, and on `second` if given. */
export async function bootOn(database, files = {}, { second, providers = [], ...settings }: any = {}) {
  const connect = (options) => TypeOrmModule.forRoot({ entities: [Note], synchronize: true, ...options });
  const notesProvider = {
    provide: Notes,
    inject: [DataSource, EventEmitter2, ScriptService],
    useFactory: (...parts: [any, any, any]) => new Notes(...parts),
  };
  const booted = await boot({
    ...settings,
    app: Object.fromEntries(Object.entries(files).map(([name, text]) => [`${name}.js`, text])),
    imports: [
      EventEmitterModule.forRoot(),
      connect(database),
      ...(second ? [connect({ ...second, name: 'second' })] : []),
    ],
    providers: [notesProvider, ...providers],
  });
  const dataSource = booted.app.get(DataSource);
  const run = (source, p?, options?) => booted.scripts.evaluate(source, { p }, options);
  const dryRun = async (source, p?) => {
    const report: any = {};
    const options = { dryRun: true, onChanges: (changes) => (report.changes = changes) };
    await run(source, p, options).then(
      (value) => (report.value = value),
      (error) => (report.error = error),
    );
    return report;
  };
  return { ...booted, dataSource, notes: booted.app.get(Notes), run, dryRun, labels: () => labelsOf(dataSource) };
}
