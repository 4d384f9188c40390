import type { ComponentChildren, VNode } from 'preact';
import type { ValueSources } from '../../../../execution/value-sources.js';
import type { Script } from '../api/types.js';
import { Card, formatDuration, Table, Time } from '../kit/index.js';
import { href } from '../shell/route.js';
import { triggerWords } from './labels.js';

type Source = ValueSources['enabled'];
type Row = [setting: string, value: ComponentChildren, source?: Source];

const SOURCES: Record<Source, string> = {
  default: 'Default',
  header: 'The header',
  descriptor: 'The descriptor',
  profile: "The descriptor's profile",
  environment: 'The environment',
  switch: 'The switch',
};

export function Details({ script }: { script: Script }): VNode {
  return (
    <Card flush title="Settings" actions={<a href={href('runs', undefined, { script: script.name })}>Its runs</a>}>
      <Table label="Settings" columns={['Setting', 'Value', 'Set by']}>
        {rowsOf(script).map(([setting, value, source], index) => (
          <tr key={index}>
            <th scope="row">{setting}</th>
            <td class="scripts-value">{value}</td>
            <td class="muted">{source && SOURCES[source]}</td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}

function rowsOf(script: Script): Row[] {
  const { sources, security, timeout } = script;
  const { approval } = security;
  const approvalWords = approval?.dryRun ? 'Needed, except for dry runs' : 'Needed';
  const paramRows = script.params.map(({ name, type, format, array, default: given, secret }): Row => {
    const rest = given === undefined ? '' : ` = ${JSON.stringify(given)}`;
    const declaration = `${type}${array ? '[]' : ''} ${name}${format ? ` (${format})` : ''}${secret ? ' (secret)' : rest}`;
    return ['Parameter', <code>{declaration}</code>, given === undefined ? 'header' : sources.params[name]];
  });
  return [
    ['File', <code>{script.file}</code>],
    ['State', script.enabled ? 'Enabled' : `Disabled: ${script.disabledReason}`, sources.enabled],
    ...triggerRows(script),
    ['Roles', rolesOf(script), sources.access],
    ['Calls others as', security.runAs ?? 'Its caller', sources.runAs],
    ['Approval', approval ? approvalWords : 'Not needed', approval ? 'header' : 'default'],
    ['Timeout', timeoutWords(timeout), sources.timeout],
    ['Transaction', <code>{script.transactionAttribute}</code>, sources.transactionAttribute],
    ['Runs at a time', script.singleton ? 'One' : 'Any number', script.singleton ? 'header' : 'default'],
    ['Interceptors', script.interceptors.join(', ') || 'None', sources.interceptors],
    ...paramRows,
  ];
}

function triggerRows({ triggers, sources }: Script): Row[] {
  if (triggers.length === 0) return [['Trigger', 'None: it runs when it is called', sources.schedule]];
  return triggers.map((trigger): Row => {
    const words = triggerWords(trigger);
    if (trigger.kind === 'startup' && trigger.order !== undefined) {
      return ['Trigger', `${words}, with order ${trigger.order}`, sources.startupOrder];
    }
    if (trigger.kind !== 'schedule') return ['Trigger', words, 'header'];
    const next = trigger.next && (
      <p class="muted small">
        Next: <Time at={trigger.next} />
      </p>
    );
    return ['Trigger', [words, next], sources.schedule];
  });
}

function rolesOf({ security: { access }, triggers }: Script): string {
  if (Array.isArray(access)) return access.join(', ');
  if (access === 'deny-all') return 'Nobody';
  return access === undefined && triggers.length > 0 ? 'Only those who may edit' : 'Anyone who may run scripts';
}

function timeoutWords(timeout: number | undefined): string {
  if (timeout === undefined) return "The app's limit";
  // No limit is Infinity, which JSON makes null.
  return timeout ? formatDuration(timeout) : 'None';
}
