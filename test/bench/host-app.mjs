// An ordinary app in a process of its own. With a library's folder as its argument, it has the module too.
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { ScheduleModule } from '@nestjs/schedule';
import { TypeOrmModule } from '@nestjs/typeorm';
import { EntitySchema } from 'typeorm';

const appLibrary = process.argv[2];
const Order = new EntitySchema({ name: 'Order', columns: { id: { type: Number, primary: true } } });
const imports = [
  TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:', entities: [Order], synchronize: true }),
  EventEmitterModule.forRoot(),
  ScheduleModule.forRoot(),
];
if (appLibrary) imports.push((await import('nestjs-fluid-script')).FluidScriptModule.forRoot({ appLibrary }));

class Orders {
  total = 0;
  async viewed({ total }) {
    this.total += total;
  }
  async read() {
    return { total: this.total };
  }
}
const decorate = (decorator, name) =>
  decorator(Orders.prototype, name, Object.getOwnPropertyDescriptor(Orders.prototype, name));
decorate(OnEvent('order.viewed'), 'viewed');
decorate(Get(), 'read');
Controller()(Orders);

class Host {}
Module({ imports, controllers: [Orders], providers: [{ provide: 'PRICES', useValue: {} }] })(Host);
const app = await NestFactory.create(Host, { logger: ['error', 'warn'] });
await app.listen(0, '127.0.0.1');
const bootNs = performance.now() * 1e6;
globalThis.gc();
process.send({ url: await app.getUrl(), bootNs, heap: process.memoryUsage().heapUsed });

const events = app.get(EventEmitter2);
process.on('message', async (count) => {
  while (count-- > 0) await events.emit('order.viewed', { total: 1 });
  process.send('done');
});
process.on('disconnect', () => app.close());
