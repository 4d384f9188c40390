import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { LogLevel } from '@nestjs/common';
import type { TestingModule } from '@nestjs/testing';
import { Engine } from '../engine.js';
import { FluidScriptModule } from '../fluid-script.module.js';
import { HostContainer } from '../script/injection/host-container.js';
import { isMissing } from '../script/injection/imports/optional-peer.js';
import type { Change } from '../database/change-log.js';
import { InvalidOptionsError } from '../common/errors.js';
import { CALL } from '../execution/execution.js';
import type { Origin } from '../execution/execution.js';
import type { RunOptions } from '../execution/run-options.js';
import type { MountedScript } from '../execution/script.js';
import { ObserverTable } from '../runs/triggers/observer-table.js';
import { scopeTriggers, type ScopeEvent } from '../runs/triggers/scope-observers.js';
import { loadScript } from './load-script.js';
import type { ScriptOutcome, ScriptTest, ScriptTestOptions } from './script-test.js';

const LEVELS: LogLevel[] = ['log', 'warn', 'error', 'fatal', 'debug', 'verbose'];

/** Loads one script in a Nest testing module, in which no trigger fires by itself. */
export async function testScript(file: string | URL, given: ScriptTestOptions = {}): Promise<ScriptTest> {
  const { imports = [], providers, mocks = {}, options } = given;
  const path = typeof file === 'string' && !file.startsWith('file:') ? resolve(file) : fileURLToPath(String(file));
  const fluid = FluidScriptModule.forRoot({ appLibrary: [], descriptor: {}, ...options, triggers: false });
  const { Test } = await import('@nestjs/testing').catch(explainMissing);
  const module = await Test.createTestingModule({ imports: [...imports, fluid], providers }).compile();
  try {
    await module.init();
    const engine = module.get(Engine);
    const script = await loadScript(path, mocks, module.get(HostContainer), engine);
    // A spec has nobody to approve a run, or to switch the script on.
    const security = { ...script.header.security, approval: undefined };
    engine.registry.put(
      { ...script, header: { ...script.header, security, disabled: false } },
      'application',
      undefined,
    );
    return testOf(module, engine.registry.get(script.name));
  } catch (error) {
    await module.close().catch(() => {});
    throw error;
  }
}

function explainMissing(cause: unknown): never {
  if (!isMissing(cause, '@nestjs/testing')) throw cause;
  const fix = 'Run: npm install --save-dev @nestjs/testing@12 (or @11, with Nest 11)';
  throw new Error(`testScript needs the package "@nestjs/testing", which is not installed. ${fix}`, { cause });
}

function testOf(module: TestingModule, script: MountedScript): ScriptTest {
  const logs: ScriptTest['logs'] = [];
  for (const level of LEVELS) script.state.logger[level] = (message: string) => void logs.push({ level, message });

  async function start<T>(params: unknown, options: RunOptions | undefined, origin: Origin): Promise<ScriptOutcome<T>> {
    const firstLine = logs.length;
    let changes: Change[] = [];
    const onChanges = (made: Change[]): unknown => {
      changes = made;
      return options?.onChanges?.(made);
    };
    const result = (await module.get(Engine).pipeline.run(script, params, { ...options, onChanges }, origin)) as T;
    return { result, logs: logs.slice(firstLine), changes };
  }

  return {
    logs,
    run: (params, options) => start(params, options, CALL),
    async fire(trigger) {
      const { metric, triggers } = script.header;
      const hasIt = trigger === 'metric' ? metric !== undefined : triggers.some(({ kind }) => kind === trigger);
      if (!hasIt) throw new InvalidOptionsError(`Script "${script.name}" has no ${trigger} trigger. Check its header.`);
      return start(undefined, undefined, { trigger });
    },
    async emit(event, payload) {
      const delimiter = (module.get(HostContainer).emitter as { delimiter?: string }).delimiter ?? '.';
      const params = payloadParams(script, event, payload, delimiter);
      return start(params, undefined, { trigger: 'event', event });
    },
    async deliver(data) {
      const trigger = script.header.triggers.find((candidate) => candidate.kind === 'queue');
      if (!trigger) throw new InvalidOptionsError(`Script "${script.name}" is not @MessageDriven. Check its header.`);
      const job = { id: '1', name: trigger.queue, attempt: 1 };
      return start(trigger.payload && { [trigger.payload.name]: data }, undefined, { trigger: 'queue', job });
    },
    get: (token) => module.get(token, { strict: false }),
    close: () => module.close(),
  };
}

function payloadParams(script: MountedScript, event: string, payload: unknown, delimiter: string): object {
  const table = new ObserverTable(delimiter);
  table.set(script.name, script);
  const variables = [
    ...table.find(event, payload).map(({ variable }) => variable),
    ...scopeTriggers(script, event as ScopeEvent).map((trigger) => trigger.payload?.name),
  ];
  if (variables.length === 0) {
    throw new InvalidOptionsError(
      `Script "${script.name}" observes neither the event "${event}" nor its payload's class.`,
    );
  }
  return Object.fromEntries(variables.flatMap((name) => (name === undefined ? [] : [[name, payload]])));
}
