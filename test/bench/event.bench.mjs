import assert from 'node:assert/strict';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { compare, report, withApp } from './measure.mjs';

const tally = { method: 0, script: 0 };
class Listener {
  async placed(order) {
    tally.method += order.total;
  }
}
const { prototype } = Listener;
OnEvent('order.method')(prototype, 'placed', Object.getOwnPropertyDescriptor(prototype, 'placed'));

const settings = {
  files: {
    'count.js':
      '/** @Observes("order.script") Order order @Inject("TALLY") Tally tally */ tally.script += order.total;',
  },
  imports: [EventEmitterModule.forRoot()],
  providers: [Listener, { provide: 'TALLY', useValue: tally }],
};
await withApp(settings, async ({ app }) => {
  const events = app.get(EventEmitter2);
  for (const how of ['emit', 'emitAsync']) {
    const emitting = (name) => async (count) => {
      while (count-- > 0) await events[how](name, { total: 1 });
    };
    const contenders = { method: emitting('order.method'), script: emitting('order.script') };
    // The first events of an observer are traced, which slows every await in the process for a moment.
    const times = await compare(contenders, { operations: 50_000, warmUp: 20, rounds: 41 });
    assert.equal(tally.script, tally.method);
    report(`An event to an @Observes script, by ${how}`, times.script, times.method, 2.5);
  }
});
