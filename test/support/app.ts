import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Test } from '@nestjs/testing';
import { onTestFinished } from 'vitest';
import { FluidScriptModule, ScriptService } from '../../lib/index.js';

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content as string);
  }
}

/** A folder that is removed when the test ends. */
export function tempFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'fluid-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

function recordingLogger(logs) {
  const levels = ['log', 'error', 'warn', 'debug', 'verbose', 'fatal'];
  const record =
    (level) =>
    (message, ...rest) =>
      logs.push({ level, message: String(message), context: rest.at(-1), text: [message, ...rest].join(' ') });
  return Object.fromEntries(levels.map((level) => [level, record(level)]));
}

/**
 * Boots a real Nest app that closes when the test ends. `app` and `user` map paths to the files of the two libraries.
 * `imports` stand before the module and `importsAfter` behind it. `override` gets the testing module's builder, and
 * `setup` the app before it starts.
 */
export async function boot(settings: any = {}) {
  const { app: appFiles = {}, user, options, imports = [], importsAfter = [], providers, controllers } = settings;
  const appLibrary = tempFolder(appFiles);
  const userLibrary = user && tempFolder(user);
  const logs: any[] = [];
  const logger: any = recordingLogger(logs);
  const builder = Test.createTestingModule({
    imports: [...imports, FluidScriptModule.forRoot({ appLibrary, userLibrary, ...options }), ...importsAfter],
    providers,
    controllers,
  }).setLogger(logger);
  settings.override?.(builder);
  const app = (await builder.compile()).createNestApplication(settings.adapter);
  app.useLogger(logger);
  let closing;
  const close = () => (closing ??= app.close());
  await settings.setup?.(app);
  // After a failed start, Nest's close() rejects with the same error.
  let started = false;
  onTestFinished(() => (started ? close() : close().catch(() => {})));
  await app.init();
  started = true;
  return { app, scripts: app.get(ScriptService), appLibrary, userLibrary, logs, close };
}
