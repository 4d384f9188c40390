import { setImmediate as nextTurn } from 'node:timers/promises';
import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import { Controller, Get, Param, Req } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import session from 'express-session';
import { bootNoting, moduleOf, noting } from '../../module/support.js';

const secret = 'a secret that is long enough for Fastify';
const call = (target, method) => new Promise((done) => target[method](done));
const idOf = (request) => request.session?.sessionId ?? request.session?.id;

const ACTIONS = {
  look: () => {},
  write: (request) => (request.session.visits = (request.session.visits ?? 0) + 1),
  save: (request) => call(request.session, 'save'),
  reload: (request) => call(request.session, 'reload'),
  regenerate: (request) => call(request.session, 'regenerate'),
  destroy: (request) => call(request.session, 'destroy'),
  async destroyTwice({ session }) {
    await Promise.all([call(session, 'destroy'), call(session, 'destroy')]);
    await call(session, 'destroy');
  },
};

@Controller()
class Actions {
  @Get(':actions')
  async act(@Req() request, @Param('actions') actions) {
    for (const action of actions.split(',')) await ACTIONS[action](request);
    return { id: idOf(request) };
  }
}

const expressSession = (options) => session({ secret, resave: false, ...options });

async function registerSession(target, options) {
  await target.register(fastifyCookie);
  await target.register(fastifySession, { secret, ...options, cookie: { secure: false, ...options.cookie } });
}

/** The ways that an app sets sessions up, as settings for `boot`. */
export const HOSTS = {
  'app.use': (options) => ({ setup: (app) => app.use(expressSession(options)) }),
  'Nest middleware': (options) => {
    const module = moduleOf({});
    Object.assign(module.prototype, {
      configure: (consumer) => consumer.apply(expressSession(options)).forRoutes(Actions),
    });
    return { imports: [module] };
  },
  'app.register': (options) => ({ adapter: new FastifyAdapter(), setup: (app) => registerSession(app, options) }),
  'adapter.register': async (options) => {
    const adapter = new FastifyAdapter();
    await registerSession(adapter, options);
    return { adapter };
  },
};

export const OBSERVERS = {
  'begin.js': noting('@Observes @Initialized(SessionScoped.class) HttpSession s', 'seen.push(`+${s.getId()}`)'),
  'end.js': noting('@Observes @Destroyed(SessionScoped.class) HttpSession s', 'seen.push(`-${s.id}`)'),
};

export async function serve(host, { store = new session.MemoryStore(), sessions = {}, ...settings }: any = {}) {
  const hosting = await HOSTS[host]({ store, saveUninitialized: true, ...sessions });
  const booted = await bootNoting({ app: OBSERVERS, controllers: [Actions], ...hosting, ...settings });
  await booted.app.listen(0, '127.0.0.1');
  const url = await booted.app.getUrl();
  /** Resolves once the scripts of the request have had their turn. */
  const visit = async (actions, cookie = '') => {
    const response = await fetch(`${url}/${actions}`, { headers: { cookie, connection: 'close' } });
    const { id } = (await response.json()) as any;
    await nextTurn();
    await nextTurn();
    return { id, status: response.status, cookie: response.headers.getSetCookie().at(-1)?.split(';')[0] };
  };
  return { ...booted, store, visit };
}
