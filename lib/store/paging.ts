import { InvalidOptionsError } from '../common/errors.js';
import { marksFor, type Database, type Row, type Value } from './database/database.js';
import { indexName } from './migrations.js';
import { DEFAULT_PAGE, MAX_PAGE, type Page, type PageQuery } from './records.js';

/** Columns and the values that they must have. An undefined value asks for nothing. */
export type Filter = Record<string, Value | undefined>;

export interface Listing<T> {
  table: string;
  columns: string;
  /** The column that orders the list; `seq` breaks ties. */
  order: string;
  /** Each index with the columns that it needs, the most selective first. */
  indexes: Record<string, string[]>;
  read(row: Row): T;
}

type Query = PageQuery & { since?: string; until?: string };
type Condition = [sql: string, ...params: Value[]];

const MAX_BRANCHES = 50;

/**
 * The newest rows that pass any of the filters. Each filter walks an index of its own for one page at most, where an
 * OR would read and sort everything that matches.
 */
export async function readPage<T>(
  database: Database,
  listing: Listing<T>,
  filters: Filter[],
  query: Query,
): Promise<Page<T>> {
  const { table, columns, order } = listing;
  const limit = limitOf(query);
  const bounds = boundsOf(order, query);
  const select = (what: string, filter: Filter): Condition => {
    const given = Object.entries(filter).filter(([, value]) => value !== undefined);
    const conditions = [...given.map(([column, value]): Condition => [`${column} = ?`, value!]), ...bounds];
    const [by] = Object.entries(listing.indexes).find(([, needs]) => needs.every((key) => filter[key] !== undefined))!;
    const where = conditions.length > 0 ? `WHERE ${conditions.map(([sql]) => sql).join(' AND ')}` : '';
    return [
      `SELECT ${what} FROM {${table}} ${database.dialect.useIndex(indexName(table, by))} ${where}
        ORDER BY ${order} DESC, seq DESC LIMIT ${limit + 1}`,
      ...conditions.flatMap(([, ...params]) => params),
    ];
  };
  const keys = `seq, ${order} AS sort_key`;
  let rows: Row[];
  if (filters.length === 1) {
    const [sql, ...params] = select(`${keys}, ${columns}`, filters[0]!);
    rows = await database.read(sql, params);
  } else {
    const branches = filters.map((filter) => select(keys, filter));
    const seqs = await newestOf(database, branches, limit + 1);
    const sql = `SELECT ${keys}, ${columns} FROM {${table}} WHERE seq IN (${marksFor(seqs)})`;
    rows = seqs.length > 0 ? (await database.read(sql, seqs)).sort(newestFirst) : [];
  }
  const items = rows.slice(0, limit).map(listing.read);
  const last = rows[limit - 1];
  return rows.length > limit ? { items, next: `${last!.sort_key}_${last!.seq}` } : { items };
}

const newestFirst = (a: Row, b: Row): number =>
  Number(b.sort_key) - Number(a.sort_key) || Number(b.seq) - Number(a.seq);

async function newestOf(database: Database, branches: Condition[], count: number): Promise<number[]> {
  let newest: Row[] = [];
  for (let start = 0; start < branches.length; start += MAX_BRANCHES) {
    const some = branches.slice(start, start + MAX_BRANCHES);
    const union = some.map(([sql], index) => `SELECT * FROM (${sql}) b${index}`).join(' UNION ');
    const params = some.flatMap(([, ...values]) => values);
    newest = newest.concat(await database.read(`${union} ORDER BY sort_key DESC, seq DESC LIMIT ${count}`, params));
  }
  return [...new Set(newest.sort(newestFirst).map(({ seq }) => Number(seq)))].slice(0, count);
}

function limitOf({ limit = DEFAULT_PAGE }: Query): number {
  if (Number.isInteger(limit) && limit > 0) return Math.min(limit, MAX_PAGE);
  throw new InvalidOptionsError(`\`limit\` must be a whole number from 1 to ${MAX_PAGE}.`);
}

function boundsOf(order: string, { since, until, cursor }: Query): Condition[] {
  const bounds: Condition[] = [];
  if (since !== undefined) bounds.push([`${order} >= ?`, timeOf('since', since)]);
  let latest = until === undefined ? Infinity : timeOf('until', until);
  if (cursor !== undefined) {
    const [, sortKey, seq] = /^(-?\d{1,15})_(\d{1,15})$/.exec(cursor)?.map(Number) ?? [];
    if (sortKey === undefined || seq === undefined) {
      throw new InvalidOptionsError('`cursor` must be the `next` of an earlier page. Leave it out for the first page.');
    }
    bounds.push([`(${order} < ? OR seq < ?)`, sortKey, seq]);
    latest = Math.min(latest, sortKey);
  }
  // One upper bound, because SQLite seeks to only one of several.
  if (latest < Infinity) bounds.push([`${order} <= ?`, latest]);
  return bounds;
}

function timeOf(name: string, text: string): number {
  const time = Date.parse(text);
  if (Number.isNaN(time)) throw new InvalidOptionsError(`\`${name}\` must be a time such as 2027-01-31T12:00:00Z.`);
  return time;
}
