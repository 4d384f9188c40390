import type { Dialect } from './dialect.js';
import { outlastsRollback } from './refusal.js';
import { sessionEffectsOf, statementsWithin, type SessionEffects } from './session.js';
import { namesIn, type Statement } from './statements.js';

/** The tables and views that some SQL may use, in lower case. Any word counts. */
export interface Names {
  /** Those of statements that only read. */
  read: Set<string>;
  /** Each with the `EVENT`s that it may meet. */
  written: Map<string, number>;
}

/** What the code of a function, a trigger, a view, a rule or a policy does by itself. */
export interface StoredCode extends Names {
  effects: SessionEffects | undefined;
  /** Whether it does what a dry run refuses as a statement. */
  outlastsRollback: boolean;
  /** Whether it may write in ways that its text does not show. */
  isOpaque: boolean;
  hasFrom: boolean;
}

/** What sets off a trigger, in the bits of PostgreSQL's `tgtype`. */
export const EVENT = { INSERT: 4, DELETE: 8, UPDATE: 16, ANY: 60 };

const WRITE = /^(?:INSERT|UPDATE|DELETE|REPLACE|MERGE|TRUNCATE|COPY|LOAD|CREATE|ALTER|DROP|REFRESH)$/;

export function readStoredCode(body: string, dialect: Dialect): StoredCode {
  const statements = statementsWithin(body, dialect);
  const code: StoredCode = {
    read: new Set(),
    written: new Map(),
    effects: sessionEffectsOf(body, [], dialect, true),
    outlastsRollback: statements.some((statement) => outlastsRollback(statement, dialect)),
    isOpaque: statements.some((statement) => statement.some(({ key }) => key === 'EXECUTE')),
    hasFrom: statements.some((statement) => statement.some(({ key }) => key === 'FROM')),
  };
  addNames(code, statements);
  return code;
}

export function addNames(names: Names, statements: Statement[]): Names {
  for (const statement of statements) {
    const events = eventsOf(statement);
    for (const name of namesIn(statement)) {
      if (events) names.written.set(name, events | (names.written.get(name) ?? 0));
      else names.read.add(name);
    }
  }
  return names;
}

/** An upsert has both of its words. `MERGE`, `REPLACE` and the rest may do anything. */
function eventsOf(statement: Statement): number {
  return statement.reduce((events, { key }, at) => {
    if (!WRITE.test(key) || statement[at + 1]?.key === '(') return events;
    const isVerb = statement[at - 2]?.key === 'DUPLICATE' || !/^(?:FOR|KEY|\.)$/.test(statement[at - 1]?.key ?? '');
    return isVerb ? events | (EVENT[key as keyof typeof EVENT] ?? EVENT.ANY) : events;
  }, 0);
}
