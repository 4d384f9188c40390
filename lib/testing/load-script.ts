import { basename, dirname, sep } from 'node:path';
import type { Engine } from '../engine.js';
import { Binder, type BindRequest, type BindResult } from '../script/injection/binder.js';
import type { HostContainer } from '../script/injection/host-container.js';
import { constant } from '../script/injection/resolvers/resolver.js';
import { nameFromPath } from '../library/files/file-kinds.js';
import { isWithin, relativeTo } from '../library/files/paths.js';
import { readSource } from '../common/files/read-source.js';
import { ScriptLoader } from '../library/loading/script-loader.js';
import { DEFAULT_LIBRARY } from '../library/files/enclosing-folders.js';
import { InvalidOptionsError, ScriptLoadError, ScriptNotFoundError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import type { Script } from '../execution/script.js';

type Mocks = Record<string, unknown>;

class MockingBinder extends Binder {
  constructor(
    host: HostContainer,
    { settings, cluster }: Engine,
    private readonly mocks: Mocks,
  ) {
    super(host, settings, cluster?.outbox);
  }

  override async bind(request: BindRequest): Promise<BindResult> {
    const { injections = [] } = request;
    const mocked = injections.map(({ name }) => name).filter((name) => Object.hasOwn(this.mocks, name));
    const bound = await super.bind({
      ...request,
      injections: injections.filter(({ name }) => !mocked.includes(name)),
      wants: (name) => !mocked.includes(name) && request.wants?.(name) === true,
    });
    bound.bindings.push(...mocked.map((name) => constant(name, this.mocks[name])));
    return bound;
  }
}

export async function loadScript(file: string, mocks: Mocks, host: HostContainer, engine: Engine): Promise<Script> {
  const { profile, limits, appLibraries } = engine.settings;
  const summary = `${basename(file)} does not load:`;
  const read = readSource(file, limits.sourceBytes);
  if (!read)
    throw new ScriptNotFoundError(`There is no file ${file}. Give a path from the working directory, or a URL.`);
  if ('problem' in read) throw new ScriptLoadError(summary, [read.problem]);

  const root = appLibraries.find((folder) => isWithin(folder, file)) ?? libraryAround(file);
  const defaultName = nameFromPath(relativeTo(root, file));
  const loader = new ScriptLoader(new MockingBinder(host, engine, mocks), profile, limits.sourceBytes);
  const { script, problems } = await loader.load({ root, file, text: read.text, defaultName }, loader.newBatch());
  if (!script) throw new ScriptLoadError(summary, problems);
  assertInjected(Object.keys(mocks), script);
  return script;
}

function libraryAround(file: string): string {
  const folders = dirname(file).split(sep);
  const index = folders.lastIndexOf(DEFAULT_LIBRARY);
  return index === -1 ? dirname(file) : folders.slice(0, index + 1).join(sep);
}

/** A mock under a wrong name would let the test reach the real provider. */
function assertInjected(names: string[], { name, header }: Script): void {
  const injected = header.injections.map((injection) => injection.name);
  const stray = names.find((candidate) => !injected.includes(candidate));
  if (stray === undefined) return;
  const fix = didYouMean(stray, injected) || ` It injects: ${injected.join(', ') || 'nothing'}.`;
  throw new InvalidOptionsError(`Script "${name}" injects no variable "${stray}" to mock.${fix}`);
}
