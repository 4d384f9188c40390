import type { Type } from '@nestjs/common';
import type { DottedImport, Injection, ModuleImport, TypeRef } from '../header/header.js';
import { messageOf } from '../../common/errors.js';
import { FindingError, type Finding } from '../../common/problem.js';
import { inRootContext } from '../../common/root-context.js';
import type { Binding } from './binding.js';
import { unique } from '../../common/collections.js';
import type { HostContainer } from './host-container.js';
import { DottedPaths } from './imports/dotted-paths.js';
import { ImportScope } from './imports/import-scope.js';
import { hasMember, memberOf } from './imports/members.js';
import { ModuleLoader, type Packages } from './imports/module-loader.js';
import { resolveEjb } from './resolvers/ejb.js';
import { resolveInject } from './resolvers/inject.js';
import { resolveDefaultInterceptor, resolveInterceptor } from './resolvers/interceptor.js';
import { resolvePersistenceContext, resolvePersistenceUnit } from './resolvers/persistence.js';
import type { QueueProvider, Resources, ResolverContext } from './resolvers/resolver.js';
import { resolveResource } from './resolvers/resource.js';
import { resolveWebService } from './resolvers/web-service.js';

/** What a header asks of the app. */
export interface Declarations {
  imports?: (DottedImport | ModuleImport)[];
  injections?: Injection[];
  interceptors?: TypeRef[];
  /** The types whose classes the caller needs. */
  classes?: TypeRef[];
}

/** None of its imports has a relative specifier. */
export interface BindRequest extends Declarations {
  file: string;
  /** The names that the script's relative imports bind. */
  localImports?: ReadonlySet<string>;
  /** Whether a wildcard import should bind that name. */
  wants?(name: string): boolean;
  /** Loads no npm package. The result is then good for its findings only. */
  isPreview?: boolean;
}

export interface BindResult {
  bindings: Binding[];
  interceptors: Binding[];
  /** In the order asked for; `undefined` for a name that is unknown or ambiguous. */
  classes: (Function | undefined)[];
  findings: Finding[];
}

/** What loading asks of the app. */
export type ScriptBinder = Pick<Binder, 'bind' | 'defaultInterceptors' | 'importModule' | 'hasDataSource'>;

function resolveInjection(injection: Injection, context: ResolverContext): Promise<Binding> {
  switch (injection.kind) {
    case 'inject':
      return resolveInject(injection, context);
    case 'ejb':
      return resolveEjb(injection, context);
    case 'resource':
      return resolveResource(injection, context);
    case 'web-service':
      return resolveWebService(injection, context);
    case 'persistence-context':
      return resolvePersistenceContext(injection, context);
    case 'persistence-unit':
      return resolvePersistenceUnit(injection, context);
  }
}

function mentions({ name, args }: TypeRef, names: ReadonlySet<string>): boolean {
  return names.has(name.replace(/\..*/, '')) || args.some((argument) => mentions(argument, names));
}

/** Turns a script's imports and declarations into the values of its variables. */
export class Binder {
  private readonly modules: ModuleLoader;
  private readonly paths: DottedPaths;
  private defaults: Promise<Binding[]> | undefined;

  constructor(
    private readonly container: HostContainer,
    private readonly options: { packages: Packages; resources: Resources; interceptors: Type[] },
    private readonly queues?: QueueProvider,
    onPackageSkipped?: () => void,
  ) {
    this.modules = new ModuleLoader(options.packages, onPackageSkipped);
    this.paths = new DottedPaths(container, this.modules);
  }

  /** Never rejects: every fault is a finding. */
  bind(request: BindRequest): Promise<BindResult> {
    // Bindings outlive the request that loads them, in which `dataSource.manager` may be an open transaction's.
    return request.isPreview ? this.preview(request) : inRootContext(() => this.resolve(request));
  }

  /** Rejects when the `interceptors` option names a class that is not one. */
  defaultInterceptors(): Promise<Binding[]> {
    const { options, container } = this;
    return (this.defaults ??= Promise.all(
      options.interceptors.map((type) => resolveDefaultInterceptor(type, container)),
    ));
  }

  hasDataSource(): boolean {
    return this.container.dataSources().size > 0;
  }

  /** Serves a script's `import()`. */
  importModule(specifier: string, fromFile: string): Promise<object> {
    return this.modules.import(specifier, fromFile);
  }

  private async resolve(request: BindRequest): Promise<BindResult> {
    const { file, imports = [], injections = [], localImports = new Set<string>() } = request;
    const scope = new ImportScope(file, this.modules, this.paths);
    for (const source of imports) await scope.add(source);
    const declared = new Set([...localImports, ...injections.map(({ name }) => name)]);
    const bindings = scope.bindings(declared, (name) => request.wants?.(name) ?? false);
    const findings = [...scope.findings];

    const { container, options } = this;
    const context: ResolverContext = {
      file,
      container,
      resources: options.resources,
      queues: this.queues,
      lookUpType: (type) => scope.lookUpType(type),
    };
    const collect = async (type: TypeRef, resolving: Promise<Binding>, into: Binding[]): Promise<void> => {
      try {
        into.push(await resolving);
      } catch (error) {
        if (mentions(type, scope.broken)) return;
        const offset = error instanceof FindingError ? error.offset : type.offset;
        findings.push({ offset, message: messageOf(error) });
      }
    };
    for (const item of injections) await collect(item.type, resolveInjection(item, context), bindings);
    const interceptors: Binding[] = [];
    for (const type of request.interceptors ?? []) await collect(type, resolveInterceptor(type, context), interceptors);

    // A helper's classes are made anew for each run, so nothing outside is ever an instance of one.
    const classes = await Promise.all(
      (request.classes ?? []).map((type) =>
        mentions(type, localImports) ? undefined : this.findClass(type, scope, file).catch(() => undefined),
      ),
    );
    return { bindings, interceptors, classes, findings };
  }

  private async preview(request: BindRequest): Promise<BindResult> {
    let isComplete = true;
    const binder = new Binder(this.container, this.options, this.queues, () => (isComplete = false));
    const result = await binder.bind({ ...request, isPreview: false });
    // Any finding may be due to a package that was left out. The real load makes them all again.
    return isComplete ? result : { ...result, findings: [] };
  }

  private async findClass(type: TypeRef, scope: ImportScope, file: string): Promise<Function | undefined> {
    const { name, values } = await scope.lookUpType(type);
    const candidates = [...values];
    if (candidates.length === 0) {
      for (const prefix of this.modules.prefixes()) {
        const entry = await this.modules.fromPackages(prefix.split('.'), file).catch(() => undefined);
        if (hasMember(entry?.root, name)) candidates.push(memberOf(entry?.root, name));
      }
    }
    if (candidates.length === 0) candidates.push(...this.container.classesNamed(name).keys());
    const [only, rival] = unique(candidates);
    return typeof only === 'function' && rival === undefined ? only : undefined;
  }
}
