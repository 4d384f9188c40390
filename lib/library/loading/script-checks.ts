import type { AnalysedBody } from '../../script/compiler/analyse.js';
import { namesOf, payloadsOf, type Header, type ObserverTrigger, type Security } from '../../script/header/header.js';
import { GIVEN_NAMES } from '../../script/header/variable-name.js';
import type { ScriptBinder } from '../../script/injection/binder.js';
import type { Suspicion } from '../../script/warnings/warning.js';
import { hasUserTransaction } from '../../execution/script.js';
import { unique } from '../../common/collections.js';
import type { Finding } from '../../common/problem.js';

/** The variables that a script has without declaring them in its body. */
export function givenNames(header: Header): string[] {
  const declared = [...header.params, ...header.injections, ...payloadsOf(header)].map(({ name }) => name);
  return unique([...GIVEN_NAMES, ...declared, ...header.imports.flatMap(namesOf).map(({ local }) => local)]);
}

/** A body that declared a header's variable again would silently hide it. */
export function nameClashes(taken: string[], body: AnalysedBody): Finding[] {
  const given: readonly string[] = GIVEN_NAMES;
  const findings: Finding[] = [];
  const clash = (name: string, offset: number): void => {
    const owner = given.includes(name) ? 'is given to every script' : 'is already declared by the header';
    findings.push({ offset, message: `"${name}" ${owner}. Rename one of the two.` });
  };
  for (const { local, offset } of body.imports.flatMap(namesOf)) if (taken.includes(local)) clash(local, offset);
  for (const { name, offset } of body.clashes) clash(name, body.plain.sourceOffset(offset));
  return findings;
}

/** A trigger or a scrape passes no parameters, so a required one would fail every run that it starts. */
export function unreachableParams({ triggers, metric, params }: Header): Finding[] {
  if (triggers.length === 0 && !metric) return [];
  const starter = triggers.length > 0 ? 'A trigger' : 'A scrape of @Metric';
  return params
    .filter(({ optional }) => !optional)
    .map(({ name, offset }) => ({
      offset,
      message: `${starter} cannot supply the parameter "${name}". Give it a default, or make it optional: ${name}?`,
    }));
}

/** `security` is the header's own, or that of the script which it overrides. */
export function unapprovableRuns({ triggers, metric, security: own }: Header, security: Security): Finding[] {
  const starter = triggers[0] ?? metric;
  if (!security.approval || !starter) return [];
  const what = starter === metric ? '@Metric' : 'a trigger';
  const [owner, fix] =
    security === own ? ['This script', 'one of the two'] : ['The script that this overrides', 'that'];
  const message = `${owner} has @RequiresApproval, and nobody could approve the runs that ${what} starts. Remove ${fix}.`;
  return [{ offset: starter.offset, message }];
}

/** The options that an app lacks. The default store does not count: it is lost with its container. */
export interface MissingOptions {
  store: boolean;
  cluster: boolean;
}

/** The triggers that could never work for want of an option. */
export function unservedTriggers({ triggers }: Header, lacks: MissingOptions): Finding[] {
  return triggers.flatMap(({ offset, ...trigger }) => {
    if (lacks.cluster && trigger.kind === 'queue') {
      const message = '@MessageDriven needs the option `cluster`, which says where the queues are. Set it.';
      return [{ offset, message }];
    }
    const isOnce = trigger.kind === 'startup' && trigger.once;
    if (!lacks.store || !(isOnce || (trigger.kind === 'schedule' && trigger.isPersistent))) return [];
    const [annotation, argument] = isOnce ? ['Startup', 'once'] : ['Schedule', 'persistent'];
    const message =
      `@${annotation}(${argument} = true) needs an explicit \`store\` to remember that it ran. ` +
      `Set the module's \`store\` option to a database that outlives deployments, or remove \`${argument}\`.`;
    return [{ offset, message }];
  });
}

/** Why `@Profile` keeps a script from running, if it does. */
export function profileExclusion(profiles: string[], active: string): string | undefined {
  const wanted = profiles.filter((profile) => !profile.startsWith('!'));
  const applies = !profiles.includes(`!${active}`) && (wanted.length === 0 || wanted.includes(active));
  return applies ? undefined : `its @Profile(${profiles.join(', ')}) excludes the active profile "${active}"`;
}

/** A script that begins a transaction in an app that has no data source for it. */
export function emptyTransaction(header: Header, text: string, app: ScriptBinder): Suspicion[] {
  const isDeclared = header.transaction === 'REQUIRED' || header.transaction === 'REQUIRES_NEW';
  if (!(isDeclared || hasUserTransaction(header)) || app.hasDataSource()) return [];
  const message =
    'The script begins a transaction, but no singleton provider of the app is a TypeORM DataSource, so a rollback ' +
    'undoes no database write. Import TypeOrmModule.forRoot() or provide the DataSource, or else use the ' +
    "transactions of the app's own database client.";
  return [{ code: 'NO_DATA_SOURCE', offset: Math.max(0, text.search(/@Transaction|UserTransaction/)), message }];
}

export function unknownEventClass({ payload }: ObserverTrigger): Suspicion {
  const message =
    `The app has registered no class "${payload!.type.name}", so events are matched by that class name. ` +
    'Add the class to the `packages` option to have a misspelling or a rename caught at load.';
  return { code: 'EVENT_CLASS_UNKNOWN', offset: payload!.type.offset, message };
}
