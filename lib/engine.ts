import { Inject, Injectable, Logger } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { Approvals } from './runs/approval/approvals.js';
import { logBootSummary } from './boot-summary.js';
import type { AppParts } from './cli/check/app/open-app.js';
import { Cluster } from './runs/cluster/cluster.js';
import { Edits } from './library/editing/edits.js';
import { Binder } from './script/injection/binder.js';
import { HostContainer } from './script/injection/host-container.js';
import type { LiveLanguage } from './library/language/live/live-language.js';
import { DEFAULT_LIBRARY } from './library/files/surroundings.js';
import { loadEvaluation } from './library/loading/evaluation.js';
import { Libraries } from './library/loading/libraries.js';
import { LibraryEditor } from './library/loading/library-editor.js';
import { ScriptLoader } from './library/loading/script-loader.js';
import { warnOfEmptyTransaction } from './library/loading/transaction-warning.js';
import { Metrics } from './runs/metrics/metrics.js';
import { placesFor } from './options/library-folders.js';
import { SETTINGS, type Settings } from './options/settings.js';
import { TypeOrmAdapter } from './database/adapters/typeorm/typeorm.adapter.js';
import { Transactions } from './database/transactions.js';
import { assertProvidersBuilt } from './readiness.js';
import { Runs } from './runs/runs.js';
import { openApps } from './execution/current-run.js';
import { catchStrayErrors } from './execution/guard/stray-errors.js';
import { Pipeline } from './execution/pipeline.js';
import { Registry } from './execution/registry.js';
import { inRootContext } from './common/root-context.js';
import type { MountedScript, Script } from './execution/script.js';
import { traceText } from './execution/stack.js';
import { Store } from './store/store.js';
import { Plans } from './runs/tasks/plans.js';
import { Tasks } from './runs/tasks/tasks.js';

/** The parts that load and run one app's scripts, put together. */
@Injectable()
export class Engine {
  readonly logger = new Logger('FluidScript');
  readonly registry = new Registry();
  readonly pipeline: Pipeline;
  readonly libraries: Libraries;
  readonly store: Store | undefined;
  readonly tasks: Tasks | undefined;
  readonly cluster: Cluster | undefined;
  readonly runs: Runs;
  readonly edits: Edits;
  readonly approvals: Approvals;
  readonly metrics: Metrics;
  isLoaded = false;
  private readonly transactions: Transactions;
  private readonly binder: Binder;
  private readonly loader: ScriptLoader;
  private loading: Promise<void> | undefined;
  private liveLanguage: Promise<LiveLanguage> | undefined;
  private releaseStrayErrors: (() => void) | undefined;

  constructor(
    @Inject(SETTINGS) readonly settings: Settings,
    @Inject(HostContainer) private readonly container: HostContainer,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
  ) {
    this.transactions = new Transactions([new TypeOrmAdapter(container)]);
    this.pipeline = new Pipeline(this.registry, settings, this.transactions);
    this.binder = new Binder(container, settings);
    this.loader = new ScriptLoader(this.binder, settings.profile, settings.limits.sourceBytes);
    this.libraries = new Libraries(settings, this.loader, this.registry, this.logger);
    const { registry, pipeline, libraries, logger } = this;
    registry.subscribe((previous, current) => {
      if (current && current.program !== previous?.program) warnOfEmptyTransaction(current, container);
    });
    const store = (this.store = settings.store && new Store(settings.store, logger));
    this.runs = new Runs({ registry, pipeline, store, logger, emitter: () => container.emitter });
    this.edits = new Edits(libraries, new LibraryEditor(libraries, this.loader, registry), registry, store, logger);
    this.approvals = new Approvals({
      registry,
      runs: this.runs,
      edits: this.edits,
      store,
      approveSource: settings.http?.approveSource ?? false,
      loadEvaluation: (source) => this.loadEvaluation(source),
      logger,
    });
    this.metrics = new Metrics(registry, pipeline);
    const plans = new Plans(libraries, this.loader, registry, this.evaluationRoot);
    const isCluster = settings.cluster !== undefined;
    const tasks = (this.tasks = store && new Tasks({ pipeline, runs: this.runs, store, plans, logger, isCluster }));
    const cluster = (this.cluster =
      settings.cluster && new Cluster(settings.cluster, { registry, pipeline, store: store!, tasks: tasks!, logger }));
    container.queueNamed = cluster && ((name): unknown => cluster.outbox.queue(name));
  }

