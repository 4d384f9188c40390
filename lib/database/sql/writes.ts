import { after, before, find, nameOf, nest, pathOf, referencesIn, skip, split } from './clauses.js';
import type { Item, Reference } from './clauses.js';
import type { Statement } from './statements.js';

interface Write {
  operation: string;
  /** Null where the text does not tell. */
  table: string | null;
  /** Whether the row count that the database reports for the statement is this write's. */
  isCounted: boolean;
}

type Tables = Write['table'][];

const READ = /^(?:VALUES|TABLE|SHOW|PRAGMA|SET|RESET|SAVEPOINT|RELEASE|ROLLBACK|LOCK|DECLARE|FETCH|MOVE|CLOSE)$/;
const QUERY = /^(?:SELECT|VALUES|TABLE|INSERT|UPDATE|DELETE|REPLACE|MERGE)$/;
const EXPLAINED = /^(?:WITH|SELECT|VALUES|TABLE|INSERT|UPDATE|DELETE|REPLACE|MERGE|CREATE|EXECUTE|REFRESH)$/;
const ANALYZE = /^ANALY[SZ]E$/;
const MODIFIERS = /^(?:(?:LOW_PRIORITY|HIGH_PRIORITY|DELAYED|QUICK|IGNORE|OR \w+) (?!SET |\. ))*(?:INTO )?(?:ONLY )?/;
const TABLE =
  /^(?:(?:OR REPLACE|GLOBAL|LOCAL|TEMP|TEMPORARY|UNLOGGED|FOREIGN|VIRTUAL|ON) )*TABLE (?:IF (?:NOT )?EXISTS )?/;
const PART_OF_TABLE = /^(?:(?:OR REPLACE|UNIQUE|CONSTRAINT|TEMP|TEMPORARY) )*(?:INDEX|TRIGGER|POLICY) /;

/** What a statement writes in plain sight. Triggers, cascades and functions may write more. */
export function writesOf(statement: Statement): Write[] {
  return writesIn(nest(statement), 0);
}

/** Without comments, and with `?` for each literal, since TypeORM writes some parameters into the text. */
export function maskedText(statement: Statement, longest: number): string {
  let masked = '';
  for (const { kind, text, followsSpace } of statement) {
    masked += (followsSpace && masked ? ' ' : '') + (kind === 'literal' ? '?' : text);
    if (masked.length > longest) return `${masked.slice(0, longest)}…`;
  }
  return masked;
}

