import type { Dialect } from './dialect.js';
import { splitStatements, unquote, type Statement } from './statements.js';

/** What SQL does to its connection, beside reading and writing rows. */
export interface SessionEffects {
  /** Whether something may outlast the transaction: a setting, a lock, a temporary table. */
  lasts: boolean;
  /** Set when other users of the connection would notice: a setting that can change results, or a lock. */
  holds?: 'setting' | 'lock';
  /** PostgreSQL's settings that change until the transaction ends. Undefined stands for a computed name. */
  localSettings: (string | undefined)[];
  /** The statements that do what `ON COMMIT` asks for. */
  onCommit: string[];
  /** The temporary tables that it makes, in lower case, each with the statement that empties it if a commit does. */
  temporaryTables?: [name: string, emptying: string | null][];
  /** Its `SET CONSTRAINTS`. */
  modes?: ModeChange[];
  /** The stored code that has these effects, in words. */
  origin?: string;
  /** The functions that it calls, in lower case. They may do any of this. */
  calls: string[];
}

export interface ModeChange {
  /** In lower case, and without their schemas. Undefined for `ALL`. */
  names: string[] | undefined;
  mode: 'DEFERRED' | 'IMMEDIATE';
}

const KNOWN_BEFORE_PARENTHESIS = new RegExp(
  '^(?:SELECT|DISTINCT|FROM|JOIN|ON|USING|WHERE|HAVING|AND|OR|NOT|IN|ANY|ALL|EXISTS|AS|BY|SET|VALUES|CONFLICT|OVER|' +
    'FILTER|WHEN|THEN|ELSE|UNION|COUNT|SUM|AVG|MIN|MAX|LOWER|UPPER|COALESCE|NULLIF|CAST|CONCAT|ROUND|NOW|' +
    'CURRENT_TIMESTAMP|NEXTVAL|CURRENT_SETTING|SET_CONFIG)$',
  'i',
);
const ROW_STATEMENT = /^\s*(?:INSERT\s+INTO\s+[\w"`.]+|SELECT\b|UPDATE\b|DELETE\b)([^;@]*)$/i;
const BEFORE_PARENTHESIS = /(?<![\w"`])[\w"`]+(?=\s*\()/g;
const LASTING_CALL = /^(?:pg_(?:try_)?advisory_lock(?:_shared)?|get_lock|dblink_connect|setseed)$/;
const LASTING_VERB = /^(?:SET (?!LOCAL |TRANSACTION |CONSTRAINTS )|(?:RESET|LISTEN|PREPARE|USE|HANDLER|DISCARD) )/;
const HARMLESS_SETTING = /^(?:\w*_TIMEOUT|MAX_(?:STATEMENT|EXECUTION)_TIME|\w*WORK_MEM|APPLICATION_NAME)$/;
export const BEFORE_VERB = new Set([undefined, 'BEGIN', 'THEN', 'ELSE', 'LOOP', 'DO', 'REPEAT']);
const BEFORE_TEMPORARY = new Set(['CREATE', 'LOCAL', 'GLOBAL', 'REPLACE', 'INTO']);
const SPELLED_SETTINGS: Record<string, string> = {
  TIME: 'timezone',
  SESSION: 'session_authorization',
  SCHEMA: 'search_path',
  NAMES: 'client_encoding',
  XML: 'xmloption',
};

/** Undefined when there surely are none, as in most of what an ORM sends. */
export function sessionEffectsOf(
  sql: string,
  parameters: unknown,
  dialect: Dialect,
  isStored = false,
): SessionEffects | undefined {
  const rest = ROW_STATEMENT.exec(sql)?.[1];
  if (rest !== undefined && !/\bINTO\b|set_config/i.test(rest)) {
    if ((rest.match(BEFORE_PARENTHESIS) ?? []).every((word) => KNOWN_BEFORE_PARENTHESIS.test(word))) return undefined;
  }
  const effects: SessionEffects = { lasts: false, localSettings: [], onCommit: [], calls: [] };
  const values = Array.isArray(parameters) ? parameters : [];
  const statements = statementsWithin(sql, dialect);
  // In MySQL's stored code, SET also assigns to the new row and to declared variables.
  const locals = isStored && dialect === 'mysql' ? new Set(['NEW', ...statements.flatMap(declaredIn)]) : undefined;
  for (const statement of statements) readStatement(statement, values, dialect, effects, locals);
  return effects;
}

/** Whether any of them lasts until the transaction ends, and no longer. */
export function isLocal({ localSettings, onCommit, temporaryTables, modes }: SessionEffects): boolean {
  return localSettings.length + onCommit.length > 0 || !!modes || !!temporaryTables?.some(([, emptying]) => emptying);
}

/** With those that stand in strings: the code of a block, and dynamic SQL. */
export function statementsWithin(sql: string, dialect: Dialect): Statement[] {
  return splitStatements(sql, dialect).flatMap((statement) => {
    const hasCode = statement.some(({ key }, at) => key === 'EXECUTE' || (key === 'DO' && at === 0));
    const strings = hasCode && dialect === 'postgres' ? statement.filter(({ kind }) => kind === 'literal') : [];
    return [statement, ...strings.flatMap(({ text }) => statementsWithin(stringIn(text) ?? '', dialect))];
  });
}

function readStatement(
  statement: Statement,
  values: unknown[],
  dialect: Dialect,
  effects: SessionEffects,
  locals?: Set<string>,
): void {
  const keys = statement.map(({ key }) => key);
  for (const [at, token] of statement.entries()) {
    const [before, key, next] = [keys[at - 1], token.key, keys[at + 1]];
    if (BEFORE_VERB.has(before) && !(locals && key === 'SET' && setsOnly(locals, statement.slice(at + 1)))) {
      if (dialect === 'postgres' && key === 'SET' && next === 'LOCAL') {
        effects.localSettings.push(
          SPELLED_SETTINGS[keys[at + 2]!] ??
            nameAt(statement, at + 2)
              ?.map(unquote)
              .join('.')
              .toLowerCase(),
        );
      } else if (dialect === 'postgres' && key === 'SET' && next === 'CONSTRAINTS') {
        const names = argumentsAt(statement.slice(0, -1), at + 1).flatMap((name) => name.slice(-1));
        (effects.modes ??= []).push({
          names: keys[at + 2] === 'ALL' ? undefined : names.map((name) => unquote(name).toLowerCase()),
          mode: keys.at(-1) === 'DEFERRED' ? 'DEFERRED' : 'IMMEDIATE',
        });
      } else if (LASTING_VERB.test(`${key} ${dialect === 'postgres' ? next : ''} `)) effects.lasts = true;
      const isSetting = key === 'USE' || (key === 'SET' && !/^(?:LOCAL|TRANSACTION|CONSTRAINTS)$/.test(next ?? ''));
      const name = keys[at + (next === 'SESSION' ? 2 : 1)] ?? '';
      if (isSetting && (!HARMLESS_SETTING.test(name) || keys.includes(','))) effects.holds = 'setting';
    }
    if ((key === 'TEMP' || key === 'TEMPORARY') && BEFORE_TEMPORARY.has(before!)) readTemporary(statement, at, effects);
    const setsVariable =
      dialect === 'mysql' &&
      ((key === ':' && next === '=' && (!locals || keys.includes('@'))) || (key === '@' && before === 'INTO'));
    if (setsVariable || (key === 'HOLD' && before === 'WITH')) effects.lasts = true;
    if (token.kind !== 'word' && token.kind !== 'name') continue;
    if (before !== 'CALL' && (next !== '(' || before === 'INTO')) continue;
    const name = unquote(token).toLowerCase();
    if (name === 'set_config') readSetConfig(argumentsAt(statement, at + 1), values, effects);
    else if (LASTING_CALL.test(name)) {
      effects.lasts = true;
      if (name.includes('lock')) effects.holds ??= 'lock';
    } else if (!KNOWN_BEFORE_PARENTHESIS.test(name)) effects.calls.push(name);
  }
}

function declaredIn(statement: Statement): string[] {
  const list = /(?:^| )DECLARE (\S+(?: , \S+)*)/.exec(statement.map(({ key }) => key).join(' '))?.[1];
  return list?.split(' , ') ?? [];
}

function setsOnly(names: Set<string>, assignments: Statement): boolean {
  return argumentsAt(assignments, -1).every(([first]) => names.has(first?.key ?? ''));
}

function readSetConfig([name, , local]: Statement[], values: unknown[], effects: SessionEffects): void {
  const flag = String(constantIn(local, values));
  if (!/^t(?:rue)?$/i.test(flag)) Object.assign(effects, { lasts: true, holds: 'setting' });
  if (/^f(?:alse)?$/i.test(flag)) return;
  const setting = name?.[0]?.kind === 'word' && !name[0].text.startsWith('$') ? undefined : constantIn(name, values);
  effects.localSettings.push(typeof setting === 'string' ? setting.toLowerCase() : undefined);
}

function readTemporary(statement: Statement, at: number, effects: SessionEffects): void {
  const outline = statement.map(({ key }) => key).join(' ');
  let start = at + 1;
  while (/^(?:TABLE|IF|NOT|EXISTS)$/.test(statement[start]?.key ?? '')) start += 1;
  const table = nameAt(statement, start)?.at(-1);
  const isDropped = outline.includes(' ON COMMIT DROP');
  if (!isDropped) effects.lasts = true;
  if (!table) return;
  if (isDropped) effects.onCommit.push(`DROP TABLE IF EXISTS pg_temp.${table.text} CASCADE`);
  const emptying = outline.includes(' ON COMMIT DELETE ROWS')
    ? `DO $fluid$ BEGIN DELETE FROM pg_temp.${table.text}; EXCEPTION WHEN undefined_table THEN END $fluid$`
    : null;
  (effects.temporaryTables ??= []).push([unquote(table).toLowerCase(), emptying]);
}

/** The parts of a name that may have dots in it. */
function nameAt(statement: Statement, start: number): Statement | undefined {
  const parts: Statement = [];
  for (let at = start; ; at += 2) {
    const token = statement[at];
    if (token?.kind !== 'word' && token?.kind !== 'name') return undefined;
    parts.push(token);
    if (statement[at + 1]?.key !== '.') return parts;
  }
}

function argumentsAt(statement: Statement, opening: number): Statement[] {
  const list: Statement[] = [[]];
  let depth = 0;
  for (const token of statement.slice(opening + 1)) {
    if (token.key === '(') depth += 1;
    if (token.key === ')' && depth-- === 0) break;
    if (token.key === ',' && depth === 0) list.push([]);
    else list.at(-1)!.push(token);
  }
  return list;
}

/** The value of a literal, a word or a parameter, which may have a cast. Undefined for anything else. */
function constantIn(expression: Statement | undefined, values: unknown[]): unknown {
  const [first, ...rest] = expression ?? [];
  if (!first || !/^(?:::\w+)?$/.test(rest.map(({ key }) => key).join(''))) return undefined;
  if (first.kind === 'literal') return stringIn(first.text);
  return first.text.startsWith('$') ? values[Number(first.text.slice(1)) - 1] : first.text;
}

function stringIn(literal: string): string | undefined {
  const tag = /^\$\w*\$/.exec(literal)?.[0];
  if (tag) return literal.slice(tag.length, -tag.length);
  return /^E?'(.*)'$/is.exec(literal)?.[1]!.replaceAll("''", "'");
}
