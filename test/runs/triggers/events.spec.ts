import { Inject, Injectable } from '@nestjs/common';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { bootNoting, eventually, messages, noting, script } from '../../module/support.js';

async function observing(user, { emitter = {}, ...settings }: any = {}) {
  const booted = await bootNoting({ ...settings, user, imports: [EventEmitterModule.forRoot(emitter)] });
  expect(booted.scripts.problems()).toEqual([]);
  return { ...booted, events: booted.app.get(EventEmitter2) };
}
const observer = (event, value = 'e') => noting(`@Observes("${event}") any e`, `seen.push(${value})`);

class Placed {}
class RushPlaced extends Placed {}

describe('matching', () => {
  const names = ['order', 'order.paid', 'order.line.paid', 'cart.paid'];

  it.each(
    [
      ['order.paid', ['order.paid']],
      ['order.*', ['order.paid']],
      ['*.paid', ['order.paid', 'cart.paid']],
      ['order.**', names.slice(0, 3)],
      ['**.line.**', ['order.line.paid']],
      ['**', names],
    ].flatMap((row) => [false, true].map((wildcard) => [row[0], wildcard, row[1]])),
  )('%s, with wildcard: %s', async (pattern, wildcard, expected) => {
    const { events, seen } = await observing({ 'a.js': observer(pattern) }, { emitter: { wildcard } });
    for (const name of names) events.emit(name, name);
    expect(seen).toEqual(expected);
  });

  it("follows the host's delimiter, and takes names as lists", async () => {
    const { events, seen } = await observing(
      { 'a.js': observer('a:*') },
      { emitter: { wildcard: true, delimiter: ':' } },
    );
    events.emit('a:b.c', 1);
    events.emit(['a', 'b'], 2);
    events.emit('a.b', 3);
    expect(seen).toEqual([1, 2]);
  });

  it.each([
    ['known', { shop: { Placed } }, 0],
    ['unknown', {}, 1],
  ])('by a %s class, once for each event', async (_, packages, warnings) => {
    const user = { 'a.js': noting(['@Observes Placed e', '@Observes("both") Placed e'], 'seen.push(e)') };
    const { events, seen, logs } = await observing(user, { options: { packages } });
    const payloads = [new Placed(), new RushPlaced()];
    events.emit('both', payloads[0]);
    events.emit(Symbol('any'), payloads[1]);
    for (const other of [{}, null, 'Placed', Object.create(null)]) events.emit('other', other);
    expect(seen).toStrictEqual(payloads);
    expect(messages(logs, 'warn')).toHaveLength(warnings);
  });

  it('survives a class name that is no class', async () => {
    const options = { packages: { shop: { Placed: () => {} } } };
    const { events } = await observing({ 'a.js': script('@Observes Placed e') }, { options });
    expect(events.emit('a', {})).toBe(false);
  });
});

describe("the host's emit", () => {
  it('has the same results, and emitAsync waits for scripts', async () => {
    const slow = noting('@Observes("*")', 'await new Promise((done) => setTimeout(done, 10)); seen.push("done")');
    const { events, seen } = await observing({ 'a.js': slow });
    events.on('heard', (a, b) => a + b);
    expect(await events.emitAsync('heard', 1, 2)).toEqual([3]);
    expect(await events.emitAsync('unheard')).toEqual([]);
    expect(seen).toEqual(['done', 'done']);
    expect([events.emit('heard'), events.emit('unheard')]).toEqual([true, false]);
  });

  it('has the same errors, which keep no script from running', async () => {
    const { events, seen } = await observing({ 'a.js': observer('*', '1') });
    events.on('go', () => Promise.reject(new Error('host')));
    expect(() => events.emit('error', new Error('unheard'))).toThrow('unheard');
    await expect(events.emitAsync('go')).rejects.toThrow('host');
    expect(seen).toEqual([1, 1]);
  });

  it('reaches fifty observers past one that fails, with no warning', async () => {
    const warned = vi.spyOn(process, 'emitWarning');
    onTestFinished(() => warned.mockRestore());
    const fifty = Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`n${n}.js`, observer('go', `${n}`)]));
    const { events, seen, logs } = await observing({
      ...fifty,
      'a.js': script('@Observes("go")', 'throw new Error("no")'),
    });
    await events.emitAsync('go');
    expect([seen.length, new Set(seen).size]).toEqual([50, 50]);
    expect(messages(logs, 'error')).toEqual([expect.stringContaining('Failed on the event go')]);
    expect(warned).not.toHaveBeenCalled();
  });

  it('is its own again after close', async () => {
    const { events, seen, close } = await observing({ 'a.js': observer('go') });
    await close();
    events.emit('go');
    expect(seen).toEqual([]);
    expect(events.emit).toBe(EventEmitter2.prototype.emit);
  });
});

describe('changes', () => {
  it('follow switches, edits and removal', async () => {
    const { events, seen, scripts } = await observing({});
    for (const change of [
      () => scripts.save('a', observer('one')),
      () => scripts.disable('a'),
      () => scripts.enable('a'),
      () => scripts.save('a', observer('two')),
      () => scripts.remove('a'),
    ]) {
      await change();
      for (const name of ['one', 'two']) events.emit(name, name);
    }
    expect(seen).toEqual(['one', 'one', 'two']);
  });

  it('neither lose nor double an event', async () => {
    const { events, seen, scripts } = await observing({ 'a.js': observer('go', '[e, 0]') });
    let sent = 0;
    for (let version = 1; version <= 5; version++) {
      const saving = scripts.save('a', observer('go', `[e, ${version}]`));
      do {
        events.emit('go', sent++);
        await new Promise(setImmediate);
      } while (seen.at(-1)[1] !== version);
      await saving;
    }
    expect(seen.map(([number]) => number)).toEqual([...Array(sent).keys()]);
  });
});

describe('an observer that fires its own event', () => {
  @Injectable()
  class Relay {
    constructor(@Inject(EventEmitter2) readonly events) {}
    async send() {
      await new Promise((resolve) => setTimeout(resolve, 1));
      this.events.emit('go');
    }
  }

  it.each([
    ['at once', 'events.emit("go");', 32],
    ['and waits for it', 'events.emitAsync("go");', 32],
    ['after an await', 'await null; events.emit("go");', 40],
    ['through a service that awaits', 'relay.send();', 40],
    ['through a service that it does not wait for', 'void relay.send();', 40],
    ['twice', 'events.emit("go"); events.emit("go");', 1100],
    ['twice after an await', 'await null; events.emit("go"); events.emit("go");', 10_000],
    ['twice through a service', 'void relay.send(); void relay.send();', 10_000],
  ])('%s is stopped', async (_, body, most) => {
    const header = ['@Observes("go")', '@Inject EventEmitter2 events', '@Inject Relay relay'];
    const user = { 'echo.js': noting(header, `seen.push(1); ${body}`), 'ping.js': '"pong"' };
    const { events, seen, logs, scripts } = await observing(user, { providers: [Relay] });
    events.emit('go');
    await eventually(async () => {
      const runs = seen.length;
      await new Promise((resolve) => setTimeout(resolve, 50));
      expect(messages(logs, 'error')[0]).toMatch(/more than (32 deep|1000 times)/);
      expect(seen).toHaveLength(runs);
    });
    expect(seen.length).toBeLessThanOrEqual(most);
    expect(await scripts.run('ping')).toBe('pong');
  });
});
