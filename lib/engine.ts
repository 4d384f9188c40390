import { Inject, Injectable, Logger, type Provider } from '@nestjs/common';
import { TypeOrmAdapter } from './database/adapters/typeorm/typeorm.adapter.js';
import { Transactions } from './database/transactions.js';
import { CallChain } from './execution/call-chain.js';
import { Pipeline } from './execution/pipeline.js';
import { Registry } from './execution/registry.js';
import { Edits } from './library/editing/edits.js';
import { DEFAULT_LIBRARY } from './library/files/enclosing-folders.js';
import { LazyLanguage } from './library/language/live/lazy-language.js';
import { EvaluationLoader } from './library/loading/evaluation.js';
import { Libraries } from './library/loading/libraries.js';
import { LibraryEditor } from './library/editing/library-editor.js';
import { ScriptLoader } from './library/loading/script-loader.js';
import { placesFor } from './options/library-folders.js';
import { SETTINGS, type Settings } from './options/settings.js';
import { Approvals } from './runs/approval/approvals.js';
import { Cluster } from './runs/cluster/cluster.js';
import { Launcher } from './runs/launcher.js';
import { LiveRuns } from './runs/live-runs.js';
import { Metrics } from './runs/metrics/metrics.js';
import { RunEvents } from './runs/run-events.js';
import { Runs } from './runs/runs.js';
import { ResumeCheck } from './runs/tasks/resume-check.js';
import { ScriptSnapshots } from './runs/tasks/script-snapshots.js';
import { StoredCheckpoints } from './runs/tasks/stored-checkpoints.js';
import { TaskControl } from './runs/tasks/task-control.js';
import { Tasks } from './runs/tasks/tasks.js';
import { Binder } from './script/injection/binder.js';
import { HostContainer } from './script/injection/host-container.js';
import { Store } from './store/store.js';

/** Makes the parts of one app, each from those before it. It starts nothing: `FluidScriptLifecycle` does. */
@Injectable()
export class Engine {
  readonly logger = new Logger('FluidScript');
  /** Aborted when the app begins to close. */
  readonly closing = new AbortController();
  readonly registry = new Registry();
  readonly transactions: Transactions;
  readonly store: Store | undefined;
  readonly cluster: Cluster | undefined;
  readonly binder: Binder;
  readonly loader: ScriptLoader;
  readonly libraries: Libraries;
  readonly evaluations: EvaluationLoader;
  readonly edits: Edits;
  readonly language: LazyLanguage;
  readonly liveRuns: LiveRuns;
  readonly pipeline: Pipeline;
  readonly launcher: Launcher;
  readonly tasks: Tasks | undefined;
  readonly runs: Runs;
  readonly taskControl: TaskControl | undefined;
  readonly approvals: Approvals | undefined;
  readonly metrics: Metrics;

  constructor(
    @Inject(SETTINGS) readonly settings: Settings,
    @Inject(HostContainer) container: HostContainer,
  ) {
    const { logger, registry } = this;
    const closing = this.closing.signal;
    const isCluster = settings.cluster !== undefined;

    const transactions = (this.transactions = new Transactions([new TypeOrmAdapter(container)]));
    const store = (this.store = settings.store && new Store(settings.store, logger));
    const cluster = (this.cluster =
      settings.cluster && new Cluster(settings.cluster, store!, registry, transactions, logger));

    // Loading and editing scripts.
    const root = settings.userLibrary ?? settings.appLibraries[0] ?? placesFor(DEFAULT_LIBRARY)[0]!;
    this.binder = new Binder(container, settings, cluster?.outbox);
    const loader = (this.loader = new ScriptLoader(this.binder, settings.profile, settings.limits.sourceBytes));
    const libraries = (this.libraries = new Libraries(settings, loader, registry, logger));
    const evaluations = (this.evaluations = new EvaluationLoader(root, loader));
    const editor = new LibraryEditor(libraries, loader, registry);
    const edits = (this.edits = new Edits(libraries, editor, registry, store, logger));
    this.language = new LazyLanguage({
      container,
      resources: settings.resources,
      preview: (source, name) =>
        name === undefined ? evaluations.load(source, true) : edits.preview(name, source, {}),
      library: root,
      onTypesMissing: (message) => logger.log(message),
    });

    // Running a script, and recording the run.
    const callChain = new CallChain(settings.limits.callDepth);
    const events = new RunEvents(registry, callChain, transactions, container, logger);
    const live = (this.liveRuns = new LiveRuns(store, events, isCluster, logger));
    const snapshots = new ScriptSnapshots(libraries, loader, registry, root);
    const checkpoints = store && new StoredCheckpoints(store, live, snapshots, closing, cluster?.outbox.held);
    this.pipeline = new Pipeline(registry, settings, transactions, callChain, live, checkpoints, cluster);

    // What starts runs in the background, and controls them.
    const launcher = (this.launcher = new Launcher(this.pipeline, live));
    const approveSource = settings.http?.approveSource ?? false;
    const resumeCheck = new ResumeCheck(registry, this.pipeline, snapshots, approveSource);
    const tasks = (this.tasks =
      store && new Tasks(store, live, launcher, snapshots, cluster, resumeCheck, closing, logger));
    const runs = (this.runs = new Runs(this.pipeline, live, launcher, tasks, store, closing, logger));
    this.taskControl = store && new TaskControl(store, live, runs, tasks!, resumeCheck, isCluster);
    this.approvals = store && new Approvals({ registry, runs, edits, store, evaluations, approveSource, logger });
    this.metrics = new Metrics(registry, this.pipeline);
  }
}

const PARTS = {
  registry: Registry,
  transactions: Transactions,
  store: Store,
  cluster: Cluster,
  libraries: Libraries,
  evaluations: EvaluationLoader,
  edits: Edits,
  language: LazyLanguage,
  pipeline: Pipeline,
  runs: Runs,
  taskControl: TaskControl,
  approvals: Approvals,
  metrics: Metrics,
} satisfies { [Name in keyof Engine]?: new (...args: never[]) => Engine[Name] };

/**
 * Lets the service, the controllers and the guards inject each part by its class. One that the options leave out is
 * undefined. The module must not export them: scripts would then find them beside the app's own providers.
 */
export const PART_PROVIDERS: Provider[] = Object.entries(PARTS).map(([name, provide]) => ({
  provide,
  useFactory: (engine: Engine) => engine[name as keyof Engine],
  inject: [Engine],
}));