  /** For the module's own hook, which Nest calls once every provider is made. */
  async open(): Promise<void> {
    await (this.loading ??= inRootContext(() => this.openParts()));
    this.releaseStrayErrors ??= catchStrayErrors({
      fromScript: (stack) => this.logStrayError(stack),
      fromTransaction: (error) => this.transactions.charge(error),
    });
    openApps.add(this.pipeline);
    this.isLoaded = true;
  }

  /** For everyone else: another global module's hook, or a test that never starts the app, may ask first. */
  async load(): Promise<void> {
    if (this.isLoaded) return;
    if (!this.loading) assertProvidersBuilt(this.modules);
    await this.open();
  }

  /** For `fluid-script check`, in place of `open`. Whoever asks for a script from now on waits for ever. */
  async lendToCheck(): Promise<AppParts> {
    this.loading = new Promise(() => {});
    await this.binder.defaultInterceptors();
    return { settings: this.settings, loader: this.loader };
  }

  async loadEvaluation(source: string, isPreview = false): Promise<MountedScript> {
    const script = await loadEvaluation(source, this.evaluationRoot, this.loader, isPreview);
    if (!isPreview) warnOfEmptyTransaction(script, this.container);
    return script;
  }

  /** Loaded on first use: most apps never open an editor. */
  language(): Promise<LiveLanguage> {
    const { container, settings, edits } = this;
    const preview = (source: string, name: string | undefined): Promise<Script> =>
      name === undefined ? this.loadEvaluation(source, true) : edits.preview(name, source, {});
    return (this.liveLanguage ??= import('./library/language/live/live-language.js').then(
      ({ LiveLanguage }) =>
        new LiveLanguage({
          container,
          resources: settings.resources,
          preview,
          library: this.evaluationRoot,
          onTypesMissing: (message) => this.logger.log(message),
        }),
    ));
  }

  /** Lets the runs in flight finish, within limits. */
  async drain(): Promise<void> {
    await this.loading?.catch(() => {});
    await this.libraries.close();
    await Promise.all([this.tasks?.settled(), this.cluster?.ticks.settled()]);
    await this.runs.begun();
    await this.pipeline.close(this.settings.shutdownGraceMs);
  }

  /** Cancels whatever has started since `drain`. */
  async close(): Promise<void> {
    await this.pipeline.close(0);
    await this.closeParts();
    this.transactions.close();
    openApps.delete(this.pipeline);
    this.releaseStrayErrors?.();
    this.releaseStrayErrors = undefined;
  }

  private get evaluationRoot(): string {
    const { userLibrary, appLibraries } = this.settings;
    return userLibrary ?? appLibraries[0] ?? placesFor(DEFAULT_LIBRARY)[0]!;
  }

  private async openParts(): Promise<void> {
    await this.binder.defaultInterceptors();
    // The search reads a mark on every provider, as Nest does for its hooks now. Later, it could fail a run halfway.
    this.container.dataSources();
    try {
      await this.cluster?.open();
      await this.store?.open();
      this.runs.live.replica = this.cluster && this.store?.processName;
      await this.libraries.load();
      await this.edits.open(this.cluster && this.settings.limits);
      await this.store?.startUpkeep((run) => this.runs.announce(run));
      await this.approvals.open();
      await this.tasks?.listen();
    } catch (error) {
      // A host whose boot has failed seldom closes the app, and the store's connection would keep it alive.
      await this.closeParts();
      throw error;
    }
    logBootSummary(this.logger, this.settings, this.registry.all());
  }

  private async closeParts(): Promise<void> {
    this.approvals.close();
    await this.liveLanguage?.then(
      (language) => language.close(),
      () => {},
    );
    await this.tasks?.settled();
    await this.runs.close();
    await this.edits.close();
    await this.cluster?.close();
    await this.store?.close();
  }

  private logStrayError(stack: string): void {
    const script = this.registry
      .all()
      .find(({ program }) => program.bodies().some(({ url }) => stack.includes(`${url}:`)));
    const logger = script?.state.logger ?? this.logger;
    // The run is not known, and so neither are the secrets that the message may hold.
    const shown = script?.secretInputs ? stack.slice(Math.max(0, stack.search(/\n +at /))) : stack;
    logger.error(`Unhandled error in a script's callback: ${traceText(shown, script?.program.bodies() ?? [])}`);
  }
}