function writesIn(items: Item[], depth: number): Write[] {
  const [first, ...rest] = items;
  if (!first || READ.test(first.key)) return [];
  const operation = first.key;
  const inside = (inner: Item[]): Write[] => writesIn(inner, depth + 1);
  const uncounted = (inner: Item[]): Write[] => inside(inner).map((write) => ({ ...write, isCounted: false }));
  const to = (tables: Tables, hasCount: boolean): Write[] =>
    [...new Set(tables)].map((table, _, all) => ({
      operation,
      table,
      isCounted: hasCount && all.length === 1 && table !== null,
    }));
  if (depth > 100) return to([null], false);
  switch (operation) {
    case '(':
      return inside(first.inner ?? []);
    case 'WITH': {
      const main = mainQueryAt(items);
      const isBody = (index: number): boolean =>
        index < main && /^(?:AS|MATERIALIZED)$/.test(items[index - 1]?.key ?? '');
      const bodies = items.flatMap(({ inner }, index) => (inner && isBody(index) ? uncounted(inner) : []));
      return [...bodies, ...inside(items.slice(main))];
    }
    case 'SELECT': {
      const target = skip(
        after(rest, /^INTO$/),
        /^(?:(?:GLOBAL|LOCAL|TEMP|TEMPORARY|UNLOGGED) (?!FROM |\. ))*(?:TABLE )?/,
      );
      if (target.length === 0 || target[0]!.key === '@') return [];
      return to([/^(?:OUT|DUMP)FILE$/.test(target[0]!.key) ? null : nameOf(target)], true);
    }
    case 'EXPLAIN':
    case 'DESC':
    case 'DESCRIBE':
      return isAnalyzed(rest) ? uncounted(rest.slice(find(rest, EXPLAINED))) : [];
    case 'ANALYZE': {
      const query = skip(rest, /^(?:FORMAT = \w+ )?/);
      return find(query, EXPLAINED) === 0 && query[0]?.key !== 'TABLE' ? uncounted(query) : to([null], false);
    }
    case 'INSERT':
    case 'REPLACE':
    case 'MERGE':
      return to([nameOf(skip(rest, MODIFIERS))], true);
    case 'UPDATE':
      return to(updated(skip(rest, MODIFIERS)), true);
    case 'DELETE':
      return to(deleted(skip(rest, MODIFIERS)), true);
    case 'COPY':
      if (rest[0]?.inner) return uncounted(rest[0].inner);
      return find(rest, /^FROM$/) < find(rest, /^TO$/) ? to([nameOf(skip(rest, /^BINARY /))], true) : [];
    case 'LOAD':
      return to([nameOf(after(rest, /^TABLE$/))], true);
    case 'TRUNCATE':
      return to(
        [...listed(skip(rest, /^TABLE /)), ...(rest.length > 1 && rest.at(-1)!.key === 'CASCADE' ? [null] : [])],
        false,
      );
    default: {
      const query = operation === 'CREATE' && skip(rest, TABLE).length < rest.length ? after(rest, /^AS$/) : [];
      const inQuery = /^(?:WITH|\()$/.test(query[0]?.key ?? '') ? uncounted(query) : [];
      return [...inQuery, ...to(defined(operation, rest), false)];
    }
  }
}

/** Where the query begins that follows a `WITH` list. One of the list may be named like a verb. */
function mainQueryAt(items: Item[]): number {
  const at = items.findIndex(({ key }, index) => {
    const previous = items[index - 1]?.key ?? '';
    return key === '(' ? previous === '(' : QUERY.test(key) && !/^(?:WITH|RECURSIVE|,)$/.test(previous);
  });
  return at < 0 ? items.length : at;
}

/** Only with this option does `EXPLAIN` run the statement. */
function isAnalyzed([first]: Item[]): boolean {
  const option = split(first?.inner ?? (first ? [first] : [])).findLast(([name]) => ANALYZE.test(name?.key ?? ''));
  return option !== undefined && !/^'?(?:FALSE|OFF|0)'?$/i.test(option[1]?.key ?? '');
}

function updated(items: Item[]): Tables {
  const references = referencesIn(before(items, /^SET$/));
  const tables = new Set(references.map(({ table }) => table).filter((table) => table !== null));
  if (tables.size === 1) return [...tables];
  const assignments = split(before(after(items, /^SET$/), /^(?:WHERE|ORDER|LIMIT|RETURNING)$/));
  return assignments.map((assignment) => resolve(pathOf(assignment).slice(0, -1).join('.'), references) ?? null);
}

function deleted(items: Item[]): Tables {
  const joinsAfter = (keyword: RegExp): Reference[] =>
    referencesIn(before(after(items, keyword), /^(?:WHERE|RETURNING)$/));
  if (items[0]?.key !== 'FROM') {
    const references = joinsAfter(/^FROM$/);
    return split(before(items, /^FROM$/)).map((target) => resolve(nameOf(target), references) ?? null);
  }
  // After USING, MySQL lists the targets again, and PostgreSQL only the other tables.
  const references = joinsAfter(/^USING$/);
  const targets = referencesIn(before(skip(items, /^FROM (?:ONLY )?/), /^(?:USING|WHERE|ORDER|LIMIT|RETURNING)$/));
  return targets.map(({ table, alias }) => references.find((each) => !alias && each.alias === table)?.table ?? table);
}

function resolve(name: string | null, references: Reference[]): string | null | undefined {
  const isNamed = ({ table, alias }: Reference): boolean =>
    alias ? alias === name : table === name || table?.split('.').at(-1) === name;
  return references.find(isNamed)?.table;
}

function listed(items: Item[]): Tables {
  return split(items).map((item) => nameOf(skip(item, /^ONLY /)));
}

function defined(operation: string, rest: Item[]): Tables {
  if (!/^(?:CREATE|ALTER|DROP|COMMENT)$/.test(operation)) return [null];
  if (skip(rest, PART_OF_TABLE).length < rest.length) return listed(after(rest, /^ON$/)).slice(0, 1);
  const names = skip(rest, TABLE);
  if (names.length === rest.length) return [null];
  return listed(names).slice(0, operation === 'DROP' ? undefined : 1);
}
