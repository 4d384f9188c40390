// An ordinary app in a process of its own. Its argument is its settings, as JSON.
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { ScheduleModule } from '@nestjs/schedule';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource, EntitySchema } from 'typeorm';

const IN_MEMORY = { type: 'better-sqlite3', database: ':memory:' };
const { database = IN_MEMORY, appLibrary, store, token } = JSON.parse(process.argv[2]);
const Order = new EntitySchema({ name: 'Order', columns: { id: { type: Number, primary: true } } });
const imports = [
  TypeOrmModule.forRoot({ ...database, entities: [Order], synchronize: true }),
  EventEmitterModule.forRoot(),
  ScheduleModule.forRoot(),
];
if (appLibrary) {
  const { bearerTokens, FluidScriptModule } = await import('nestjs-fluid-script');
  const http = token && { authenticate: bearerTokens({ [token]: { name: 'bench', roles: ['script-operator'] } }) };
  imports.push(FluidScriptModule.forRoot({ appLibrary, store, http }));
}

class Orders {
  total = 0;
  async viewed({ total }) {
    this.total += total;
  }
  async read() {
    return { total: this.total };
  }
  row() {
    return orders.findOneByOrFail({ id: 1 });
  }
}
const decorate = (decorator, name) =>
  decorator(Orders.prototype, name, Object.getOwnPropertyDescriptor(Orders.prototype, name));
decorate(OnEvent('order.viewed'), 'viewed');
decorate(Get(), 'read');
decorate(Get('row'), 'row');
Controller()(Orders);

class Host {}
Module({ imports, controllers: [Orders], providers: [{ provide: 'PRICES', useValue: {} }] })(Host);
const app = await NestFactory.create(Host, { logger: ['error', 'warn'] });
await app.listen(0, '127.0.0.1');
const bootNs = performance.now() * 1e6;
globalThis.gc();
const heap = process.memoryUsage().heapUsed;
const orders = app.get(DataSource).getRepository(Order);
await orders.save({ id: 1 });
process.send({ url: await app.getUrl(), bootNs, heap });

const events = app.get(EventEmitter2);
process.on('message', async (count) => {
  while (count-- > 0) await events.emit('order.viewed', { total: 1 });
  process.send('done');
});
process.on('disconnect', () => app.close());
