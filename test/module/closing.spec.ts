import { Controller, Get, Inject } from '@nestjs/common';
import { expect, test } from 'vitest';
import { ScriptService } from '../../lib/index.js';
import { latch } from '../database/support.js';
import { boot } from '../support/app.js';

test("the grace also ends a run that one of the app's own requests waits for", async () => {
  const begun = latch();
  @Controller()
  class Slow {
    constructor(@Inject(ScriptService) private readonly scripts: any) {}

    @Get()
    read() {
      return this.scripts.run('endless', { begun }).catch(({ code }) => code);
    }
  }
  const { app, close } = await boot({
    app: { 'endless.js': '/** @Param any begun */ begun.open(); await new Promise(() => {});' },
    controllers: [Slow],
    options: { shutdownGrace: 50 },
  });
  await app.listen(0, '127.0.0.1');
  const answer = fetch(await app.getUrl(), { headers: { connection: 'close' } });
  await begun.opened;
  await close();
  expect(await (await answer).text()).toBe('SCRIPT_CANCELLED');
});
