import type { ParamInfo, TriggerInfo } from '../../execution/script-info.js';
import type { RemoteScript } from '../api-client.js';
import type { Input } from '../command.js';
import { connect } from '../connect.js';
import { EXIT, type ExitCode } from '../exit.js';
import { table } from '../table.js';
import { note, print, printJson } from '../terminal.js';

export async function execute(input: Input): Promise<ExitCode> {
  const [name] = input.args;
  const client = await connect(input);
  const found = name === undefined ? await client.scripts() : await client.script(name);
  if (input.flag('json')) printJson(Array.isArray(found) ? { items: found } : found);
  else if (Array.isArray(found)) showScripts(found);
  else showScript(found);
  return EXIT.ok;
}

function showScripts(scripts: RemoteScript[]): void {
  if (scripts.length === 0) return note('There are no scripts that you may see.');
  const rows = scripts.map((script) => [
    script.name,
    script.library,
    stateOf(script),
    script.triggers.map(triggerText).join(', '),
    script.description,
  ]);
  print(table(['NAME', 'LIBRARY', 'STATE', 'TRIGGERS', 'DESCRIPTION'], rows));
}

function showScript(script: RemoteScript): void {
  showScripts([script]);
  const rows = script.params.map((param) => [
    param.name,
    param.type + (param.array ? '[]' : ''),
    param.default ?? (param.optional ? '' : '(required)'),
    rulesOf(param),
    param.description,
  ]);
  if (rows.length > 0) print(`\n${table(['PARAMETER', 'TYPE', 'DEFAULT', 'RULES', 'DESCRIPTION'], rows)}`);
  // An app of an earlier release sends none.
  for (const { code, line, message } of script.warnings ?? []) note(`Warning ${code} (line ${line}): ${message}`);
}

function stateOf({ enabled, security }: RemoteScript): string {
  if (!enabled) return 'disabled';
  return security.approval ? 'needs approval' : 'enabled';
}

function triggerText(trigger: TriggerInfo): string {
  if (trigger.kind === 'schedule') return trigger.cron;
  if (trigger.kind === 'event') return `on ${trigger.event ?? trigger.payloadType}`;
  return trigger.kind === 'scope' ? `${trigger.scope} ${trigger.phase}` : trigger.kind;
}

function rulesOf({ format, choices, min, max, pattern, secret, columns, header }: ParamInfo): string {
  const names = columns?.map(({ name, type, optional }) => `${name}${optional ? '?' : ''}: ${type}`).join(' | ');
  const rules = Object.entries({ format, 'one of': choices?.join(' | '), min, max, pattern, columns: names, header });
  const texts = rules.filter(([, value]) => value !== undefined).map(([rule, value]) => `${rule} ${value}`);
  return [...texts, ...(secret ? ['secret'] : [])].join(', ');
}
