import { describe, describeAll, type Described } from './shape.js';

function implicit(label: string, type: string, documentation: string): Described {
  return { item: { label, kind: 'variable', detail: type, documentation }, shape: { type } };
}

export const IMPLICIT_VARIABLES: readonly Described[] = [
  implicit('$LOG', 'ScriptLog', "Writes to the run's log and to the app's logger."),
  implicit('$RUN', 'RunContext', 'This run: its caller, its progress and its transaction.'),
  implicit('$SCRIPTS', 'ScriptCaller', 'Runs other scripts.'),
  implicit('$STATE', 'object', 'Kept in memory between the runs of this script.'),
  implicit('console', 'ScriptConsole', 'Writes to $LOG.'),
];

function logMethods(names: string): Described[] {
  return names.split(' ').map((name) => describe(`${name}(message, ...values)`, 'Writes a line to the log.'));
}

const RUN_CONTEXT = describeAll({
  'id: string': "The run's id.",
  'trigger: string': 'What set the run off.',
  'event: string | symbol | undefined': 'The name of the event that set the run off.',
  'caller: { name, roles } | undefined': 'Who asked for the run. Undefined for the system.',
  'dryRun: boolean': 'Whether its writes will be rolled back.',
  'signal: AbortSignal': 'Aborted when the run is cancelled or times out.',
  'progress(done, total?)': 'Reports how far the run has come.',
  'each(source, visit, options?): Promise': 'Walks a repository, a query or an array in resumable batches.',
  'onUnload(fn)': 'Calls fn when the script is changed, disabled or removed, or the app closes.',
  'job: { id, name, attempt } | undefined': "The queue's job that set the run off.",
  'getCallerPrincipal()': 'The caller, or the system, with getName().',
  'isCallerInRole(role): boolean': 'Whether the caller has that role.',
  'setRollbackOnly()': 'Makes the transaction roll back at its end.',
  'getRollbackOnly(): boolean': 'Whether the transaction is marked for rollback.',
});

const RUN_SCRIPT = describe('run(name, params?): Promise', 'Runs another script, and gives its result.');

/** The members of what the container itself supplies, by type. */
export const CONTAINER_MEMBERS = new Map<string, Described[]>([
  ['ScriptLog', logMethods('info warn error debug verbose fatal log warning severe fine')],
  ['ScriptConsole', logMethods('log info warn error debug table')],
  ['ScriptCaller', [{ ...RUN_SCRIPT, takes: ['script'] }]],
  ['RunContext', RUN_CONTEXT],
  ['SessionContext', RUN_CONTEXT],
  ['EJBContext', RUN_CONTEXT],
  [
    'UserTransaction',
    describeAll({
      'begin(): Promise': 'Starts a transaction.',
      'commit(): Promise': 'Ends the transaction and keeps its writes.',
      'rollback(): Promise': 'Ends the transaction and undoes its writes.',
      'setRollbackOnly()': 'Makes the transaction roll back at its end.',
      'getStatus(): number': '0 when active, 1 when marked for rollback, 6 without a transaction.',
    }),
  ],
]);
