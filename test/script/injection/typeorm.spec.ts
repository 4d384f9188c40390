import { getRepositoryToken, TypeOrmModule } from '@nestjs/typeorm';
import { Column, DataSource, Entity, EntitySchema, PrimaryGeneratedColumn } from 'typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { boot } from '../../support/app.js';
import { moduleNamed, problemOf, resultOf, script } from './support.js';

@Entity()
class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') item: string;
}

const ReportSchema = new EntitySchema({ name: 'Report', columns: { id: { type: 'integer', primary: true } } });

const sqlite = (...entities) => ({
  type: 'better-sqlite3' as const,
  database: ':memory:',
  synchronize: true,
  entities,
});

const databases = () => [
  TypeOrmModule.forRoot(sqlite(Order)),
  TypeOrmModule.forRoot({ ...sqlite(Order, ReportSchema), name: 'reports' }),
];

async function inShop(header, body, settings: any = {}) {
  const imports = [...databases(), ...(settings.imports ?? [])];
  const { app, scripts } = await boot({ ...settings, imports, app: { 'probe.js': script(header, body) } });
  return { result: await scripts.run('probe'), main: app.get(DataSource), reports: app.get('reportsDataSource') };
}

describe('Repository<T>', () => {
  it('needs no forFeature, and prefers the default data source', async () => {
    const { main, reports } = await inShop('@Inject Repository<Order> orders', 'orders.save({ item: "tea" });');
    expect([await main.manager.count(Order), await reports.manager.count(Order)]).toEqual([1, 0]);
  });

  it('is one choice when two modules have the feature', async () => {
    const imports = ['A', 'B'].map((name) => moduleNamed(name, { imports: [TypeOrmModule.forFeature([Order])] }));
    const { result, main } = await inShop('@Inject Repository<Order> orders', 'orders', { imports });
    expect(result).toBe(main.getRepository(Order));
  });

  it.each(['@Inject("reports")', '@Inject("reports_OrderRepository")', '@Inject(module = "ReportsModule")'])(
    'reaches a named data source through %s',
    async (annotation) => {
      const imports = [moduleNamed('ReportsModule', { imports: [TypeOrmModule.forFeature([Order], 'reports')] })];
      const { result, reports } = await inShop(`${annotation} Repository<Order> orders`, 'orders', { imports });
      expect(result).toBe(reports.getRepository(Order));
    },
  );

  it('finds an EntitySchema by its name or through an import', async () => {
    const options = { packages: { shop: { ReportSchema } } };
    const header = ['@import shop.ReportSchema', '@Inject Repository<Report> a', '@Inject Repository<ReportSchema> b'];
    const { result } = await inShop(header, 'a.insert({ id: 7 });\nb.find()', { options });
    expect(result).toEqual([{ id: 7 }]);
  });

  it('yields to an override, and to a provider with no database behind it', async () => {
    const token = getRepositoryToken(Order);
    const { result } = await inShop('@Inject Repository<Order> orders', 'orders', {
      imports: [TypeOrmModule.forFeature([Order])],
      override: (builder) => builder.overrideProvider(token).useValue('overridden'),
    });
    expect(result).toBe('overridden');
    const providers = [{ provide: token, useValue: 'fake' }];
    expect(await resultOf('@Inject Repository<Order> orders', 'orders', { providers })).toBe('fake');
  });

  it('points at a misspelt entity', async () => {
    expect(await problemOf('@Inject Repository<Ordr> orders', { imports: databases() })).toMatchObject({
      column: 23,
      message: expect.stringContaining('Did you mean "Order"?'),
    });
  });

  it('does not guess between two named data sources', async () => {
    const imports = ['east', 'west'].map((name) => TypeOrmModule.forRoot({ ...sqlite(Order), name }));
    expect((await problemOf('@Inject Repository<Order> o', { imports })).message).toMatch(/"east", "west".*@Inject\(/);
  });
});

describe('data sources', () => {
  const options = { resources: { 'jdbc/Archive': { dataSource: 'reports' } } };

  it.each([
    ['@Resource DataSource', 'main'],
    ['@Resource(lookup = "reports") DataSource', 'reports'],
    ['@Resource(lookup = "jdbc/reports") DataSource', 'reports'],
    ['@Resource(name = "java:comp/env/jdbc/Archive") javax.sql.DataSource', 'reports'],
    ['@PersistenceUnit EntityManagerFactory', 'main'],
    ['@PersistenceUnit(unitName = "reports") EntityManagerFactory', 'reports'],
  ])('%s is the %s one', async (declaration, expected) => {
    const shop = await inShop(`${declaration} ds`, 'ds', { options });
    expect(shop.result).toBe(shop[expected]);
  });

  it('come from a custom provider too', async () => {
    const dataSource = await new DataSource(sqlite(Order)).initialize();
    onTestFinished(() => dataSource.destroy());
    const header = ['@Resource DataSource a', '@Inject DataSource b', '@Inject Repository<Order> orders'];
    const providers = [{ provide: 'DB', useValue: dataSource }];
    const [a, b, orders] = await resultOf(header, '[a, b, orders]', { providers });
    expect(a).toBe(dataSource);
    expect(b).toBe(dataSource);
    expect(orders).toBe(dataSource.getRepository(Order));
  });

  it('may be connected after the scripts load', async () => {
    const dataSource = new DataSource(sqlite(Order));
    onTestFinished(() => dataSource.destroy());
    const header = ['@Resource DataSource ds', '@Inject Repository<Order> orders'];
    const providers = [{ provide: DataSource, useValue: dataSource }];
    expect(await resultOf(header, 'ds.initialize();\norders.count()', { providers })).toBe(0);
  });

  it('yield to a test double', async () => {
    const providers = [{ provide: DataSource, useValue: { query: () => 'fake' } }];
    expect(await resultOf('@Resource DataSource ds', 'ds.query()', { providers })).toBe('fake');
  });

  it.each([
    ['@Resource(lookup = "jdbc/report") DataSource ds', 'Did you mean "jdbc/reports"?'],
    ['@PersistenceContext(unitName = "hr") EntityManager em', '("default", "reports")'],
    ['@PersistenceContext DataSource em', 'Write "EntityManager em"'],
    ['@Resource Queue jobs', '@Resource cannot inject "Queue"'],
    ['@Resource Queue[] jobs', 'Remove the brackets'],
  ])('refuse %s', async (header, expected) => {
    expect((await problemOf(header, { imports: databases() })).message).toContain(expected);
  });

  it('are reported missing in an app without a database', async () => {
    expect((await problemOf('@Resource DataSource ds')).message).toContain('no TypeORM data source');
  });
});

describe('@PersistenceContext', () => {
  it("persists an entity that is imported by name, and leaves the host's manager as it was", async () => {
    const { result, reports } = await inShop(
      ['@import Order', '@PersistenceContext(unitName = "reports") EntityManager em'],
      'em.persist(Object.assign(new Order(), { item: "tea" }));\nem.getRepository(Order).find()',
    );
    expect(result).toEqual([expect.any(Order)]);
    expect('persist' in reports.manager).toBe(false);
    expect(reports.getRepository(Order).manager).toBe(reports.manager);
  });
});
