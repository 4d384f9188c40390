import { Injectable, Scope } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { expect, it } from 'vitest';
import { serialise } from '../../../lib/common/results/serialise.js';
import { boot } from '../../support/app.js';

/** Named like a service, and data all the same. */
@Entity()
class Client {
  @PrimaryGeneratedColumn() id: number;
  @Column('text') name: string;
}

@Injectable()
class Mailer {
  password = 'hunter2';
}

class Payments {
  apiKey = 'hunter2';
}

it("shows entities by their fields, and the app's services by name", async () => {
  const source = `/**
    * @Inject Mailer mailer
    * @Inject ConfigService config
    * @Inject Payments payments
    * @Inject("SCOPED") Payments scoped
    * @Inject("RATES") any rates
    * @Inject Repository<Client> clients
    * @PersistenceContext EntityManager em
    * @Resource DataSource ds
    */
    await clients.save({ name: 'Acme' });
    return {
      data: [await clients.find(), rates],
      services: [mailer, config, payments, scoped, clients, em, ds, process.env, globalThis],
      parts: [ds.driver, ds.createQueryRunner(), clients.createQueryBuilder(), clients.metadata, process, $LOG, $RUN, $SCRIPTS],
    };`;
  const database = { type: 'better-sqlite3', database: ':memory:', extra: { password: 'hunter2' } } as const;
  const { scripts } = await boot({
    app: { 'leak.js': source },
    imports: [
      ConfigModule.forRoot({ ignoreEnvFile: true, load: [() => ({ password: 'hunter2' })] }),
      TypeOrmModule.forRoot({ ...database, entities: [Client], synchronize: true }),
    ],
    providers: [
      Mailer,
      { provide: Payments, useFactory: () => new Payments() },
      { provide: 'SCOPED', useFactory: () => new Payments(), scope: Scope.REQUEST },
      { provide: 'RATES', useValue: { vat: 19 } },
    ],
  });
  const { value, isCut }: any = serialise(await scripts.run('leak'), 2000);
  expect(value.data).toEqual([[{ id: 1, name: 'Acme' }], { vat: 19 }]);
  const names = 'Mailer ConfigService Payments Payments Repository EntityManager DataSource process.env globalThis';
  expect(value.services).toEqual(names.split(' ').map((name) => `[${name}]`));
  expect(JSON.stringify(value.parts)).not.toContain('hunter2');
  expect(isCut).toBe(false);
});
