import type { EntityMetadata } from 'typeorm';
import type { Dialect } from '../../../sql/dialect.js';
import { dataSourceOf, runnerOf, type Query } from './walked-query.js';

export type Operator = '=' | '>' | '<' | '<=';
/** Adds a parameter to the query, and gives its mark. */
export type Bind = (value: unknown) => string;
type Column = EntityMetadata['primaryColumns'][number];

/**
 * How a key column's values leave the database and return to it. They travel as the database's own text, because an
 * entity's value may have lost digits or microseconds, or have been through a transformer.
 */
interface KeyFormat {
  /** SQL for the text. */
  read: string;
  /** Whether the text is the value's bytes in bare hexadecimal. */
  isHex?: boolean;
  /** SQL for the value that a text stands for. */
  write(text: string, bind: Bind): string;
  /** For a column that `<` and `>` cannot seek in. */
  compare?(operator: Operator, text: string): string;
  /** The text for an entity's value, which is what the cursors of store format 3 hold. */
  fromEntity?(value: string): string | undefined;
  /** The text as people know it. */
  show?(text: string): string;
}

export interface KeyColumn extends KeyFormat {
  column: Column;
  sql: string;
}

const NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;

export async function keyColumnsOf(query: Query, dialect: Dialect | undefined): Promise<KeyColumn[]> {
  const { name, metadata } = query.expressionMap.mainAlias!;
  const types = dialect === 'mysql' ? await mysqlTypes(query) : undefined;
  return metadata.primaryColumns.map((column) => {
    const sql = `${query.escape(name)}.${query.escape(column.databaseName)}`;
    if (types) return { column, sql, ...mysqlFormat(sql, types.get(column.databaseName.toLowerCase()) ?? '') };
    if (dialect === 'sqlite') return { column, sql, ...sqliteFormat(sql) };
    return { column, sql, read: dialect === 'postgres' ? `CAST(${sql} AS text)` : `(${sql})`, write: asParameter };
  });
}

function asParameter(text: string, bind: Bind): string {
  return bind(text);
}

/** A column can hold values of any type, and `quote` tells which. */
function sqliteFormat(sql: string): KeyFormat {
  const unquoted = (text: string): string => (text.startsWith("'") ? text.slice(1, -1).replaceAll("''", "'") : text);
  return {
    read: `quote(${sql})`,
    write(text, bind) {
      if (text.startsWith("X'")) return bind(Buffer.from(text.slice(2, -1), 'hex'));
      // TypeORM would write a number into the SQL, and prepare a new statement for each batch.
      return text.startsWith("'") ? bind(unquoted(text)) : `(${bind(text)} + 0)`;
    },
    fromEntity: (value) => `'${value.replaceAll("'", "''")}'`,
    show: unquoted,
  };
}

/** The table's own types, since an entity may call an enum a string, or list its values in another order. */
async function mysqlTypes(query: Query): Promise<Map<string, string>> {
  const table = query.expressionMap.mainAlias!.metadata.tablePath.split('.').map((part) => query.escape(part));
  const sql = `SHOW COLUMNS FROM ${table.join('.')}`;
  const rows = await dataSourceOf(query).query<{ Field: string; Type: unknown }[]>(sql, [], runnerOf(query));
  return new Map(rows.map(({ Field, Type }) => [Field.toLowerCase(), String(Type)]));
}

function mysqlFormat(sql: string, type: string): KeyFormat {
  if (type.startsWith('enum(')) return mysqlEnumFormat(sql, type);
  if (/^\w*(?:binary|blob)/.test(type))
    return { read: `HEX(${sql})`, isHex: true, write: (text, bind) => `UNHEX(${bind(text)})` };
  if (/^(?:float|double)/.test(type)) return { read: `CAST(${sql} + 0e0 AS CHAR)`, write: asNumber };
  if (/^(?:bit|set)\b/.test(type)) return { read: `CAST(${sql} + 0 AS CHAR)`, write: asNumber };
  return { read: `CAST(${sql} AS CHAR)`, write: /^(?:\w*int|decimal)\b/.test(type) ? asNumber : asParameter };
}

/** A text would be compared with the column as a floating-point number, which rounds. */
function asNumber(text: string): string {
  if (!NUMBER.test(text)) throw new TypeError('$RUN.each cannot go on: the type of the key has changed.');
  return text;
}

/** An enum sorts by the position of its value, and seeks only for a list of values. Position 0 is the invalid value. */
function mysqlEnumFormat(sql: string, type: string): KeyFormat {
  const labels = ['', ...[...type.matchAll(/'((?:[^']|'')*)'/g)].map(([, label]) => label!.replaceAll("''", "'"))];
  const isSorted = labels.every((label, index) => index === 0 || labels[index - 1]!.localeCompare(label) < 0);
  return {
    read: `CAST(${sql} + 0 AS CHAR)`,
    write: asNumber,
    compare(operator, text) {
      const positions = [...labels.keys()].filter((position) =>
        operator.includes(['<', '=', '>'][Math.sign(position - Number(text)) + 1]!),
      );
      return positions.length === 0 ? '1 = 0' : `${sql} IN (${positions.join(', ')})`;
    },
    // Such a cursor was compared as text, so under any other order it has passed over rows.
    fromEntity: (value) => (isSorted && labels.includes(value) ? String(labels.indexOf(value)) : undefined),
    show: (text) => labels[Number(text)] ?? text,
  };
}
