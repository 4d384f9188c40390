import { Module } from '@nestjs/common';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { expect, test } from 'vitest';
import { boot } from '../../support/app.js';

test('an observer hears each emitter of an app that imports the event module twice', async () => {
  const keeping = (provide) => ({ provide, inject: [EventEmitter2], useFactory: (events) => ({ events }) });
  @Module({ imports: [EventEmitterModule.forRoot()], providers: [keeping('FEATURE')] })
  class Feature {}
  const { app } = await boot({
    app: { 'a.js': '/** @Observes("x") any heard */ heard.push(1)' },
    imports: [EventEmitterModule.forRoot(), Feature],
    providers: [keeping('ROOT')],
  });
  for (const name of ['ROOT', 'FEATURE']) {
    const heard = [];
    await app.get(name).events.emitAsync('x', heard);
    expect(heard).toEqual([1]);
  }
});

test('a failure is logged when the name of the event holds a symbol', async () => {
  const { app, logs } = await boot({
    app: { 'a.js': '/** @Observes("order.*") */ throw new Error("no")' },
    imports: [EventEmitterModule.forRoot({ wildcard: true })],
  });
  await app.get(EventEmitter2).emitAsync(['order', Symbol('placed')] as any);
  expect(logs.at(-1).message).toContain('order.Symbol(placed)');
});
