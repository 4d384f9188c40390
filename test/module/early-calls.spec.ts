import { Controller, forwardRef, Inject, Injectable, Scope, UseGuards } from '@nestjs/common';
import { EventEmitterModule } from '@nestjs/event-emitter';
import { ScheduleModule } from '@nestjs/schedule';
import { Test } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FluidScriptModule, ScriptService } from '../../lib/index.js';
import { boot, tempFolder } from '../support/app.js';
import { failureOf, moduleOf, script } from './support.js';

const slowRate = { provide: 'RATE', useFactory: () => new Promise((resolve) => setTimeout(resolve, 50, 19)) };

@Injectable()
class Tax {
  constructor(@Inject('RATE') readonly rate) {}
}

const files = { 'rate.js': script('@Inject Tax tax', 'tax.rate') };

describe('a call while providers are being made', () => {
  it.each([
    ['provider', 'providers', Injectable()],
    ['controller', 'controllers', Controller()],
  ])("is refused in a %s's constructor, and leaves no trace", async (_, list, decorator) => {
    @decorator
    class Eager {
      failure;
      constructor(@Inject(ScriptService) scripts) {
        this.failure = failureOf(scripts.run('rate'));
      }
    }
    const imports = [moduleOf({ [list]: [Eager] })];
    const { app, scripts } = await boot({ app: files, imports, providers: [slowRate, Tax] });
    expect(await app.get(Eager).failure).toMatchObject({ code: 'SCRIPTS_NOT_READY' });
    expect(await scripts.run('rate')).toBe(19);
  });

  it.each(['run', 'evaluate', 'reload', 'disable'])('fails the boot when a factory awaits %s', async (method) => {
    const eager = { provide: 'EAGER', inject: [ScriptService], useFactory: (scripts) => scripts[method]('rate') };
    await expect(boot({ app: files, providers: [slowRate, Tax, eager] })).rejects.toThrow('onModuleInit');
  });
});

describe('a call once they are made', () => {
  it("works from an earlier global module's onModuleInit, among providers of every kind", async () => {
    @Injectable()
    class Early {
      rate;
      constructor(@Inject(ScriptService) readonly scripts) {}
      async onModuleInit() {
        this.rate = await this.scripts.run('rate');
      }
    }
    @Injectable()
    class Hen {
      constructor(@Inject(forwardRef(() => Egg)) readonly egg) {}
    }
    @Injectable()
    class Egg {
      constructor(@Inject(forwardRef(() => Hen)) readonly hen) {}
    }
    @Injectable()
    class RequestGuard {
      @Inject(`scoped${Scope.REQUEST}`) scoped;
      canActivate = () => true;
    }
    @Controller()
    @UseGuards(RequestGuard, { canActivate: () => true })
    class Guarded {}
    const kinds = [Scope.REQUEST, Scope.TRANSIENT].flatMap((scope) => [
      { provide: `scoped${scope}`, scope, useFactory: () => ({}) },
      { provide: `alias${scope}`, useExisting: `scoped${scope}` },
      { provide: `user${scope}`, inject: [`alias${scope}`], useFactory: () => undefined },
    ]);
    const { app } = await boot({
      app: files,
      imports: [
        moduleOf({ providers: [Early] }, { global: true }),
        EventEmitterModule.forRoot(),
        ScheduleModule.forRoot(),
        TypeOrmModule.forRoot({ type: 'better-sqlite3', database: ':memory:' }),
      ],
      controllers: [Guarded],
      providers: [slowRate, Tax, Hen, Egg, ...kinds, { provide: 'NOTHING', useValue: undefined }],
    });
    expect(app.get(Early).rate).toBe(19);
  });

  it('works without init(), and runs no trigger', async () => {
    const appLibrary = tempFolder({ ...files, 'start.js': script('@Startup', '$STATE.runs = ($STATE.runs ?? 0) + 1') });
    const imports = [FluidScriptModule.forRoot({ appLibrary })];
    const module = await Test.createTestingModule({ imports, providers: [slowRate, Tax] }).compile();
    onTestFinished(() => module.close());
    const scripts = module.get(ScriptService);
    expect(await Promise.all([scripts.run('rate'), scripts.run('start')])).toEqual([19, 1]);
  });
});
