import session from 'express-session';
import { describe, expect, it } from 'vitest';
import { RecentMap } from '../../../lib/runs/triggers/sessions/recent-map.js';
import { eventually, gate, messages, noting, script } from '../../module/support.js';
import { HOSTS, OBSERVERS, serve } from './session-hosts.js';

const CREATED = '@Observes @Initialized(SessionScoped.class) HttpSession s';
const many = (count, make) => Promise.all(Array.from({ length: count }, make)) as Promise<any[]>;

describe.each(Object.keys(HOSTS))('HTTP sessions through %s', (host) => {
  it('begin and end once, however many requests they make', async () => {
    const { visit, seen } = await serve(host);
    const { id, cookie } = await visit('write,save,reload,write,save');
    await many(20, () => visit('write', cookie));
    await visit('reload,write', cookie);
    expect(seen).toEqual([`+${id}`]);
    const strangers = await many(10, () => visit('look'));
    expect(seen.splice(0).sort()).toEqual([id, ...strangers.map((other) => other.id)].map((id) => `+${id}`).sort());

    await many(5, () => visit('destroyTwice', cookie));
    expect(seen).toEqual([`-${id}`]);
  });

  it('count only once saved, and regenerate into new ones', async () => {
    const { visit, seen } = await serve(host, { sessions: { saveUninitialized: false } });
    await visit('look');
    await visit('write,destroy');
    expect(seen).toEqual([]);
    const first = await visit('regenerate,write');
    const second = await visit('regenerate,write', first.cookie);
    expect(seen.sort()).toEqual([`+${first.id}`, `-${first.id}`, `+${second.id}`].sort());
  });

  it('outlive a restart, and can be ended through the store', async () => {
    const before = await serve(host, { app: {} });
    const [returning, absent] = await many(2, () => before.visit('write'));
    await before.close();
    const { visit, seen, store } = await serve(host, { store: before.store });
    const visits = await many(5, () => visit('write', returning.cookie));
    expect([visits[0].id, seen]).toEqual([returning.id, []]);

    for (const id of ['unknown', absent.id, absent.id]) store.destroy(id);
    await visit('look', returning.cookie);
    expect(seen).toEqual([`-${absent.id}`]);
  });

  it('begin anew for a forged or an expired cookie', async () => {
    const { visit, seen, store } = await serve(host);
    const real = await visit('write');
    const forged = await visit('write', `${real.cookie}x`);
    store.sessions[real.id] = JSON.stringify({ cookie: { expires: new Date(0) } });
    const renewed = await visit('write', real.cookie);
    expect(new Set([real.id, forged.id, renewed.id]).size).toBe(3);
    expect(seen).toEqual([`+${real.id}`, `+${forged.id}`, `+${renewed.id}`]);
  });

  it('reach a script from when it is added, and while it is enabled', async () => {
    const { visit, seen, scripts, store } = await serve(host, { app: {}, user: {} });
    const early = await visit('write');
    expect(Object.hasOwn(store, 'set')).toBe(false);
    await scripts.save('begin', OBSERVERS['begin.js']);
    await visit('write', early.cookie);
    const heard = await visit('write');
    await scripts.disable('begin');
    const unheard = await visit('write');
    await scripts.enable('begin');
    await visit('write', unheard.cookie);
    const heardAgain = await visit('write');
    expect(seen).toEqual([`+${heard.id}`, `+${heardAgain.id}`]);
  });
});

describe.each(['app.use', 'app.register'])('a session script under %s', (host) => {
  it('gets a copy, and neither breaks nor holds up the request', async () => {
    const { open, provider } = gate();
    const app = {
      'a.js': script(CREATED, 's.visits = 99; s.cookie.path = "/x"; throw new Error("out of tea")'),
      'b.js': script([CREATED, '@Inject("GATE") Gate gate'], 'await gate.opened'),
      'c.js': noting(
        [CREATED, '@Observes @Destroyed(SessionScoped.class) HttpSession s'],
        'seen.push([$RUN.event, s.getAttribute("visits"), s.cookie.path, Object.keys(s).sort()])',
      ),
    };
    const { visit, seen, logs, store } = await serve(host, { app, providers: [provider] });
    const { status, id, cookie } = await visit('write');
    open();
    expect(status).toBe(200);
    expect(JSON.parse(store.sessions[id])).toEqual({ cookie: expect.objectContaining({ path: '/' }), visits: 1 });
    await visit('write', cookie);
    await visit('destroy', cookie);
    expect(seen).toEqual([
      ['session.initialized', 1, '/', ['cookie', 'id', 'visits']],
      ['session.destroyed', 2, '/', ['cookie', 'id', 'visits']],
    ]);
    expect(messages(logs, 'error')).toEqual([expect.stringMatching(/session\.initialized: .*out of tea/)]);
  });

  it('hears nothing of what the store refused', async () => {
    let isDown = true;
    class Flaky extends session.MemoryStore {
      override set(id, data, done) {
        return isDown ? done(new Error('down')) : super.set(id, data, done);
      }
      override destroy(id, done) {
        return isDown ? done(new Error('down')) : super.destroy(id, done);
      }
    }
    const { visit, seen } = await serve(host, { store: new Flaky(), sessions: { saveUninitialized: false } });
    await visit('save,destroy');
    isDown = false;
    const { id, cookie } = await visit('write');
    isDown = true;
    await visit('destroy', cookie);
    expect(seen).toEqual([`+${id}`]);
    isDown = false;
    await visit('destroy', cookie);
    expect(seen).toEqual([`+${id}`, `-${id}`]);
  });

  it('is off with the events trigger', async () => {
    const { visit, seen } = await serve(host, { options: { triggers: { events: false } } });
    await visit('destroy', (await visit('write')).cookie);
    expect(seen).toEqual([]);
  });
});

it("sees a session expire in Fastify's own store when its cookie comes back", async () => {
  const { visit, seen } = await serve('app.register', { sessions: { store: undefined, cookie: { maxAge: 1 } } });
  const old = await visit('write');
  await new Promise((done) => setTimeout(done, 5));
  const renewed = await visit('look', old.cookie);
  expect(seen.sort()).toEqual([`+${old.id}`, `-${old.id}`, `+${renewed.id}`].sort());
});

it('copes with a store whose get destroys what has expired', async () => {
  let reads = 0;
  class Pruning extends session.MemoryStore {
    override get(id, done) {
      reads += 1;
      this.destroy(id, done);
    }
  }
  const { visit, seen, store } = await serve('app.use', { store: new Pruning() });
  const { id } = await visit('look');
  await new Promise((done) => store.destroy('long gone', done));
  await eventually(() => expect([reads, seen]).toEqual([1, [`+${id}`]]));
});

it('remembers a bounded number of sessions, the latest first', () => {
  const recent = new RecentMap(2);
  for (const key of ['a', 'b', 'a', 'c']) recent.set(key, true);
  expect([...recent.keys()]).toEqual(['a', 'c']);
});
