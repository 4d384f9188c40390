import { expect, it } from 'vitest';
import { bootNoting, messages, noting, script } from '../../module/support.js';

const STARTED = '@Observes @Initialized(ApplicationScoped.class) Object app';
const ENDED = '@Observes @Destroyed(jakarta.enterprise.context.ApplicationScoped.class) Object app';
const app = {
  'a.js': script([STARTED, ENDED], 'throw new Error("out of tea")'),
  'b.js': noting([STARTED, STARTED, ENDED], 'await null; seen.push(`${$RUN.event} ${app.profile}`)'),
  'c.js': noting([STARTED, '@Disabled'], 'seen.push("disabled")'),
  'd.js': noting('@Startup @Shutdown', 'seen.push($RUN.trigger)'),
};

it('fires once after the startup scripts and once after the shutdown scripts, whatever fails', async () => {
  const { seen, scripts, logs, close } = await bootNoting({ app, options: { profile: 'staging' } });
  await scripts.reload();
  expect(seen).toEqual(['startup', 'application.initialized staging']);
  await close();
  expect(seen.slice(2)).toEqual(['shutdown', 'application.destroyed staging']);
  expect(messages(logs, 'error')).toEqual([
    expect.stringContaining('initialized'),
    expect.stringContaining('destroyed'),
  ]);
});

it('is off with the events trigger', async () => {
  const { seen, close } = await bootNoting({ app, options: { triggers: { events: false } } });
  await close();
  expect(seen).toEqual(['startup', 'shutdown']);
});
