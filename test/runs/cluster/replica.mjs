// One replica, in a process of its own. Its argument holds the module's options.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { bearerTokens, FluidScriptModule } from 'nestjs-fluid-script';
import { DataSource, EntitySchema } from 'typeorm';

const options = JSON.parse(process.argv[2]);
const Item = new EntitySchema({ name: 'Item', tableName: 'item', columns: { id: { type: Number, primary: true } } });
const dataSource = await new DataSource({ ...options.store, entities: [Item] }).initialize();
const http = { authenticate: bearerTokens({ admin: { name: 'admin', roles: ['script-admin'] } }) };

class Replica {}
Module({
  imports: [FluidScriptModule.forRoot({ ...options, http })],
  providers: [{ provide: DataSource, useValue: dataSource }],
})(Replica);
const app = await NestFactory.create(Replica, { logger: ['error', 'warn'] });
await app.listen(0, '127.0.0.1');
process.once('SIGTERM', () => app.close().then(() => dataSource.destroy()));
process.stdout.write(`ready ${await app.getUrl()}\n`);
