import { ClsPluginTransactional, TransactionHost } from '@nestjs-cls/transactional';
import { TransactionalAdapterTypeOrm } from '@nestjs-cls/transactional-adapter-typeorm';
import { ClsModule } from 'nestjs-cls';
import { DataSource } from 'typeorm';
import { Note } from '../support.js';
import { libraryContract } from './contract.js';

libraryContract({
  redirectsRepositories: false,
  imports() {
    const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource });
    return [ClsModule.forRoot({ global: true, plugins: [new ClsPluginTransactional({ adapter })] })];
  },
  inject: [TransactionHost],
  useFactory: (host) => ({
    transaction: (work) => host.withTransaction(work),
    manager: () => host.tx,
    add: (label) => host.tx.insert(Note, { label }),
    count: () => host.tx.count(Note),
  }),
});
