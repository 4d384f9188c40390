import type { Command, Option, Options } from './command.js';

const flag = (help: string): Option => ({ type: 'boolean', help });
const text = (value: string, help: string): Option => ({ type: 'string', value, help });
const texts = (value: string, help: string): Option => ({ ...text(value, help), multiple: true });

export const GENERAL_OPTIONS: Options = {
  help: { ...flag('Show this help'), short: 'h' },
  version: flag('Show the version'),
};

/** For every command that talks to an app. */
export const REMOTE_OPTIONS: Options = {
  url: text('url', 'The app, such as http://localhost:3000/fluid. Default: FLUID_SCRIPT_URL'),
  token: text('token', 'A bearer token. Default: FLUID_SCRIPT_TOKEN, which other users cannot see'),
  json: flag('Print JSON'),
};

const REASON = text('text', 'Why, for the history and for whoever approves');

const RUN_OPTIONS: Options = {
  param: { ...texts('name=value', 'A parameter. Repeat the name for an array'), short: 'p' },
  'param-env': texts('name=VARIABLE', 'A parameter from the environment, for a secret'),
  'param-file': texts('name=file', 'A parameter from a file, or from standard input with -'),
  'dry-run': flag('Roll back what goes through TypeORM, and show the changes'),
  reason: REASON,
  'no-wait': flag("Print the run's id and leave it running"),
  ...REMOTE_OPTIONS,
};

const CONTROL = { usage: '<run>', options: REMOTE_OPTIONS, load: () => import('./commands/control.js') };

/** A command's code is loaded only when it is chosen. */
export const COMMANDS: Record<string, Command> = {
  list: {
    summary: 'List the scripts, or the parameters of one',
    usage: '[script]',
    options: REMOTE_OPTIONS,
    load: () => import('./commands/list.js'),
  },
  run: {
    summary: 'Run a script and stream its log. Ctrl-C cancels the run',
    usage: '<script>',
    options: RUN_OPTIONS,
    load: () => import('./commands/run.js'),
  },
  eval: {
    summary: 'Run source text from a file, from -e or from standard input',
    usage: '[file]',
    options: { eval: { ...text('source', 'The text to run'), short: 'e' }, ...RUN_OPTIONS },
    load: () => import('./commands/eval.js'),
  },
  logs: {
    summary: "Show a run's log, and follow it until the run ends",
    usage: '<run>',
    options: { 'no-follow': flag('Show what is there now, and stop'), ...REMOTE_OPTIONS },
    load: () => import('./commands/logs.js'),
  },
  runs: {
    summary: 'List runs, newest first',
    usage: '[script]',
    options: {
      status: text('a,b', 'Only these statuses, such as failed,pending-approval'),
      trigger: text('kind', 'Only this trigger, such as http or schedule'),
      caller: text('name', "Only this caller's runs"),
      since: text('time', 'From this ISO date or time'),
      until: text('time', 'Up to this ISO date or time'),
      limit: text('count', 'Runs on a page. Default 50, at most 200'),
      cursor: text('cursor', 'Go on from an earlier page'),
      ...REMOTE_OPTIONS,
    },
    load: () => import('./commands/runs.js'),
  },
  cancel: { summary: 'Cancel a run, or withdraw a request for approval', ...CONTROL },
  pause: { summary: 'Pause a task at its next checkpoint', ...CONTROL },
  resume: { summary: 'Let a paused or failed task go on from its checkpoint', ...CONTROL },
  push: {
    summary: "Save local scripts to the app's user library",
    usage: '<file or folder>...',
    options: {
      'dry-run': flag('Show what would be sent, and send nothing'),
      force: flag('Overwrite what has changed in the app'),
      reason: REASON,
      ...REMOTE_OPTIONS,
    },
    load: () => import('./commands/push.js'),
  },
  pull: {
    summary: "Copy the app's user scripts, or the named scripts, to a folder",
    usage: '<folder> [script...]',
    options: {
      'dry-run': flag('Show what would be written, and write nothing'),
      force: flag('Overwrite local edits'),
      ...REMOTE_OPTIONS,
    },
    load: () => import('./commands/pull.js'),
  },
  check: {
    summary: 'Check scripts and the descriptor, without running them',
    usage: '[folder or file...]',
    options: {
      descriptor: text('file', 'The deployment descriptor. Default: fluid-scripts.yaml, if it is there'),
      'user-library': text('folder', "The app's user library, whose scripts may override the others"),
      tsconfig: text('file', "The app's TypeScript configuration"),
      'no-types': flag('Leave out the type check'),
      module: text('file[#Export]', "Also resolve injections against the app's compiled root module"),
      timeout: text('time', 'How long --module may take. Default 60s'),
      json: flag('Print JSON'),
    },
    load: () => import('./commands/check.js'),
  },
  lsp: {
    summary: 'Start the language server, for an editor',
    usage: '--stdio',
    options: {
      stdio: flag('Speak the protocol on standard input and output'),
      clientProcessId: text('pid', 'Exit when this process does'),
    },
    load: () => import('./commands/lsp.js'),
  },
};
